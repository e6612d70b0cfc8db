"""Choosing the method and the piece sizes for a whole-graph computation."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.dissection import LEAF_SIZE, has_small_separators, separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.rounding import too_wide
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Measure, Request
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.resources.memory import MemoryLimitError

_SWEEP_PIECE_FACTOR = 4  # without merging, only the cache limits a piece
_LEVEL_RATIO = 4.5
_TASKS_PER_WORKER = 3
_TASK_BYTES = 2 * 10**9  # larger tables of patterns gain little


class Plan(NamedTuple):
    """How to compute, and why."""

    method: str
    reason: str
    levels: Levels | None = None  # None for "search"


def choose_plan(measure: Measure, request: Request) -> Plan:
    """Decide, building the tree and the shortcuts if they are needed."""
    if request.method == "search":
        return Plan("search", "it was asked for")
    if measure.metric.n == 0:
        return Plan("search" if request.method == "auto" else request.method, "the graph is empty")
    if request.method != "auto":
        return Plan(request.method, "it was asked for", _levels(measure, request))
    if request.r is None and (reason := measure.reason_to_search()):
        return Plan("search", reason)
    if measure.encoding is None:
        return Plan("search", "the weights span too many magnitudes for fixed point")
    topology, threads = measure.metric.topology, request.workers.threads
    try:
        if not has_small_separators(topology, threads=threads, progress=request.progress):
            return Plan("search", "the graph has no small separators")
        return Plan("patterns", "the graph has small separators", _levels(measure, request))
    except MemoryLimitError as error:
        return Plan("search", str(error))


def engine_lengths(measure: Measure, request: Request) -> Encoding:
    """The measure's encoding, in the lanes that were asked for."""
    if measure.encoding is None:
        raise too_wide()
    return measure.encoding.in_lanes(request.lanes or measure.encoding.length.dtype)


def _levels(measure: Measure, request: Request) -> Levels:
    r, workers, n = request.r, request.workers, measure.metric.n
    encoding, merge = engine_lengths(measure, request), request.method != "sweep"
    how: dict[str, Any] = {"threads": workers.threads, "progress": request.progress}
    tree = separator_tree(measure.metric.topology, r or LEAF_SIZE, **how)
    shortcuts = shortcuts_of(encoding, tree, **how)
    shared_out = max(LEAF_SIZE, n // (_TASKS_PER_WORKER * workers.count))
    # Each piece costs a pass over its ancestors' shortcuts, so it should not be smaller than they.
    ancestors = int(tree.depth.sum(dtype=np.int64)) // (1 + n)
    # The narrowest lanes decide, so that the pieces do not depend on what is compiled.
    usual = max(measure.piece_size(measure.encoding or encoding), ancestors)
    lowest = r or min(usual * (1 if merge else _SWEEP_PIECE_FACTOR), shared_out)
    highest = max(lowest, shared_out) if merge else lowest
    task_bytes = partial(measure.task_bytes, shortcuts)
    highest = _shrink_to_fit(task_bytes, highest, r or LEAF_SIZE, workers)
    lowest = min(lowest, highest)
    count = round(math.log(highest / lowest, _LEVEL_RATIO))
    sizes = (*np.geomspace(highest, lowest, count + 1)[:-1].tolist(), lowest)
    return Levels(shortcuts, Division(tree, lowest), sizes, merge)


def _shrink_to_fit(
    task_bytes: Callable[[int], int], size: int, least: int, workers: Workers
) -> int:
    """Smaller pieces have shorter boundaries, and so smaller tables. Fewer threads come last."""
    here = workers.threads if workers.executor is None else 1
    floor = max(least, size // 64)
    room = min(workers.room / here, max(_TASK_BYTES, 2 * task_bytes(floor)))
    while task_bytes(size) > room and size > floor:
        size = max(floor, size // 2)
    workers.fit(task_bytes(size), "finding a piece's patterns", "use method='search'")
    return size
