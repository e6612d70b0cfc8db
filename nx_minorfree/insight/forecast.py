"""Predicting the time and memory of the measures by running a small part of each."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numba.core import event

from nx_minorfree.graph.metric import Metric
from nx_minorfree.insight.sampling import evenly
from nx_minorfree.measures.betweenness.flows import FlowJob
from nx_minorfree.measures.betweenness.traffic import (
    BETWEENNESS,
    BrandesJob,
    brandes_bytes,
    flow_job,
    plan_traffic,
)
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.plan import SUMS, Plan, choose_plan
from nx_minorfree.measures.searching import (
    TOGETHER,
    HopSearchJob,
    can_search_together,
    search_bytes,
)
from nx_minorfree.measures.summary.folding import fold
from nx_minorfree.measures.summary.mirror import can_mirror
from nx_minorfree.oracles.core import rates
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.memo import Memo
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.simd import counts
from nx_minorfree.search.brandes import Demand
from nx_minorfree.search.single_source import Searcher

Result = TypeVar("Result")

_TASKS, _SEARCHES = 3, 16  # sampled
_PARALLEL_EFFICIENCY = 0.8
_MIRROR_SHARE = 0.7  # of the time, where symmetry halves the sources


class Forecast(NamedTuple):
    """A first call on a graph that has been read already, without compiling."""

    plan: Plan
    seconds: float
    nbytes: int


def forecast_summary(metric: Metric, progress: Progress) -> Forecast:
    """Time the tree and the shortcuts, and scale up the time of a sample of the rest."""
    workers = Workers()
    # Only work that is really done can be timed; what the metric lacks so far, it keeps.
    unused = [metric] if metric.topology_memo.is_empty() else []

    def plan_afresh() -> Plan:
        fresh = unused.pop() if unused else replace(metric, memo=Memo(), topology_memo=Memo())
        return choose_plan(fresh, "auto", None, workers, progress)

    plan, setup = _timed(plan_afresh)
    if plan.levels is None:
        together = can_search_together(metric)
        work, nbytes = _searching_seconds(metric, together), search_bytes(metric, together)
    else:
        work = _sweeping_seconds(plan.levels)
        nbytes = SUMS.task_bytes(plan.levels.shortcuts, plan.levels.sizes[0])
    speed = max(1, _PARALLEL_EFFICIENCY * workers.count)
    return Forecast(plan, setup + work / speed, nbytes * workers.threads)


def forecast_betweenness(metric: Metric, progress: Progress) -> Forecast:
    """The same for `betweenness`. It keeps the separator tree, and estimates its time."""
    workers, demand = Workers(), Demand(*np.ones((2, metric.n)))

    def prepare() -> tuple[Plan, FlowJob | BrandesJob]:
        fresh = replace(metric, memo=Memo())
        plan = plan_traffic(fresh, metric.n, "auto", None, workers, progress)
        if plan.levels is None:
            return plan, BrandesJob.of(fresh, demand, counts.NARROW)
        return plan, flow_job(fresh, plan.levels, demand, counts.NARROW)

    (plan, job), setup = _timed(prepare)
    if isinstance(job, BrandesJob):
        sample = replace(job, sources=np.array(evenly(range(metric.n), _SEARCHES), np.int32))
        seconds = _timed(lambda: sample.run((0, _SEARCHES), Progress(False)))[1]
        work, nbytes = seconds * metric.n / max(1, len(sample.sources)), brandes_bytes(metric)
    else:
        tasks = job.tasks()
        cells = [cell for cell, _ in evenly(tasks, _TASKS)]
        each, _ = _timed(lambda: [_flow_seconds(job, cell) for cell in cells])
        work = sum(each) * len(tasks) / len(cells)
        nbytes = BETWEENNESS.task_bytes(job.levels.shortcuts, job.levels.sizes[0])
    speed = max(1, _PARALLEL_EFFICIENCY * workers.count)
    setup += 0 if plan.levels is None else rates.tree_seconds(metric) / speed
    return Forecast(plan, setup + work / speed, nbytes * workers.threads)


def _flow_seconds(job: FlowJob, cell: int) -> float:
    """Run one path down the levels, and count each step for all the pieces beside it too."""
    size, marks = job.levels.shortcuts.tree.size, [(time.perf_counter(), 1)]

    class Sample(FlowJob):
        def parts(self, cell: int) -> list[int]:
            if parts := super().parts(cell):
                marks.append((time.perf_counter(), marks[-1][1] * len(parts)))
            return evenly(sorted(parts, key=size.__getitem__), 1)

    Sample(**vars(job)).run(cell, Progress(False))
    marks.append((time.perf_counter(), 0))
    return sum(pieces * (stop - start) for (start, pieces), (stop, _) in pairwise(marks))


def _timed(function: Callable[[], Result]) -> tuple[Result, float]:
    """A call's result and seconds. If it had to compile or load code, it is made again."""
    for _ in range(2):
        with event.install_recorder("numba:compiler_lock") as compiling:
            start = time.perf_counter()
            [result] = run_all(lambda _: function(), [None])
            seconds = time.perf_counter() - start
        if not compiling.buffer:
            break
    return result, seconds


def _searching_seconds(metric: Metric, together: bool) -> float:
    if together:
        job, count = HopSearchJob.of(metric), min(metric.n, TOGETHER)
        span = (metric.n - count) // 2, (metric.n + count) // 2
        seconds = _timed(lambda: job.run(span, Progress(False)))[1]
    else:
        searcher, sources = Searcher(metric), evenly(range(metric.n), _SEARCHES)
        seconds = _timed(lambda: [len(searcher.search([source])) for source in sources])[1]
        count = len(sources)
    return seconds * metric.n / max(1, count)


def _sweeping_seconds(levels: Levels) -> float:
    tasks = levels.tasks()
    sample = [cell for cell, _ in evenly(tasks, _TASKS)]
    each, _ = _timed(lambda: [_task_seconds(levels, cell) for cell in sample])
    mirrored = _MIRROR_SHARE if can_mirror(levels.shortcuts) else 1
    return sum(each) * len(tasks) / len(sample) * mirrored


def _task_seconds(levels: Levels, cell: int) -> float:
    """Follow one path down the levels, and count each step for all the pieces beside it too."""
    sources, finder, seconds, pieces = levels.sources, levels.finder(), 0.0, 1.0
    size = levels.shortcuts.tree.size
    while True:
        start, piece, parts = time.perf_counter(), levels.division.piece(cell), levels.parts(cell)
        patterns = finder.find(sources, piece, whole=not parts)
        if not parts:
            fold(PieceSweep(levels.shortcuts, piece, patterns))
        seconds += pieces * (time.perf_counter() - start)
        if not parts:
            return seconds
        [cell] = evenly(sorted(parts, key=size.__getitem__), 1)
        sources, pieces = patterns.representatives, pieces * len(parts)
