"""Building the separator tree, one level of cuts at a time."""

import math

import numpy as np

from nx_minorfree.division.bisection import NARROW, Bisector
from nx_minorfree.division.skeleton import Skeleton, skeleton_of
from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.topology import Topology
from nx_minorfree.runtime.arrays import Indices, Integers, Unsigned, offsets
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory

LEAF_SIZE = 24
_BATCH = 4096, 32768  # the fewest and most nodes whose cells are cut in one task
_SMALL_SEPARATOR = 8  # in units of √n; planar graphs need at most 2.9, and a 100³ lattice 7.5

# The columns of a table of cells. One that is still to be cut owns positions up to _SPLIT so far.
_START, _SPLIT, _STOP, _SHAPE = range(4)


class _LargeSeparatorError(Exception):
    """Dissection was given up at a separator of the size in `args`."""


def separator_tree(
    topology: Topology,
    leaf_size: int = LEAF_SIZE,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> SeparatorTree:
    """The tree, however large its separators. It is kept for as long as the topology is."""
    leaf_size = min(leaf_size, LEAF_SIZE)
    return topology.memo.get(
        ("tree", leaf_size), lambda: _dissect(topology, leaf_size, math.inf, threads, progress)
    )


def has_small_separators(
    topology: Topology, *, threads: int | None = None, progress: Progress | None = None
) -> bool:
    """Whether the graph suits the method. Builds its tree, but stops at a large separator."""
    return oversized_separator(topology, threads, progress) is None


def oversized_separator(
    topology: Topology, threads: int | None = None, progress: Progress | None = None
) -> int | None:
    """The size of a separator or front that is too large for the method, if there is one."""
    memo, key = topology.memo, ("tree", LEAF_SIZE)
    limit = LEAF_SIZE + min(_SMALL_SEPARATOR * math.sqrt(topology.n), topology.n / 8)

    def decide() -> int | None:
        try:
            tree = memo.get(key, lambda: _dissect(topology, LEAF_SIZE, limit, threads, progress))
        except _LargeSeparatorError as error:
            return int(error.args[0])
        separator, front = int((tree.split - tree.start).max()), int(tree.front_size.max())
        return separator if separator > limit else front if front > 2 * limit else None

    return memo.get("oversized separator", decide)


def _dissect(
    topology: Topology, leaf_size: int, limit: float, threads: int | None, progress: Progress | None
) -> SeparatorTree:
    n = topology.n
    _require_room(n, topology.m, leaf_size)
    progress = progress or Progress(False)
    progress.stage("finding separators", n * math.log2(1 + n / leaf_size) * 1.15)
    skeleton = skeleton_of(topology)
    _require_room(n, len(skeleton.neighbour), leaf_size)  # a one-way arc has become two
    cells, uncut, position = _cut_into_cells(skeleton, leaf_size, limit, threads, progress)
    return _assemble(cells, skeleton.node, uncut, position)


def _require_room(n: int, arcs: int, leaf_size: int) -> None:
    """Refuse a tree that might not fit in memory. All sizes are in bytes."""
    cutting = 130 * n + 24 * arcs  # three skeletons, the bisector's scratch and one coarse level
    cells = 240 * n / leaf_size  # the smaller the leaves, the more cells: up to two for each node
    fixed = 2**17  # the thread pool, and the spare room in the heaps
    require_memory(cutting + cells + fixed, f"the separator tree of {n:,} nodes")


def _cut_into_cells(
    skeleton: Skeleton, leaf_size: int, limit: float, threads: int | None, progress: Progress
) -> tuple[Integers, Skeleton, Unsigned]:
    """Reorder the skeleton. Returns the cells, an uncut copy, and each node's position in that.

    The bisector's scratch is freed on return, which makes room to assemble the tree.
    """
    n, bisector = len(skeleton.node), Bisector(skeleton, limit)

    def cut(cells: Integers) -> tuple[Integers, Integers]:
        runs = cells[:, [_SPLIT, _STOP]].astype(np.uint32, order="C")
        sides, shape = bisector.cut(runs, cells[:, _SHAPE])
        progress.advance(int(np.diff(runs).sum()))
        return _descend(cells, sides, shape)

    finished, batch_size = [], np.clip(n // 12, *_BATCH)
    pending = np.array([[0, 0, n, NARROW]], np.int64)
    while len(pending):
        leaf = pending[:, _STOP] - pending[:, _SPLIT] <= leaf_size
        pending[leaf, _SPLIT] = pending[leaf, _STOP]
        finished.append(pending[leaf])
        pending = pending[~leaf]
        if len(pending):
            batch = offsets(pending[:, _STOP] - pending[:, _SPLIT])[:-1] // batch_size
            batches = np.split(pending, np.flatnonzero(np.diff(batch)) + 1)
            done, children = zip(*run_all(cut, batches, threads), strict=True)
            finished.append(np.concatenate(done))
            pending = np.concatenate(children)
            pending = pending[np.argsort(pending[:, _START])]
            for cells in finished[-1], pending:
                if (largest := (cells[:, _SPLIT] - cells[:, _START]).max(initial=0)) > limit:
                    raise _LargeSeparatorError(largest)
    return np.concatenate(finished), bisector.uncut, bisector.origin


def _descend(cells: Integers, sides: Integers, shape: Integers) -> tuple[Integers, Integers]:
    """The cells that their cuts have finished, and the cells to cut next."""
    first, second = sides.T
    stop = cells[:, _STOP]
    cells = np.column_stack([cells[:, _START], first, stop, shape])
    divided = (first < second) & (second < stop)  # if not, the one side is cut again
    children = [
        np.column_stack([low, low, high, shape])[divided]
        for low, high in ((first, second), (second, stop))
    ]
    return cells[divided], np.concatenate([*children, cells[~divided]])


def _assemble(
    cells: Integers, order: Indices, uncut: Skeleton, position: Unsigned
) -> SeparatorTree:
    cells = cells[np.lexsort((-cells[:, _STOP], cells[:, _START]))]
    start, split, stop = (cells[:, column].astype(np.int32) for column in (_START, _SPLIT, _STOP))
    n, count = len(order), len(cells)
    inner = np.flatnonzero(split < stop)
    second, parent = np.full(count, -1, np.int32), np.full(count, -1, np.int32)
    second[inner] = np.searchsorted(start, stop[inner + 1])
    parent[inner + 1] = parent[second[inner]] = inner
    # Each cell deepens the ranks of its subtree by the number of its nodes that precede them.
    depth = np.arange(n) - np.cumsum(np.bincount(stop, split - start, n + 1))[:n]
    cell = np.repeat(np.arange(count, dtype=np.int32), split - start)
    # Within a cell, nodes of high degree go first: that leaves fewer shortcuts.
    degree = (uncut.end - uncut.begin)[position[order]]
    order = order[np.argsort(cell * np.int64(n) - degree, kind="stable")]
    rank = np.empty(n, np.int32)
    rank[order] = np.arange(n)

    links = uncut, position[order], cell[rank[uncut.node]], parent, cell
    free = np.zeros(count, np.int64)
    _list_boundaries(*links, np.full(count, -1, np.int32), free, np.empty(0, np.int32))
    first = offsets(free)
    boundary = np.empty(first[-1], np.int32)
    _list_boundaries(*links, np.full(count, -1, np.int32), first[:-1].copy(), boundary)
    return SeparatorTree(
        order,
        rank,
        depth.astype(np.int32),
        cell,
        parent,
        second,
        start,
        split,
        stop,
        first,
        boundary,
    )


@kernel
@steps.completes(steps.TREE)
def _list_boundaries(
    graph: Skeleton,
    position: Unsigned,
    cell_at: Indices,
    parent: Indices,
    cell: Indices,
    latest: Indices,
    free: Integers,
    boundary: Indices,
) -> None:
    """Enter each rank in the cells between it and its later neighbours; with no room, count."""
    for rank in range(len(position)):
        for arc in range(graph.begin[position[rank]], graph.end[position[rank]]):
            below = cell_at[graph.neighbour[arc]]
            while below > cell[rank] and latest[below] != rank:
                latest[below] = rank
                if len(boundary):
                    boundary[free[below]] = rank
                free[below] += 1
                below = parent[below]
