"""Running a job on a Dask cluster, whose workers may arrive late and may die."""

import contextlib
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import Any

from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.parallel.tasks import Job, Result, run_batch

_SCATTERS = 3  # how often a job is sent to a cluster that keeps losing every copy of it
_SCATTER_TIMEOUT = 2  # seconds that Dask looks for a worker, should the last one have just left
_POLL = 0.02  # seconds
_ASSUMED_WORKERS = 16  # of a cluster whose size is still open


def expected_threads(client: Any) -> int:
    """The worker threads to plan for, those to come included. It never waits for them.

    A job's tasks are fixed before it starts. Too many cost a little, but too few leave latecomers
    idle, and give an adaptive cluster no reason to grow.
    """
    threads = list(client.nthreads().values())
    # A client that was given only an address has no cluster object.
    requested = len(getattr(client.cluster, "plan", ()))
    if not threads:
        return max(requested, _ASSUMED_WORKERS)
    ceiling = getattr(getattr(client.cluster, "_adaptive", None), "maximum", 0)
    workers = max(len(threads), requested, min(ceiling, _ASSUMED_WORKERS))
    return int(workers * sum(threads) // len(threads))


def run_on_dask(
    client: Any, job: Job[Result], tasks: Sequence[tuple[Any, int]], progress: Progress
) -> Result:
    """Dask reruns the tasks of a worker that dies, as long as some copy of the job survives."""
    for _ in range(_SCATTERS - 1):
        with contextlib.suppress(CancelledError):  # how Dask reports that the last copy is lost
            return _attempt(client, job, tasks, progress)
        checkpoint()
    return _attempt(client, job, tasks, progress)


def _attempt(
    client: Any, job: Job[Result], tasks: Sequence[tuple[Any, int]], progress: Progress
) -> Result:
    # Dask drops whatever no future refers to. A traceback would keep them alive in variables, so
    # they live in containers that can be emptied.
    held: list[Any] = []
    level: list[Any] = []
    running: dict[Any, int] = {}
    try:
        # An adaptive cluster starts a worker only for a task, and keeps one that holds a result.
        held.append(client.submit(int, pure=False))
        if not client.nthreads():
            progress.stage("waiting for a Dask worker", 1)
        while not held[0].done():
            _pause(progress)
        progress.stage(job.title, sum(work for _, work in tasks))
        held[:] = _scatter(client, job)
        # Submitted together, the tasks are dealt to whichever worker is free, which then fetches
        # the job from a peer. One by one, they would pile up where the job is.
        level += client.map(run_batch, held * len(tasks), [[task] for task, _ in tasks], pure=False)
        running.update(zip(level, (work for _, work in tasks), strict=True))
        while len(level) > 1:
            level.append(client.submit(job.combine, level.pop(0), level.pop(0), priority=1))
        while not level[0].done():
            _pause(progress)
            # Forgetting a future lets the cluster free its partial result.
            progress.advance(sum(map(running.pop, [each for each in running if each.done()])))
        return level[0].result()
    finally:
        for futures in level, running, held:
            futures.clear()


def _scatter(client: Any, job: Job[Any]) -> list[Any]:
    """Send the job to one worker. A broadcast would race with Dask's active memory manager."""
    try:
        return client.scatter([job], hash=False, timeout=_SCATTER_TIMEOUT)
    except OSError as error:  # a timeout or a broken connection
        raise CancelledError(f"no Dask worker stayed to receive the job: {error}") from error


def _pause(progress: Progress) -> None:
    """Wait in short spells, which Ctrl-C can break on every platform."""
    time.sleep(_POLL)
    checkpoint()
    progress.advance(0)
