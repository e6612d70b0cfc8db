"""Choosing the method and the piece sizes for a whole-graph computation."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from nx_minorfree.division.dissection import LEAF_SIZE, has_small_separators, separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import Shortcuts, shortcuts_of
from nx_minorfree.graph.components import strong_components
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.rounding import rounding_of, too_wide
from nx_minorfree.measures.crossovers import engine_from
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.searching import can_search_together, search_seconds, together_seconds
from nx_minorfree.patterns.boundary import pattern_bytes
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.steps import Step
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import MemoryLimitError
from nx_minorfree.runtime.resources.settings import one_of, positive_integer
from nx_minorfree.search.single_source import search_step

METHODS = ("auto", "patterns", "sweep", "search")

_PIECE_SIZE = {2: 1600, 4: 1800, 8: 1000}  # by the bytes of a lane; the optimum is flat
_SWEEP_PIECE_FACTOR = 4  # without merging, only the cache limits a piece
_LEVEL_RATIO = 4.5
_TASKS_PER_WORKER = 3
_TASK_BYTES = 2 * 10**9  # larger tables of patterns gain little


class Plan(NamedTuple):
    """How to compute, and why."""

    method: str
    reason: str
    levels: Levels | None = None  # None for "search"


class Measure:
    """What a plan must know of its computation. This one is for sums of distances."""

    keeps_ties = False
    tiers = steps.SUMS
    lanes: str | None = None  # the type that the engine runs on, unless it is the narrowest
    engine_seconds = 1.5e-5  # for each node, on one core and in lanes of 32 bits

    def on(self, lanes: str) -> Self:
        """The same computation in these lanes."""
        other = copy.copy(self)
        other.lanes = lanes
        return other

    def engine_steps(self, metric: Metric, lanes: str) -> list[Step]:
        """What the engine must have compiled."""
        is_mirrored = metric.symmetric and strong_components(metric)[0] == 1
        fold = steps.FOLD_BOTH_WAYS if is_mirrored else steps.FOLD
        return [*self.tiers.engine(lanes), fold.on(lanes)]

    def searches_together(self, metric: Metric) -> bool:
        """Whether its searches can run as the bits of a vector."""
        return can_search_together(metric)

    def searching(self, metric: Metric, sources: int) -> tuple[float, Step]:
        """The seconds of one core for a search from so many nodes, and what must be compiled."""
        if self.searches_together(metric) and sources == metric.n:
            return together_seconds(metric), steps.HOP_SEARCHES
        return sources * search_seconds(metric), search_step(metric)

    def engine_from(self, metric: Metric) -> int:
        """The fewest nodes for which the engine is worth starting."""
        return engine_from(metric.has_unit_lengths)

    def encoding(self, metric: Metric) -> Encoding | None:
        rounding = rounding_of(metric)
        return None if rounding is None else rounding.encoding

    def piece_size(self, metric: Metric, encoding: Encoding) -> int:
        """The best r, as far as it can be told beforehand."""
        return _PIECE_SIZE[encoding.length.itemsize]

    def task_bytes(self, shortcuts: Shortcuts, size: float) -> int:
        """The most memory that a task takes if its piece has up to `size` nodes."""
        tree, up, _ = shortcuts
        n, boundary = len(tree.order), int(tree.boundary_size[tree.cut(size)[0]].max())
        # Beside the rows: links and figures at up to three levels, and results that wait.
        return pattern_bytes(n, 3 * len(up.head), boundary, up.length.dtype) + 250 * n


SUMS = Measure()


def check_options(method: str, r: int | None) -> None:
    """Raise for a bad `method` or `r`."""
    one_of("method", method, METHODS)
    if r is not None:
        positive_integer("r", r)


def choose_plan(
    metric: Metric,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    measure: Measure = SUMS,
) -> Plan:
    """Decide, building the tree and the shortcuts if they are needed."""
    if method == "search":
        return Plan(method, "it was asked for")
    if method != "auto":
        return Plan(
            method, "it was asked for", _levels(metric, method, r, workers, progress, measure)
        )
    if r is None and metric.n < measure.engine_from(metric):
        return Plan("search", "the graph is small")
    if measure.encoding(metric) is None:
        return Plan("search", "the weights span too many magnitudes for fixed point")
    try:
        if not has_small_separators(metric, threads=workers.threads, progress=progress):
            return Plan("search", "the graph has no small separators")
        levels = _levels(metric, "patterns", r, workers, progress, measure)
    except MemoryLimitError as error:
        return Plan("search", str(error))
    return Plan("patterns", "the graph has small separators", levels)


def _levels(
    metric: Metric,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    measure: Measure,
) -> Levels:
    if (encoding := measure.encoding(metric)) is None:
        raise too_wide()
    tree = separator_tree(metric, r or LEAF_SIZE, threads=workers.threads, progress=progress)
    shortcuts = shortcuts_of(
        metric,
        tree,
        encoding.in_lanes(measure.lanes or encoding.length.dtype),
        ties=measure.keeps_ties,
        threads=workers.threads,
        progress=progress,
    )
    merge = method == "patterns"
    shared_out = max(LEAF_SIZE, metric.n // (_TASKS_PER_WORKER * workers.count))
    # Each piece costs a pass over its ancestors' shortcuts, so it should not be smaller than they.
    ancestors = int(tree.depth.sum(dtype=np.int64)) // (1 + metric.n)
    usual = max(measure.piece_size(metric, encoding), ancestors)
    usual *= 1 if merge else _SWEEP_PIECE_FACTOR
    lowest = r or min(usual, shared_out)
    highest = max(lowest, shared_out) if merge else lowest
    highest = _shrink_to_fit(
        partial(measure.task_bytes, shortcuts), highest, r or LEAF_SIZE, workers
    )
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
