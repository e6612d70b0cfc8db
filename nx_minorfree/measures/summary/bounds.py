"""Eccentricities from a few searches, where bounds happen to settle them.

A search from and to s shows, for every v, that max(d(v, s), e(s) − d(s, v)) ≤ e(v) ≤ d(v, s) +
e(s). Sources alternate between the most central candidate and a remote one, after Takes and
Kosters. That settles a road network's diameter and every eccentricity of a grid, but almost
nothing on a sphere or torus, so it gives up as soon as it stalls.
"""

import os
import threading
from typing import Literal

import numpy as np

from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.metric import Metric
from nx_minorfree.measures.summary.ties import NEAR, farthest, margin
from nx_minorfree.runtime.arrays import Flags, Lengths
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.search.single_source import horizon, search

Goal = Literal["all", "diameter", "periphery", "radius", "center"]

BUDGET = 32  # sources for one question
_PATIENCE = 6  # sources within which the open nodes must shrink by two fifths


def bounded_eccentricities(metric: Metric, goal: Goal) -> Lengths | None:
    """Figures whose extremes answer `goal` as the eccentricities would, or None.

    The metric must be strongly connected. Floats are right to well within `ties.margin`.
    """
    if horizon(metric) or may_be_infinite(metric):
        return None  # the bounds would overflow
    # A forked child may have inherited a held lock, so each process has its own bounds.
    bounds = metric.memo.get(("bounds", os.getpid()), lambda: _Bounds(metric))
    return metric.memo.get(("bounds", goal), lambda: _settle(metric, bounds, goal))


def _settle(metric: Metric, bounds: "_Bounds", goal: Goal) -> Lengths | None:
    counts: list[int] = []
    with bounds.lock, Progress() as progress:
        progress.stage("bounds", BUDGET)
        while (is_open := bounds.open_nodes(metric, goal)).any():
            counts.append(int(is_open.sum()))
            left = BUDGET + 1 - len(counts)
            stalled = len(counts) > _PATIENCE and counts[-1] > 0.6 * counts[-1 - _PATIENCE]
            if left == 0 or (stalled and counts[-1] > left):
                return None
            bounds.tighten(metric, bounds.next_source(goal, is_open))
            progress.advance()
        return (bounds.upper if goal in ("radius", "center") else bounds.lower).copy()


class _Bounds:
    """What the searches so far say about each eccentricity."""

    def __init__(self, metric: Metric) -> None:
        n, dtype = metric.n, metric.length.dtype
        self.lock = threading.Lock()
        self._floats = metric.has_float_lengths
        self._unknown = np.inf if self._floats else np.iinfo(np.int64).max
        self.lower = np.zeros(n, dtype)
        self.upper = np.full(n, self._unknown, dtype)
        self._searched = np.zeros(n, bool)
        self._antipode = 0  # of the last source

    def open_nodes(self, metric: Metric, goal: Goal) -> Flags:
        """The nodes whose eccentricity is unknown and may matter."""
        lower, upper = self.lower, self.upper
        unsettled: Flags = upper > (lower * (1 + NEAR / 100) if self._floats else lower)
        if goal == "all":
            return unsettled
        if goal in ("diameter", "periphery"):
            best = lower.max()
            lead = upper - best
        else:
            best = upper.min()
            if best == self._unknown:
                return unsettled
            lead = best - lower
        if self._floats:  # a near tie may hold the last bit of the answer
            doubt = margin(metric, float(best), farthest)
            return (upper > lower + doubt / 100) & (lead >= -2 * doubt)
        return unsettled & (lead >= 0 if goal in ("periphery", "center") else lead > 0)

    def next_source(self, goal: Goal, is_open: Flags) -> int:
        """A central node lowers upper bounds; a remote one raises lower bounds."""
        remote = np.count_nonzero(self._searched) % 3 > 0
        if remote and goal in ("diameter", "periphery"):
            return int(np.where(is_open, self.upper, -1).argmax())
        if remote and not self._searched[self._antipode]:
            return self._antipode
        useful = ~self._searched if goal in ("diameter", "periphery") else is_open
        return int(np.where(useful, self.lower, self._unknown).argmin())

    def tighten(self, metric: Metric, source: int) -> None:
        """Search from `source` and to it."""
        away = _distances(metric, source)
        back = away if metric.symmetric else _distances(metric.reversed(), source)
        self._antipode = int(away.argmax())
        reach = away[self._antipode]
        # A difference of floats keeps the rounding errors of its much larger terms.
        surely = reach * (1 - metric.n * 2.0**-52) if self._floats else reach
        np.maximum(self.lower, np.maximum(back, surely - away), out=self.lower)
        np.minimum(self.upper, back + reach, out=self.upper)
        self.lower[source] = self.upper[source] = reach
        self._searched[source] = True


def _distances(metric: Metric, source: int) -> Lengths:
    reached = search(metric, [source])
    distance = np.empty(metric.n, reached.distance.dtype)
    distance[reached.nodes] = reached.distance
    return distance
