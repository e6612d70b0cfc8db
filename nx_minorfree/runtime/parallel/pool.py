"""Running GIL-free kernels on all cores, in a way that Ctrl-C can stop.

Each run starts its own threads, so nothing is left over to break in a forked child. The calling
thread only waits, which lets it take KeyboardInterrupt at once.
"""

import concurrent.futures
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from typing import TypeVar

from nx_minorfree.runtime.resources.memory import affordable_threads
from nx_minorfree.runtime.resources.settings import thread_count

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker = threading.local()


def run_tasks(
    task: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int | None = None,
    ahead: int = 3,
) -> Iterator[Result]:
    """Yield `task(item)` for each item, in order, computed on `threads` threads.

    At most `ahead` tasks a thread are under way or waiting, which bounds the results in memory.
    """
    if not threading.main_thread().is_alive():  # Python then refuses new pools
        yield from map(task, items)
        return
    count = affordable_threads(thread_count(threads))
    stopped = threading.Event()
    pool = concurrent.futures.ThreadPoolExecutor(
        count, "minorfree", setattr, (_worker, "stopped", stopped)
    )
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(_start(pool, task, item))
            if len(running) >= ahead * count:
                yield await_result(running.popleft())
        while running:
            yield await_result(running.popleft())
    except BaseException:
        stopped.set()
        raise
    finally:
        pool.shutdown(wait=not stopped.is_set(), cancel_futures=True)


def _start(pool: Executor, task: Callable[[Item], Result], item: Item) -> Future[Result]:
    """Hand a task to the pool, or run it on this thread if the pool refuses.

    It refuses once the main thread has ended, and when it cannot start a thread. In the second
    case the task is in its queue all the same, so whoever comes first takes the item.
    """
    future: Future[Result] = Future()
    unclaimed = [item]

    def run() -> None:
        try:
            claimed = unclaimed.pop()
        except IndexError:
            return
        try:
            future.set_result(task(claimed))
        except BaseException as error:
            future.set_exception(error)

    try:
        pool.submit(run)
    except RuntimeError:
        run()
        if future.done():
            future.result()  # so that Ctrl-C does not wait for its turn
    return future


def run_all(
    task: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> list[Result]:
    """Like `run_tasks`, but finish everything now."""
    return list(run_tasks(task, items, threads))


def await_result(future: Future[Result]) -> Result:
    """Wait in short spells, because Ctrl-C cannot break an endless wait on every platform."""
    while not future.done():
        wait([future], timeout=0.2)
        checkpoint()
    return future.result()


def checkpoint() -> None:
    """End the current task if its run was abandoned. Long tasks call it between kernels."""
    stopped = getattr(_worker, "stopped", None)
    if stopped is not None and stopped.is_set():
        raise CancelledError


def spans(size: int, step: int) -> list[tuple[int, int]]:
    """Cut `range(size)` into (start, stop) pairs of at most `step` items."""
    return [(start, min(start + step, size)) for start in range(0, size, step)]
