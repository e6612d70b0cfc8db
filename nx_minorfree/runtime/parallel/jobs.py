"""Running independent tasks and combining their results: on threads, an executor or Dask."""

import functools
import os
import sys
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from nx_minorfree.runtime.parallel.cluster import expected_threads, run_on_dask
from nx_minorfree.runtime.parallel.pool import await_result, run_tasks
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.parallel.tasks import Job, Result, combine_all, run_batch
from nx_minorfree.runtime.resources.memory import memory_limit, require_memory
from nx_minorfree.runtime.resources.settings import setting, thread_count

AHEAD = 2  # results for each thread that may exist at once, finished or not

# A forked child inherits the configured executor, but not the threads that make it work.
_inherited: list[Any] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _inherited.append(setting("executor")))


class Workers:
    """Where jobs run: the `executor` if there is one, else the configured one, else threads."""

    def __init__(self, threads: int | None = None, executor: Any = None) -> None:
        self.threads = thread_count(threads)
        self.reserved = 0  # bytes of the memory limit that the caller keeps for its results
        if executor is None and not any(setting("executor") is dead for dead in _inherited):
            executor = setting("executor")
        self.executor = executor
        if not (self.executor is None or isinstance(self.executor, Executor) or self._is_dask):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a distributed.Client, "
                f"not {self.executor!r}"
            )

    @property
    def _is_dask(self) -> bool:
        distributed = sys.modules.get("distributed")
        return distributed is not None and isinstance(self.executor, distributed.Client)

    @functools.cached_property
    def count(self) -> int:
        """How many tasks can run at once; on a cluster, when it has all its workers."""
        if self._is_dask:
            return expected_threads(self.executor)
        # The standard pools have this attribute; for others, `threads` says.
        return getattr(self.executor, "_max_workers", None) or self.threads

    @property
    def room(self) -> int:
        """The bytes that all tasks together may take."""
        return memory_limit() - self.reserved

    def fit(self, task_bytes: int, what: str) -> None:
        """Use no more threads than the memory limit has room for, or raise if that is none."""
        require_memory(self.reserved + task_bytes, what)
        self.limit_threads(self.room // max(1, task_bytes))

    def limit_threads(self, most: int) -> None:
        self.threads = max(1, min(self.threads, most))

    def run(self, job: Job[Result], progress: Progress) -> Result:
        """The combined result of all the job's tasks."""
        tasks = job.tasks()
        if self._is_dask:
            return run_on_dask(self.executor, job, tasks, progress)
        progress.stage(job.title, sum(work for _, work in tasks))
        if self.executor is not None:
            return _run_on_executor(self.executor, self.count, job, tasks, progress)
        if len(tasks) == 1:  # a small job, for which a thread would be the larger part
            return job.run(tasks[0][0], progress)
        results = run_tasks(lambda task: job.run(task[0], progress), tasks, self.threads, AHEAD)
        return combine_all(job.combine, results)


def _run_on_executor(
    executor: Executor,
    workers: int,
    job: Job[Result],
    tasks: Sequence[tuple[Any, int]],
    progress: Progress,
) -> Result:
    """One batch per worker: an executor has no other way to send the job to each only once."""
    batches: list[list[Any]] = [[] for _ in range(min(workers, len(tasks)))]
    loads = [0] * len(batches)
    for task, work in tasks:
        lightest = min(range(len(batches)), key=lambda batch: (loads[batch], len(batches[batch])))
        batches[lightest].append(task)
        loads[lightest] += work
    futures = [executor.submit(run_batch, job, batch) for batch in batches]

    def collect(load: int) -> Result:
        result = await_result(futures[0])
        del futures[0]
        progress.advance(load)
        return result

    try:
        return combine_all(job.combine, map(collect, loads))
    finally:
        for future in futures:
            future.cancel()
