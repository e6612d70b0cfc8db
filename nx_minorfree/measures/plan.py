"""Choosing the method and the piece sizes for a whole-graph computation."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.dissection import LEAF_SIZE, has_small_separators, separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import Shortcuts, shortcuts_of
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.rounding import too_wide
from nx_minorfree.measures.footprint import Needs
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Measure, Request
from nx_minorfree.runtime.resources.memory import MemoryLimitError

_SWEEP_PIECE_FACTOR = 4  # without merging, only the cache limits a piece
_LEVEL_RATIO = 4.5
_TASKS_PER_WORKER = 3
_NARROW = "round the tiniest weights to 0, or give all closed roads the same huge weight"
_SPARSE = "remove the edges between far-apart places if there are few, or use more cores"
_MORE_MEMORY = "raise nx.config.backends.minorfree.memory_limit, with room for later stages"


class Plan(NamedTuple):
    """How to compute, and why."""

    method: str
    reason: str
    levels: Levels | None = None  # None for "search"
    remedy: str = ""  # what would let the engine run, if it cannot


def choose_plan(measure: Measure, request: Request) -> Plan:
    """Decide, building the tree and the shortcuts if they are needed."""
    if request.method == "search":
        return Plan("search", "it was asked for")
    if measure.metric.n == 0:
        return Plan("search" if request.method == "auto" else request.method, "the graph is empty")
    if request.method != "auto":
        return Plan(request.method, "it was asked for", _levels(measure, request))
    return plan_if_possible(
        measure, request, lambda reason: Plan("patterns", reason, _levels(measure, request))
    )


def plan_if_possible(measure: Measure, request: Request, by_engine: Callable[[str], Plan]) -> Plan:
    """The plan that `by_engine` makes for a given reason, or else one that says why to search."""
    if request.r is None and (reason := measure.reason_to_search()):
        return Plan("search", reason)
    if measure.encoding is None:
        return Plan("search", "the weights span too many magnitudes for fixed point", None, _NARROW)
    topology, threads = measure.metric.topology, request.workers.threads
    try:
        if not has_small_separators(topology, threads=threads, progress=request.progress):
            return Plan("search", "the graph has no small separators", None, _SPARSE)
        return by_engine("the graph has small separators")
    except MemoryLimitError as error:
        return Plan("search", error.reason, None, _MORE_MEMORY)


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
    division = Division(tree, lowest)
    # Shorter boundaries make smaller tables, so smaller pieces may fit where these do not.
    while r is None and lowest > LEAF_SIZE:
        needs = needs_of(measure, shortcuts, division)
        if needs.shared + needs.of_task(surely=True) <= workers.room or needs.rows < needs.arrays:
            break
        division = Division(tree, lowest := max(LEAF_SIZE, lowest // 4))
    surely = request.cautious or not merge
    allowance = needs_of(measure, shortcuts, division).allot(workers, surely=surely)
    highest = max(lowest, shared_out) if merge else lowest
    count = round(math.log(highest / lowest, _LEVEL_RATIO))
    sizes = (*np.geomspace(highest, lowest, count + 1)[:-1].tolist(), lowest)
    return Levels(shortcuts, division, sizes, merge, allowance)


def needs_of(measure: Measure, shortcuts: Shortcuts, division: Division) -> Needs:
    """The engine's least memory, if those are its lowest pieces."""
    return Needs.of(measure.footprint(shortcuts), shortcuts, division, measure.metric.m)
