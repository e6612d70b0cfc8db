"""The traffic on a metric, as a measure for the driver."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.division.triangles import count_paths
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.radius import Radius, encoded_limit, holds_few, search_limit
from nx_minorfree.lengths.ties import exact_lengths, tie_encoding
from nx_minorfree.measures.betweenness.apexes import NO_APEXES, find_apexes
from nx_minorfree.measures.betweenness.brandes import Demand, Traffic, brandes
from nx_minorfree.measures.betweenness.flows import FlowDescent
from nx_minorfree.measures.betweenness.wide_brandes import wide_brandes
from nx_minorfree.measures.choosing import compute_cheaply
from nx_minorfree.measures.crossovers import FEW_BRANDES_SOURCES, engine_from
from nx_minorfree.measures.driver import Computed, compute
from nx_minorfree.measures.footprint import Footprint
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Columns, Measure, Request
from nx_minorfree.measures.searching import search_seconds
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.simd import counts

_PIECE_SIZE = 700  # the optimum is flat, and about the same on roads and meshes
_FEW = 150  # nodes within a radius, up to which searches cost less than the engine
_COUNTING = 1.3  # times the time of a plain search
_IN_PYTHON = 50  # times the time of a compiled one
COUNT_TYPES = counts.NARROW, counts.WIDE  # the second only if the first overflows
_TASKS, _SMALL_TASK = 32, 2**20  # the latter in nodes and arcs visited


def traffic_of(metric: Metric, demand: Demand | None = None) -> Traffic:
    """The traffic for a dispatched call. It may be kept, so nobody may write to it."""
    for dtype in COUNT_TYPES:
        if has_fit(columns := compute_cheaply(Betweenness(metric, demand, math.inf, dtype))):
            break
    return Traffic(*columns)


def requested_traffic(
    metric: Metric, demand: Demand | None, radius: Radius, rate: float, request: Request
) -> Computed:
    """The traffic for `betweenness`, with its report."""
    for dtype in COUNT_TYPES:
        computed = compute(Betweenness(metric, demand, radius, dtype, rate), request)
        if has_fit(computed[0]):
            break
    return computed


def has_fit(columns: Columns) -> bool:
    """Whether the counts of paths have fitted their type."""
    return not any(np.isnan(column).any() for column in columns)


class Betweenness(Measure):
    """The columns of `Traffic`, counted in `dtype`. Without `demand`, every pair counts 1."""

    tiers = steps.BETWEENNESS
    engine_seconds = 4e-5

    def __init__(
        self,
        metric: Metric,
        demand: Demand | None = None,
        radius: Radius = math.inf,
        dtype: np.dtype = counts.NARROW,
        rate: float = 0.0,
    ) -> None:
        super().__init__(metric)
        self._demand = demand or Demand(*np.ones((2, metric.n)))
        self._radius, self._dtype, self._rate = radius, dtype, rate
        self.limit = search_limit(metric, radius)
        self.sources = int(np.count_nonzero(self._demand.source))
        self.kept_as = None if demand or rate or radius < math.inf else ("traffic", dtype)

    @cached_property
    def encoding(self) -> Encoding | None:
        return tie_encoding(self.metric)

    def reason_to_search(self) -> str | None:
        if self.sources < min(self.metric.n, FEW_BRANDES_SOURCES):
            return "there are few sources"
        if self._radius < math.inf and holds_few(self.metric, self._radius, _FEW):
            return "the balls are small"
        # Searches that count paths cannot share a word of bits, so hops gain nothing.
        return "the graph is small" if self.metric.n < engine_from(hops=False) else None

    def piece_size(self, encoding: Encoding) -> int:
        return _PIECE_SIZE

    def footprint(self, shortcuts: Shortcuts) -> Footprint:
        _, up, down = shortcuts
        n, both = self.metric.n, len(up.head) + len(down.head)
        counted = (12 + up.length.itemsize) * both + 8 * self.metric.m + 48 * n
        return Footprint(shared=counted, sums=8 * (both + n), source=130, link=44)

    def descent(self, levels: Levels, encoding: Encoding) -> FlowDescent:
        tree, limit, apexes = levels.shortcuts.tree, None, NO_APEXES
        if self._radius < math.inf:
            limit = encoded_limit(self.metric, encoding, self._radius)
            apexes = find_apexes(encoding, tree.rank, limit)
        mirrored = self.metric.symmetric and np.array_equal(*self._demand) and apexes is NO_APEXES
        source, target = (weight[tree.order] for weight in self._demand)
        counted = count_paths(levels.shortcuts, encoding, self._dtype)
        fading = encoding.codec.fading(self._rate)
        return FlowDescent(levels, counted, source, target, mirrored, limit, apexes, fading)

    def decode(self, descent: FlowDescent, sums: list[Array], request: Request) -> Columns:
        """Carry on from each apex what its cut followers have brought there."""
        *columns, drawn = sums
        tree = descent.levels.shortcuts.tree
        for rank, distance, weight in zip(*descent.apexes, drawn, strict=True):
            apex = tree.order.item(rank)
            demand = Demand(1.0 * (np.arange(self.metric.n) == apex), weight * self._demand.target)
            onward = Betweenness(self.metric, demand, self._radius, self._dtype, self._rate)
            through, along = onward.search_job()[0].run((0, 1), Progress(False))
            passing = demand.target * descent.fading.of(distance[tree.rank])
            through[apex] = np.delete(passing, apex).sum()
            columns = [columns[0] + through, columns[1] + along]
        return columns

    def search_job(self) -> tuple["BrandesJob", Callable[[Traffic], Columns]]:
        tolerance: Any
        fading: Any
        if self.encoding is None:
            exact = exact_lengths(self.metric, self._radius)
            length, tolerance, limit = exact[:3]
            fading = partial(exact.faded, self._rate) if self._rate else None
        else:
            fading = self.encoding.codec.fading(self._rate)
            length, tolerance = self.encoding.in_lanes(np.int64).length, self.encoding.tolerance
            limit = encoded_limit(self.metric, self.encoding, self._radius)
        arcs, sources = self.metric.topology.arcs(length), np.flatnonzero(self._demand.source)
        job = BrandesJob(
            arcs, sources.astype(np.int32), self._demand, self._dtype, limit, tolerance, fading
        )
        return job, list

    def search_bytes(self) -> int:
        return 120 * self.metric.n + 110 * self.metric.m

    def search_cost(self, sources: int) -> tuple[float, steps.Step]:
        return _COUNTING * sources * search_seconds(self.metric), steps.BRANDES

    def fallback_seconds(self, notable: float) -> float:
        slowdown = _IN_PYTHON if self.encoding is None else 1
        return slowdown * super().fallback_seconds(notable / slowdown)


@dataclass(frozen=True)
class BrandesJob:
    """A search from every source that has a weight."""

    arcs: Adjacency
    sources: Indices
    demand: Demand
    dtype: np.dtype
    limit: int
    tolerance: Any  # for lengths that are Python ints, an array of each arc's error
    fading: Any  # for those, a function of the distance or None
    title = "searching"

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        size = len(self.arcs.first) + len(self.arcs.head)
        step = 1 + max(len(self.sources) // _TASKS, _SMALL_TASK // size)
        return [(span, span[1] - span[0]) for span in spans(len(self.sources), step) or [(0, 0)]]

    def run(self, span: tuple[int, int], progress: Progress) -> Traffic:
        sources = self.sources[slice(*span)]
        if self.arcs.length.dtype == object:
            traffic = wide_brandes(
                self.arcs, self.tolerance, sources, self.demand, self.limit, self.fading
            )
        else:
            traffic = brandes(
                self.arcs, sources, self.demand, self.dtype, self.limit, self.tolerance, self.fading
            )
        progress.advance(len(sources))
        return traffic

    @staticmethod
    def combine(first: Traffic, second: Traffic) -> Traffic:
        return first.plus(second)
