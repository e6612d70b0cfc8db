"""The traffic on a metric, by whichever method the plan chooses."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.division.triangles import count_paths, unpack
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import Encoding, widened
from nx_minorfree.lengths.radius import Radius, holds_few
from nx_minorfree.lengths.ties import exact_lengths, tie_encoding, tie_limit
from nx_minorfree.measures.betweenness.apexes import NO_APEXES, beyond_apex, find_apexes
from nx_minorfree.measures.betweenness.flows import FlowJob
from nx_minorfree.measures.betweenness.merging import ROW_LANES
from nx_minorfree.measures.choosing import cheapest_tier
from nx_minorfree.measures.crossovers import FEW_BRANDES_SOURCES, engine_from
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.plan import Measure, Plan, choose_plan
from nx_minorfree.measures.reporting import SummaryReport, with_pieces
from nx_minorfree.measures.searching import search_seconds
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.simd import counts
from nx_minorfree.search.brandes import Demand, Traffic, brandes
from nx_minorfree.search.wide_brandes import wide_brandes

_PIECE_SIZE = 700  # the optimum is flat, and about the same on roads and meshes
_FEW = 150  # nodes within a radius, up to which searches cost less than the engine
_COUNTING = 1.3  # times the time of a plain search
_COUNT_TYPES = counts.NARROW, counts.WIDE  # the second only if the first overflows
_TASKS, _SMALL_TASK = 32, 2**20  # the latter in nodes and arcs visited


class _Betweenness(Measure):
    keeps_ties = True
    tiers = steps.BETWEENNESS
    engine_seconds = 4e-5

    def engine_steps(self, metric: Metric, lanes: str) -> list[steps.Step]:
        return self.tiers.engine(lanes)

    def searching(self, metric: Metric, sources: int) -> tuple[float, steps.Step]:
        return _COUNTING * sources * search_seconds(metric), steps.BRANDES

    def engine_from(self, metric: Metric) -> int:
        return engine_from(hops=False)  # counting paths, searches cannot share a word of bits

    def encoding(self, metric: Metric) -> Encoding | None:
        return tie_encoding(metric)

    def piece_size(self, metric: Metric, encoding: Encoding) -> int:
        return _PIECE_SIZE

    def task_bytes(self, shortcuts: Shortcuts, size: float) -> int:
        tree, up, down = shortcuts
        n, boundary = len(tree.order), int(tree.boundary_size[tree.cut(size)[0]].max())
        rows = n * (boundary + ROW_LANES) * (16 + up.length.itemsize)
        # Beside the rows: links and flows at up to three levels, and results that wait.
        return rows + 130 * len(up.head) + 40 * len(down.head) + 250 * n


BETWEENNESS = _Betweenness()


def plan_traffic(
    metric: Metric,
    sources: int,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    radius: Radius = math.inf,
    measure: Measure = BETWEENNESS,
) -> Plan:
    """The plan for so many sources."""
    tie_encoding(metric)  # which refuses negative weights
    if metric.n == 0:
        return Plan("search", "the graph is empty")
    if method == "auto" and r is None and sources < min(metric.n, FEW_BRANDES_SOURCES):
        return Plan("search", "there are few sources")
    if method == "auto" and r is None and radius < math.inf and holds_few(metric, radius, _FEW):
        return Plan("search", "the balls are small")
    return choose_plan(metric, method, r, workers, progress, measure)


def traffic_of(
    metric: Metric,
    demand: Demand | None = None,
    method: str | None = None,
    r: int | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
    *,
    radius: Radius = math.inf,
    afresh: bool = False,
) -> tuple[Traffic, SummaryReport]:
    """Without `demand` every pair counts 1, and without a method the cheapest tier runs.

    The result may be kept, so nobody may write to it.
    """
    pairs, measure = demand or Demand(*np.ones((2, metric.n))), BETWEENNESS
    kept_as = None if demand or afresh or radius < math.inf else "traffic"
    if method is None and (sources := int(np.count_nonzero(pairs.source))) >= FEW_BRANDES_SOURCES:
        method, measure = cheapest_tier(metric, measure, sources, kept_as)
    method = method or "auto"

    def compute() -> tuple[Traffic, SummaryReport]:
        with progress or Progress() as bar:
            return _traffic(metric, pairs, radius, method, r, workers or Workers(), bar, measure)

    return metric.memo.get((kept_as, method, r), compute) if kept_as else compute()


def _traffic(
    metric: Metric,
    demand: Demand,
    radius: Radius,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    measure: Measure,
) -> tuple[Traffic, SummaryReport]:
    sources = int(np.count_nonzero(demand.source))
    plan = plan_traffic(metric, sources, method, r, workers, progress, radius, measure)
    report = SummaryReport(plan.method, plan.reason)
    for dtype in _COUNT_TYPES:
        if plan.levels is None:
            workers.fit(brandes_bytes(metric), f"a search of {metric.n:,} nodes")
            traffic = workers.run(BrandesJob.of(metric, demand, dtype, radius), progress)
        else:
            progress.stage("counting paths", 0)
            job = flow_job(metric, plan.levels, demand, dtype, radius)
            traffic, patterns = _by_pieces(metric, job, workers, progress)
            report = with_pieces(report, plan.levels, patterns)
        if not any(np.isnan(values).any() for values in traffic):
            break
    progress.close()
    return traffic, replace(report, seconds=progress.seconds)


def flow_job(
    metric: Metric, levels: Levels, demand: Demand, dtype: np.dtype, radius: Radius = math.inf
) -> FlowJob:
    """The job of the engine, with the paths of its shortcuts counted."""
    encoding, order = tie_encoding(metric), levels.shortcuts.tree.order
    assert encoding is not None
    arcs = metric.out._replace(length=encoding.in_lanes(levels.shortcuts.up.length.dtype).length)
    counted = count_paths(levels.shortcuts, arcs, encoding.tolerance, dtype)
    limit, apexes = None, NO_APEXES
    if radius < math.inf:
        limit = tie_limit(metric, radius)
        apexes = find_apexes(
            arcs._replace(length=widened(arcs.length)), levels.shortcuts.tree.rank, limit
        )
    mirrored = metric.symmetric and np.array_equal(*demand) and apexes is NO_APEXES
    return FlowJob(
        levels, counted, demand.source[order], demand.target[order], mirrored, limit, apexes
    )


def _by_pieces(
    metric: Metric, job: FlowJob, workers: Workers, progress: Progress
) -> tuple[Traffic, dict[int, int]]:
    flow, through, drawn, patterns = workers.run(job, progress)
    progress.stage("unpacking flows", 0)
    if job.mirrored:  # the `down` shortcuts are then the `up` ones, turned round
        flow, through = flow + np.roll(flow, len(flow) // 2), 2 * through
    along, tree = unpack(job.counted, flow, through), job.levels.shortcuts.tree
    traffic = Traffic(through[tree.rank], along)
    for apex, weight in zip(tree.order[job.apexes.rank].tolist(), drawn, strict=True):
        encoding, by_node = tie_encoding(metric), (weight * job.target_weight)[tree.rank]
        assert encoding is not None
        assert job.limit is not None
        arcs = metric.out._replace(length=widened(encoding.length))
        more = beyond_apex(
            arcs, apex, by_node, job.counted.ways.dtype, job.limit, encoding.tolerance
        )
        traffic = BrandesJob.combine(traffic, more)
    return traffic, patterns


def brandes_bytes(metric: Metric) -> int:
    """The memory of one task, with the results that wait to be combined."""
    return 120 * metric.n + 110 * metric.m


@dataclass(frozen=True)
class BrandesJob:
    """A search from every source that has a weight."""

    arcs: Adjacency
    sources: Indices
    demand: Demand
    dtype: np.dtype
    limit: int
    tolerance: Any  # for lengths that are Python ints, an array of each arc's error
    title = "searching"

    @classmethod
    def of(
        cls, metric: Metric, demand: Demand, dtype: np.dtype, radius: Radius = math.inf
    ) -> "BrandesJob":
        tolerance: Any
        if (encoding := tie_encoding(metric)) is None:
            length, tolerance, limit = exact_lengths(metric, radius)
        else:
            length, limit = widened(encoding.length), tie_limit(metric, radius)
            tolerance = encoding.tolerance
        sources = np.flatnonzero(demand.source).astype(np.int32)
        return cls(metric.out._replace(length=length), sources, demand, dtype, limit, tolerance)

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        size = len(self.arcs.first) + len(self.arcs.head)
        step = 1 + max(len(self.sources) // _TASKS, _SMALL_TASK // size)
        return [(span, span[1] - span[0]) for span in spans(len(self.sources), step) or [(0, 0)]]

    def run(self, span: tuple[int, int], progress: Progress) -> Traffic:
        sources = self.sources[slice(*span)]
        if self.arcs.length.dtype == object:
            traffic = wide_brandes(self.arcs, self.tolerance, sources, self.demand, self.limit)
        else:
            traffic = brandes(
                self.arcs, sources, self.demand, self.dtype, self.limit, self.tolerance
            )
        progress.advance(len(sources))
        return traffic

    @staticmethod
    def combine(first: Traffic, second: Traffic) -> Traffic:
        return Traffic(first.through + second.through, first.along + second.along)
