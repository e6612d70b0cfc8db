"""Predicting the time and memory of a measure by running a small part of it."""

import contextlib
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from numba.core import event

from nx_minorfree.division.dissection import has_small_separators
from nx_minorfree.graph.metric import Metric
from nx_minorfree.insight.sampling import evenly
from nx_minorfree.measures.descent import Descent
from nx_minorfree.measures.measure import Measure, Request
from nx_minorfree.measures.plan import Plan, choose_plan, engine_lengths, needs_of
from nx_minorfree.measures.searching import TOGETHER
from nx_minorfree.oracles.core import rates
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import MemoryLimitError

Result = TypeVar("Result")

_TASKS, _SEARCHES = 3, 16  # sampled
_PARALLEL_EFFICIENCY = 0.8


class Forecast(NamedTuple):
    """A first call on a graph that has been read already, without compiling."""

    plan: Plan
    seconds: float
    nbytes: int


def forecast(kind: Callable[[Metric], Measure], metric: Metric, progress: Progress) -> Forecast:
    """Time the shortcuts and a sample of the tasks, and estimate the separator tree."""
    request = Request(progress=progress)
    with contextlib.suppress(MemoryLimitError):  # which the plan will meet again, and explain
        has_small_separators(metric.topology, progress=progress)

    def prepare() -> tuple[Measure, Plan, Descent[Any] | None]:
        measure = kind(replace(metric))  # a copy, as only work that is really done can be timed
        if (plan := choose_plan(measure, request)).levels is None:
            return measure, plan, None
        return measure, plan, measure.descent(plan.levels, engine_lengths(measure, request))

    (measure, plan, descent), seconds = _timed(prepare)
    threads = request.workers.threads
    if descent is None:
        work, nbytes = _searching_seconds(measure), measure.search_bytes() * threads
    else:
        tasks, levels = descent.tasks(), descent.levels
        cells = [cell for cell, _ in evenly(tasks, _TASKS)]
        each, _ = _timed(lambda: [_task_seconds(descent, cell) for cell in cells])
        work = rates.tree_seconds(metric) + sum(each) * len(tasks) / len(cells)
        needs = needs_of(measure, levels.shortcuts, levels.division)
        nbytes = needs.shared + needs.of_task(surely=False) * threads
    speed = max(1, _PARALLEL_EFFICIENCY * request.workers.count)
    return Forecast(plan, seconds + work / speed, nbytes)


def _task_seconds(descent: Descent[Any], cell: int) -> float:
    """Run one path down the levels, and count each level for all the pieces beside it too."""
    size, marks = descent.levels.shortcuts.tree.size, [(time.perf_counter(), 1)]

    def middle(cells: list[int]) -> list[int]:
        marks.append((time.perf_counter(), marks[-1][1] * len(cells)))
        return evenly(sorted(cells, key=size.__getitem__), 1)

    descent.run(cell, Progress(False), middle)
    marks.append((time.perf_counter(), 0))
    return sum(pieces * (stop - start) for (start, pieces), (stop, _) in pairwise(marks))


def _searching_seconds(measure: Measure) -> float:
    n, (job, _) = measure.metric.n, measure.search_job()
    runs = [(source, source + 1) for source in evenly(range(n), _SEARCHES)]
    if measure.searches_together:
        runs = [(max(0, n - TOGETHER) // 2, min(n, (n + TOGETHER) // 2))]
    _, seconds = _timed(lambda: deque((job.run(run, Progress(False)) for run in runs), 0))
    return seconds * n / max(1, sum(stop - start for start, stop in runs))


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
