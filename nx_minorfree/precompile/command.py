"""Running workloads in processes of their own, since Numba's compiler holds a lock."""

import multiprocessing
import traceback
from collections.abc import Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from concurrent.futures.process import ProcessPoolExecutor

import networkx as nx

from nx_minorfree.precompile.workloads import WORKLOADS
from nx_minorfree.runtime.jit.cache_files import PACKAGE, cache_folders, writable_folder
from nx_minorfree.runtime.jit.compiled import compiling_eagerly
from nx_minorfree.runtime.resources.host import usable_cores, usable_memory

_PROCESS_BYTES = 6 * 10**8  # allowed for a process that compiles


def chosen_workloads(groups: Collection[str]) -> list[str]:
    """The workloads with these names, or with these before the hyphen. Without any, all."""
    known = {name: {name, name.partition("-")[0]} for name in WORKLOADS}
    for group in groups:
        if not any(group in names for names in known.values()):
            raise ValueError(f"there is no group {group!r}; choose from {', '.join(WORKLOADS)}")
    return [name for name, names in known.items() if not groups or names & set(groups)]


def compile_ahead(names: list[str], jobs: int | None = None) -> None:
    """Run the workloads and print how they end. Raises SystemExit unless all succeed."""
    folder = writable_folder(source := PACKAGE / "runtime")
    if folder is None:
        tried = ", ".join(map(str, cache_folders(source)))
        raise SystemExit(f"No cache folder is writable ({tried}). Set NUMBA_CACHE_DIR to one.")
    where = PACKAGE / "**" / folder.name if folder.parent == source else folder.parent
    jobs = min(len(names), jobs or min(usable_cores(), max(1, usable_memory() // _PROCESS_BYTES)))
    print(f"Compiling into {where}, {jobs} at a time", flush=True)
    failed = []
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        for count, (name, error) in enumerate(_outcomes(names, pool, jobs), 1):
            print(f"[{count}/{len(names)}] {name}{' failed' if error else ''}", flush=True)
            if error:
                traceback.print_exception(error)
                failed.append(name)
    if failed:
        raise SystemExit(f"Could not compile {', '.join(failed)}")


def _outcomes(
    names: list[str], pool: Executor, jobs: int
) -> Iterator[tuple[str, BaseException | None]]:
    """Each workload as it ends. It starts once those that it waits for have ended, if chosen."""
    waiting = list(names)
    started: dict[Future[None], str] = {}
    while waiting or started:
        unfinished = {*waiting, *started.values()}
        ready = [name for name in waiting if unfinished.isdisjoint(WORKLOADS[name].after)]
        for name in ready[: jobs - len(started)]:
            waiting.remove(name)
            try:
                started[pool.submit(_run, name)] = name
            except BrokenExecutor as error:  # a process was killed
                yield name, error
        for future in wait(started, return_when=FIRST_COMPLETED).done:
            yield started.pop(future), future.exception()


def _run(name: str) -> None:
    from nx_minorfree.runtime.jit.disk_cache import unsaved

    unsaved.clear()
    with nx.config.backends.minorfree(progress=False), compiling_eagerly():
        WORKLOADS[name].run()
    if unsaved:
        raise OSError(f"these kernels could not be saved: {', '.join(sorted(set(unsaved)))}")
