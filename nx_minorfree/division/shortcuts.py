"""Shortcuts: a few arcs from and to each node's ancestors that carry all distances.

Every distance is the length of a climb along `up` arcs followed by a descent along `down` arcs.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.fronts import Fronts, eliminate, prune
from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import Adjacency, tails, transpose
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.runtime.arrays import (
    Indices,
    Integers,
    aligned_empty,
    bytes_of,
    infinity,
    offsets,
)
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.simd.lanes import lane_count, padded

_SUBTREES = 16  # about this many are worked on independently, each in its own scratch space
_SUBTREE_NODES = 4096  # unless that would make them smaller than this
_CELLS_PER_CALL = 2048


class Shortcuts(NamedTuple):
    """Both lists are by rank, and name an ancestor's rank as `head`. Lengths are encoded."""

    tree: SeparatorTree
    up: Adjacency  # from each node to some of its ancestors
    down: Adjacency  # to each node from some of its ancestors; `up` itself if symmetric

    def reversed(self) -> "Shortcuts":
        """The shortcuts of the graph with every arc turned round."""
        return Shortcuts(self.tree, self.down, self.up)


def shortcuts_of(
    encoding: Encoding,
    tree: SeparatorTree,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Shortcuts:
    """The shortcuts for some lengths, on a tree of their topology. The encoding keeps them.

    Under an encoding for counting paths they carry every shortest path, and else just one.
    """
    return encoding.memo.get(
        ("shortcuts", id(tree)),  # the value keeps the tree alive
        lambda: _build(encoding, tree, threads, progress or Progress(False)),
    )


def _build(
    encoding: Encoding, tree: SeparatorTree, threads: int | None, progress: Progress
) -> Shortcuts:
    out, n = encoding.arcs, len(tree.order)
    into = out if encoding.symmetric else transpose(out)
    tolerance = -1 if encoding.tolerance is None else encoding.tolerance
    roots, crown = tree.cut(max(_SUBTREE_NODES, n / _SUBTREES))
    fronts = _allocate(tree, 1 if encoding.symmetric else 2, out, roots, crown)
    # A wave is a list of independent runs of cells, each in pre-order.
    ends = np.searchsorted(tree.start, tree.stop[roots]) if n else [1]
    waves = [list(level[np.isin(level, crown), None]) for level in tree.levels()]
    waves = [wave for wave in waves if wave]
    waves.append([np.arange(*run, dtype=np.int32) for run in zip(roots, ends, strict=True)])
    cost = tree.front_size**2
    progress.stage("building shortcuts", 2 * int(cost.sum()))
    deepest = int(tree.depth.max(initial=0)) + 2

    def work(cells: Indices, upward: bool) -> None:
        column, pairs = np.empty(deepest, np.int32), np.empty(2 * deepest, np.int64)
        for start in range(0, len(cells), _CELLS_PER_CALL):
            some = cells[start : start + _CELLS_PER_CALL]
            if upward:
                eliminate(tree, out, into, fronts, some, column, pairs)
            else:
                prune(tree, fronts, some, column, pairs, tolerance)
            progress.advance(int(cost[some].sum()))
            checkpoint()

    for wave in reversed(waves):
        run_all(lambda cells: work(cells[::-1].copy(), True), wave, threads)
    for wave in waves:
        run_all(lambda cells: work(cells.copy(), False), wave, threads)
    fronts = fronts._replace(matrices=fronts.rows[:0])  # which makes room for the lists
    sides = run_all(lambda side: _collect(tree, fronts, side), range(fronts.sides), threads)
    return Shortcuts(tree, sides[0], sides[-1])


def _allocate(
    tree: SeparatorTree, sides: int, arcs: Adjacency, roots: list[int], crown: list[int]
) -> Fronts:
    size, n, dtype = tree.front_size, len(tree.order), arcs.length.dtype
    first, stride = offsets(size), padded(size, dtype)
    own_place = np.arange(n) + (first[1:] - tree.split)[tree.cell]
    row_start = offsets(padded(own_place - first[tree.cell], dtype))
    address, room = _addresses(tree, sides * size * stride, roots, crown)
    beside = bytes_of(tree) + 4 * first[-1] + 30 * len(arcs.head) + 100 * n
    require_memory(
        (room + sides * row_start[-1]) * dtype.itemsize + row_start[-1] + beside,
        f"closing fronts of up to {size.max():,} nodes",
        "use method='auto', which searches instead",
    )
    member = np.full(first[-1], -1, np.int32)
    member[own_place] = np.arange(n)
    member[member < 0] = tree.boundary
    matrices = aligned_empty(room + lane_count(dtype), dtype)
    rows = aligned_empty(sides * row_start[-1], dtype)
    return Fronts(sides, first, member, stride, address, matrices, row_start, rows)


def _addresses(
    tree: SeparatorTree, need: Integers, roots: list[int], crown: list[int]
) -> tuple[Integers, int]:
    """Give top cells a place each, and each subtree a stack with one pair of siblings a level."""
    top = np.zeros(len(need), bool)
    top[roots + crown] = True
    address, stack_top = np.zeros_like(need), np.zeros_like(need)
    for level in tree.levels()[1:]:
        first, second = level[~top[level]].reshape(-1, 2).T
        address[first] = stack_top[tree.parent[first]]
        address[second] = address[first] + need[first]
        stack_top[first] = stack_top[second] = address[second] + need[second]
    stack_start = offsets(np.maximum.reduceat(stack_top, roots))
    address += stack_start[np.searchsorted(roots, np.arange(len(need)), "right") - 1]
    places = stack_start[-1] + offsets(need[top])
    address[top] = places[:-1]
    return address, int(places[-1])


def _collect(tree: SeparatorTree, fronts: Fronts, side: int) -> Adjacency:
    """The finite entries of one side's rows, as arcs."""
    rows = np.split(fronts.rows, fronts.sides)[side]
    finite = np.flatnonzero(rows < infinity(rows.dtype))
    first = np.searchsorted(finite, fronts.row_start)
    to_member = fronts.first[tree.cell] - fronts.row_start[:-1]
    return Adjacency(first, fronts.member[finite + to_member[tails(first)]], rows[finite])
