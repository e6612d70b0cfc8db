"""Distances from many nodes to a few at once, by two sweeps over shortcuts and with no search.

Nodes are eliminated from the last rank to the first, as in division/shortcuts.py. That module
rests on sums of integers; this one takes floats of any range, for sums or bottlenecks.

Every distance is that of a climb followed by a descent. By induction on the later of the two ends:
a path leaves it for an earlier node along one of its shortcuts, and a shortcut is dropped only if
a kept one, followed by a path between earlier nodes, is as good.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import Adjacency, tails
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, Integers, offsets
from nx_minorfree.runtime.jit.kernels import inlined, kernel, subroutine, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.search.semiring import join

_STEPS_PER_CALL = 2**25


class Hierarchy(NamedTuple):
    """Both lists are by rank, and name an ancestor's rank as `head`."""

    up: Adjacency  # from each node
    down: Adjacency  # to each node
    bottleneck: bool


class _Fronts(NamedTuple):
    """A matrix of lengths on each cell's front. A *slot* is one node of one front."""

    first: Integers  # (cells + 1,) into the slots
    cell: Indices  # by slot
    member: Indices  # by slot: the rank, ascending in a front
    inherited: Integers  # by slot: its place in the parent's front, or -1 for a cell's own node
    parent: Indices  # (cells,)
    address: Integers  # (cells + 1,) into `matrices`
    matrices: Floats


def hierarchy_bytes(tree: SeparatorTree) -> int:
    """About the most memory that `hierarchy_of` takes."""
    return int((tree.front_size * (8 * tree.front_size + 64)).sum())


def hierarchy_of(tree: SeparatorTree, arcs: Adjacency, bottleneck: bool) -> Hierarchy:
    """The shortcuts of arcs that are given by rank, with float64 lengths."""
    fronts, n = _fronts(tree, arcs), len(tree.order)
    call = offsets(tree.front_size[fronts.cell] ** 2)[:-1] // _STEPS_PER_CALL
    runs = list(pairwise([*np.flatnonzero(np.diff(call, prepend=-1)).tolist(), len(call)]))
    for start, stop in reversed(runs):
        _eliminate(fronts, start, stop, bottleneck)
        checkpoint()
    room = int((tree.front_size * (tree.split - tree.start)).sum())
    sides = [
        Adjacency(np.zeros(n + 1, np.int64), np.empty(room, np.int32), np.empty(room))
        for _ in range(2)
    ]
    entries = np.empty(tree.front_size.max())
    for start, stop in runs:
        _prune(fronts, start, stop, bottleneck, entries, *sides)
        checkpoint()
    up, down = (
        Adjacency(first, head[: first[-1]].copy(), length[: first[-1]].copy())
        for first, head, length in sides
    )
    return Hierarchy(up, down, bottleneck)


def _fronts(tree: SeparatorTree, arcs: Adjacency) -> _Fronts:
    """Matrices that hold each arc in the cell that owns its later end."""
    size, n = tree.front_size, len(tree.order)
    first, address = offsets(size), offsets(size**2)
    cell = tails(first)
    on_boundary = np.arange(len(cell)) - first[cell] < tree.boundary_size[cell]
    member = np.empty(len(cell), np.int32)
    member[on_boundary], member[~on_boundary] = tree.boundary, np.arange(n)
    keys = cell * np.int64(n) + member

    def place(cells: Indices, ranks: Indices) -> Integers:
        return np.searchsorted(keys, cells * np.int64(n) + ranks) - first[cells]

    inherited = np.full(len(cell), -1, np.int64)
    inherited[on_boundary] = place(tree.parent[cell[on_boundary]], tree.boundary)
    matrices, tail = np.full(address[-1], np.inf), tails(arcs.first)
    owner = tree.cell[np.maximum(tail, arcs.head)]
    row_start = address[owner] + size[owner] * place(owner, tail)
    matrices[row_start + place(owner, arcs.head)] = arcs.length
    return _Fronts(first, cell, member, inherited, tree.parent, address, matrices)


@inlined
def _parent_row(fronts: _Fronts, slot: int) -> int:
    """Where a boundary node's row starts in the parent's matrix."""
    parent = fronts.parent[fronts.cell[slot]]
    size = fronts.first[parent + 1] - fronts.first[parent]
    return fronts.address[parent] + size * fronts.inherited[slot]


@inlined
def _relax(
    table: Floats, row: int, length: float, other: int, columns: int, bottleneck: bool
) -> None:
    """Lower one row to what an arc of this length, followed by another row, gives."""
    for column in range(uint64(columns)):
        through = join(length, table[uint64(other), column], bottleneck)
        table[uint64(row), column] = min(table[uint64(row), column], through)


@kernel
def _eliminate(fronts: _Fronts, start: int, stop: int, bottleneck: bool) -> None:
    """Last slot first: bypass a cell's own nodes, then hand its boundary's rows to the parent."""
    for slot in range(stop - 1, start - 1, -1):
        cell = fronts.cell[slot]
        first, size = fronts.first[cell], fronts.first[cell + 1] - fronts.first[cell]
        matrix = fronts.matrices[fronts.address[cell] :][: size * size].reshape(size, size)
        node, place = slot - first, fronts.inherited[first : first + size]
        if place[node] < 0:
            for row in range(node):
                if matrix[row, node] < np.inf:
                    _relax(matrix, row, matrix[row, node], node, node, bottleneck)
        else:
            above = fronts.matrices[_parent_row(fronts, slot) :]
            for other in range(size):
                if place[other] >= 0:
                    above[place[other]] = min(above[place[other]], matrix[node, other])


@kernel
def _prune(
    fronts: _Fronts,
    start: int,
    stop: int,
    bottleneck: bool,
    entries: Floats,
    up: Adjacency,
    down: Adjacency,
) -> None:
    """First slot first: make the matrices exact, and list the shortcuts that this takes."""
    for slot in range(start, stop):
        cell = fronts.cell[slot]
        first, size = fronts.first[cell], fronts.first[cell + 1] - fronts.first[cell]
        matrix = fronts.matrices[fronts.address[cell] :][: size * size].reshape(size, size)
        node, place = slot - first, fronts.inherited[first : first + size]
        if place[node] < 0:
            _keep_needed(matrix, fronts.member[first : slot + 1], bottleneck, entries, up)
            _keep_needed(matrix.T, fronts.member[first : slot + 1], bottleneck, entries, down)
        else:
            above = fronts.matrices[_parent_row(fronts, slot) :]
            for other in range(size):
                if place[other] >= 0:
                    matrix[node, other] = above[place[other]]


@subroutine
def _keep_needed(
    matrix: Floats, member: Indices, bottleneck: bool, entries: Floats, kept: Adjacency
) -> None:
    """Make the last member's row exact, given that the matrix is among the earlier ones.

    It keeps its shortest entry that beats what it knows, learns the distances that go that way,
    and repeats.
    """
    node = len(member) - 1
    for other in range(node):
        entries[other], matrix[node, other] = matrix[node, other], np.inf
    matrix[node, node], arc = 0, kept.first[member[node]]
    while True:
        best, length = -1, np.inf
        for other in range(node):
            if entries[other] < min(length, matrix[node, other]):
                best, length = other, entries[other]
        if best < 0:
            break
        _relax(matrix, node, length, best, node, bottleneck)
        kept.head[arc], kept.length[arc] = member[best], length
        arc += 1
    kept.first[member[node] + 1] = arc


def distances_to(hierarchy: Hierarchy, sources: Indices, targets: Indices) -> Floats:
    """A row for each source and a column for each target.

    The sources ascend, and include the targets and all of their own ancestors.
    """
    up, down, bottleneck = hierarchy
    row = np.empty(len(up.first) - 1, np.int32)
    row[sources] = np.arange(len(sources))
    table = np.full((len(sources), len(targets)), np.inf)
    table[row[targets], np.arange(len(targets))] = 0
    reaches = np.zeros(len(sources), bool)
    reaches[row[targets]] = True
    _descend(down, sources, row, reaches, bottleneck, table)
    steps_per_source = 1 + len(targets) * len(up.head) // max(1, len(row))
    for start, stop in spans(len(sources), 1 + _STEPS_PER_CALL // steps_per_source):
        _climb(up, sources[start:stop], row, bottleneck, table)
        checkpoint()
    return table


@kernel
def _descend(
    down: Adjacency, sources: Indices, row: Indices, reaches: Flags, bottleneck: bool, table: Floats
) -> None:
    for place in range(len(sources) - 1, -1, -1):
        if reaches[place]:
            for arc in range(down.first[sources[place]], down.first[sources[place] + 1]):
                above = row[down.head[arc]]
                _relax(table, above, down.length[arc], place, table.shape[1], bottleneck)
                reaches[above] = True


@inlined
def _step(up: Adjacency, row: Indices, arc: int) -> tuple[float, int]:
    """A shortcut's length, and the row of its head."""
    return up.length[uint64(arc)], uint64(row[up.head[uint64(arc)]])


@kernel
def _climb(up: Adjacency, sources: Indices, row: Indices, bottleneck: bool, table: Floats) -> None:
    """Rows are short, so four shortcuts share a pass over one. Repeating the last does no harm."""
    for source in sources:
        own, last = uint64(row[source]), up.first[source + 1] - 1
        for arc in range(up.first[source], last + 1, 4):
            a, b = _step(up, row, arc), _step(up, row, min(arc + 1, last))
            c, d = _step(up, row, min(arc + 2, last)), _step(up, row, min(arc + 3, last))
            for column in range(uint64(table.shape[1])):
                table[own, column] = min(
                    table[own, column],
                    join(a[0], table[a[1], column], bottleneck),
                    join(b[0], table[b[1], column], bottleneck),
                    join(c[0], table[c[1], column], bottleneck),
                    join(d[0], table[d[1], column], bottleneck),
                )
