"""Eccentricities and distance sums of all nodes at once (Theorem 1.3)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.components import strong_components
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import narrowest
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.penalties import penalty_counts
from nx_minorfree.measures.choosing import compute_cheaply
from nx_minorfree.measures.driver import compute
from nx_minorfree.measures.footprint import Footprint
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Columns, Measure, Request, requested
from nx_minorfree.measures.searching import HopFigures
from nx_minorfree.measures.summary.figures import FiguresDescent, OneWayDescent
from nx_minorfree.measures.summary.folding import FARTHEST, HIGH, LOW, REACHED
from nx_minorfree.measures.summary.mirror import MirrorDescent, can_mirror
from nx_minorfree.measures.summary.report import DistanceSummary
from nx_minorfree.measures.summary.totals import Totals
from nx_minorfree.runtime.arrays import Array, Integers
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.jit.steps import FOLD, FOLD_BOTH_WAYS, Step
from nx_minorfree.runtime.resources.settings import one_of
from nx_minorfree.search.single_source import Reached

_LARGE = 400_000  # nodes


@ignoring_underflow
def distance_summary(
    G: Any,
    weight: Weight = None,
    *,
    direction: str = "out",
    method: str = "auto",
    r: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> DistanceSummary:
    """Every node's eccentricity, sum of distances and number of nodes reached.

    Unreachable nodes are left out of all three, so the graph need not be connected. As in
    NetworkX, a node behind an edge of weight ``inf`` is reached, at that distance.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    direction : {"out", "in"}
        Whether a node's distances are those from it or those to it.
    method : {"auto", "patterns", "sweep", "search"}
        "patterns" is the paper's method, "sweep" the same without merging equal patterns, and
        "search" a compiled search from every node. A named method runs on any graph.
    r : int, optional
        The most interior nodes of a piece. It affects only the time.
    threads : int, optional
    progress : bool, optional
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the pieces run. These three default to `nx.config.backends.minorfree`.

    Returns
    -------
    DistanceSummary

    Raises
    ------
    TypeError, ValueError
        If a weight is not a number, or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the method does not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> summary = mf.distance_summary(nx.path_graph(4))
    >>> summary.eccentricity.tolist(), summary.distance_sum.tolist()
    ([3, 2, 2, 3], [6, 4, 4, 6])
    """
    one_of("direction", direction, ("out", "in"))
    with requested(method, r, threads, progress, executor) as request:
        metric = requested_metric(G, weight)
        metric.require_nonnegative()  # while an error would name the edge the right way round
        columns, report = compute(
            Summary(metric.reversed() if direction == "in" else metric), request
        )
    eccentricity, distance_sum, reached = (column.copy() for column in columns)
    report = replace(report, seconds=request.progress.seconds)
    return DistanceSummary(metric.nodes, eccentricity, distance_sum, reached, report)


class SummaryColumns(NamedTuple):
    eccentricity: Array
    distance_sum: Array
    reached: Integers


def summary_of(metric: Metric) -> SummaryColumns:
    """The summary for a dispatched call. It is kept and shared, so nobody may write to it."""
    return SummaryColumns(*compute_cheaply(Summary(metric)))


class Summary(Measure):
    """Each source's farthest target, the sum of its distances, and their number."""

    kept_as = "summary"
    counts_hops_together = True

    @property
    def _is_mirrored(self) -> bool:
        return self.metric.symmetric and strong_components(self.metric)[0] == 1

    def engine_steps(self, lanes: str) -> list[Step]:
        fold = FOLD_BOTH_WAYS if self._is_mirrored else FOLD
        return [*super().engine_steps(lanes), fold.on(lanes)]

    def piece_size(self, encoding: Encoding) -> int:
        """In a large graph a piece has so many patterns that its fixed cost hardly counts."""
        return round(super().piece_size(encoding) * min(1, _LARGE / self.metric.n) ** (1 / 3))

    def footprint(self, shortcuts: Shortcuts) -> Footprint:
        usual = super().footprint(shortcuts)
        return usual._replace(sums=32 * self.metric.n, source=120, link=12, piece=0)

    def descent(self, levels: Levels, encoding: Encoding) -> FiguresDescent[Any]:
        return MirrorDescent(levels) if can_mirror(levels.shortcuts) else OneWayDescent(levels)

    def decode(self, descent: FiguresDescent[Any], sums: list[Array], request: Request) -> Columns:
        def add_up(contracted: Metric, sizes: Integers) -> Array:
            inner = Request(workers=request.workers, progress=request.progress)
            return compute(Totals(contracted, 1, sizes), inner)[0][0]

        assert self.encoding is not None
        [figures], codec = sums, self.encoding.codec
        halves = figures[:, HIGH], figures[:, LOW], descent.half_bits
        total = codec.decode_sums(*halves, penalty_counts(self.metric, add_up), has_codes=True)
        return [codec.decode(figures[:, FARTHEST]), total, figures[:, REACHED].copy()]

    def of_search(self) -> Callable[[Reached], Any]:
        return _measure

    def gather(self, figures: list[Any]) -> Columns:
        farthest, total, reached = ([each[column] for each in figures] for column in range(3))
        pack = partial(np.array, dtype=float) if self.metric.has_float_lengths else narrowest
        return [pack(farthest), pack(total), np.array(reached, np.int64)]

    def from_hops(self, figures: HopFigures) -> Columns:
        return [figures.farthest, figures.total, figures.reached]


def _measure(reached: Reached) -> tuple[Any, Any, int]:
    distance = reached.distance
    farthest = distance.item(-1)
    if distance.dtype.kind != "f" and farthest * len(distance) >= 2**63:
        return farthest, sum(distance.tolist()), len(distance)
    with np.errstate(over="ignore"):
        return farthest, distance.sum(keepdims=True).item(), len(distance)
