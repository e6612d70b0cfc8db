"""Sums of a function of the distances: reciprocals, squares, and sums that weigh their targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.codec import Decoder
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.measures.choosing import compute_cheaply
from nx_minorfree.measures.following import FollowerDescent, Followers
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Columns, Measure
from nx_minorfree.measures.reciprocals import TERMS
from nx_minorfree.measures.searching import HopFigures
from nx_minorfree.measures.summary.moments import Sums, add_totals
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.patterns.rows import by_target, rows_for, runs_of
from nx_minorfree.runtime.arrays import Array, Floats, Indices, aligned_empty
from nx_minorfree.runtime.jit import steps
from nx_minorfree.search.single_source import Reached


def distance_totals(metric: Metric, power: int, target_weight: Array | None = None) -> Floats:
    """The `Totals` for a dispatched call. They may be shared, so nobody may write to them."""
    return compute_cheaply(Totals(metric, power, target_weight))[0]


class Totals(Measure):
    """By source: the sum of `target_weight[t] * d ** power` over its targets at distances d > 0.

    The power is -1, 1 or 2. The weights are 1 by default.
    """

    tiers = steps.TOTALS
    engine_seconds = 3e-5

    def __init__(self, metric: Metric, power: int, target_weight: Array | None = None) -> None:
        super().__init__(metric)
        self._power = power
        self._weight = None if target_weight is None else np.asarray(target_weight, float)
        self.kept_as = ("totals", power) if target_weight is None else None
        self.counts_hops_together = power < 0 and target_weight is None

    def engine_steps(self, lanes: str) -> list[steps.Step]:
        weights = None if self._weight is None else "float64"
        return [*super().engine_steps(lanes), steps.MOMENTS.on(lanes, weights)]

    def descent(self, levels: Levels, encoding: Encoding) -> FollowerDescent:
        by_rank = None if self._weight is None else self._weight[levels.shortcuts.tree.order]
        return _TotalsDescent(levels, None, self._power, by_rank, encoding.codec.decoder())

    def of_search(self) -> Callable[[Reached], float]:
        weight = np.ones(self.metric.n) if self._weight is None else self._weight
        return partial(_measure, self._power, weight)

    def from_hops(self, figures: HopFigures) -> Columns:
        return [figures.reciprocal]


def _measure(power: int, weight: Floats, reached: Reached) -> float:
    positive = np.searchsorted(reached.distance, 0, "right")
    with np.errstate(over="ignore", invalid="ignore"):
        terms = as_floats(reached.distance[positive:]) ** power
        return float((terms * weight[reached.nodes[positive:]]).sum())


@dataclass(frozen=True)
class _TotalsDescent(FollowerDescent):
    power: int
    weight: Floats | None  # by rank
    decoder: Decoder

    def no_sums(self, n: int) -> list[Array]:
        return [np.zeros(n)]

    def serve(
        self, sweep: PieceSweep, targets: Indices, followers: Followers, sums: list[Array]
    ) -> None:
        rows, scratch = rows_for(sweep), (aligned_empty(8 * TERMS, float), np.empty(TERMS))
        weight = None if self.weight is None else by_target(self.weight[targets], rows)
        wanted = Sums(self.power, self.decoder, *scratch, sums[0])
        for low, high in runs_of(sweep, rows):
            add_totals(sweep.plan, sweep.patterns, rows, low, high, followers, weight, wanted)
