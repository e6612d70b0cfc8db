"""NetworkX's last bit and NetworkX's type, for the few nodes where they matter.

NetworkX adds floats outward from the source and compares with `==`, and a path of ints alone has
an int length. The engine knows neither, so the nodes in question are searched again.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.penalties import split_of
from nx_minorfree.runtime.arrays import Array, Flags
from nx_minorfree.runtime.parallel.pool import run_tasks
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.search.single_source import Reached, python_distances, search

# One figure of a search, as NetworkX computes it.
Figure = Callable[[Metric, Reached], Any]

NEAR = 1e-9  # floats this close, relative, may be in either order in NetworkX
_LEAST_SEARCHES = 100
_SEARCH_WORK = 10**8  # nodes and arcs; a few seconds
_THREADED_WORK = 10**4  # nodes and arcs in a search that is worth handing to a thread
_EXACT = 0.5 / NEAR  # below this, rounding an estimate of an int gives that int
_GRAIN = 1024  # multiples of its reciprocal are added without rounding


def search_cap(metric: Metric) -> int:
    """The most nodes that one question searches again."""
    return max(_LEAST_SEARCHES, _SEARCH_WORK // (metric.n + metric.m))


def farthest(metric: Metric, reached: Reached) -> Any:
    """The largest distance."""
    if metric.is_float is not None:
        return max(python_distances(metric, reached))
    return reached.distance.item(-1) or 0  # among zeros the source's own, an int, comes first


def total(metric: Metric, reached: Reached) -> Any:
    """The sum of the distances. Python's own `sum` rounds differently from version to version."""
    return sum(python_distances(metric, reached))


def searched(metric: Metric, sources: Sequence[int], figure: Figure) -> list[Any]:
    """A figure for each source, by one search each. The metric remembers them."""
    known: dict[int, Any] = metric.memo.get(figure, dict)
    missing = [source for source in dict.fromkeys(sources) if source not in known]

    def task(source: int) -> None:
        known[source] = figure(metric, search(metric, [source]))

    threaded = len(missing) > 1 and metric.n + metric.m >= _THREADED_WORK
    with Progress() as progress:
        progress.stage("searches", len(missing))
        for _ in (run_tasks if threaded else map)(task, missing):
            progress.advance()
    return [known[source] for source in sources]


def extreme(
    metric: Metric, estimate: Array, figure: Figure, pick: Callable[..., Any]
) -> tuple[Any, list[int]]:
    """The `max` or `min` of a figure, and the nodes that have it, given an estimate for each.

    Where more floats are near the best than `search_cap`, they all count as tied.
    """
    best = estimate.max() if pick is max else estimate.min()
    if not metric.has_float_lengths:
        return int(best), np.flatnonzero(estimate == best).tolist()
    if best == math.inf:
        return math.inf, np.flatnonzero(estimate == best).tolist()
    gap, doubt = np.abs(estimate - best), margin(metric, float(best), figure)
    near = np.flatnonzero(gap <= doubt)
    cap = search_cap(metric)
    length = metric.length
    if doubt < 0.5 / _GRAIN and not (length[length <= 2 * float(best)] % (1 / _GRAIN)).any():
        return searched(metric, near[:1].tolist(), figure)[0], near.tolist()
    if len(near) > cap:
        closest = near[np.argsort(gap[near], kind="stable")[:cap]]
        return pick(searched(metric, closest.tolist(), figure)), near.tolist()
    values = searched(metric, near.tolist(), figure)
    best = pick(values)
    return best, [node for node, value in zip(near.tolist(), values, strict=True) if value == best]


def margin(metric: Metric, best: float, figure: Figure) -> float:
    """How far from the best estimate NetworkX's winner may lie.

    Fixed point rounds only the light parts of lengths. Penalties just share in the rounding of
    float sums, which adds along a path and over the targets, for each of two nodes.
    """
    if (split := split_of(metric)) is None:
        return NEAR * best
    light = split.light_bound * (metric.n if figure is total else 1)
    additions = (metric.n + 16) * (2 if figure is total else 1)
    return NEAR * min(best, light) + additions * 2.0**-52 * best


def python_figures(metric: Metric, estimate: Array, figure: Figure) -> list[Any]:
    """Each node's figure as an int or a float. Past `search_cap`, doubtful ones stay floats."""
    values: list[Any] = estimate.tolist()
    if not metric.has_float_lengths:
        return values
    if metric.is_float is None:
        doubtful = estimate == 0
    else:
        # Where the only floats close roads, a figure that is less than those is made of ints.
        closed = metric.length[metric.is_float].min()
        usable = closed <= distance_bound(metric)
        whole = estimate < min(closed / 2 if usable else math.inf, _EXACT)
        for node in np.flatnonzero(whole).tolist():
            values[node] = round(values[node])
        doubtful = nearly_whole(estimate) & ~whole
    nodes = np.flatnonzero(doubtful).tolist()
    if len(nodes) <= search_cap(metric):
        for node, value in zip(nodes, searched(metric, nodes, figure), strict=True):
            values[node] = value
    return values


def nearly_whole(values: Any) -> Flags:
    """Which floats may stand for an int."""
    with np.errstate(invalid="ignore"):  # infinity does not
        whole: Flags = np.abs(np.rint(values) - values) <= NEAR * np.abs(values)
    return whole
