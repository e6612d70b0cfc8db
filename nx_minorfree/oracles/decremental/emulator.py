"""The decremental emulator of §8.4, as the elimination graph of the separator tree.

An *arc* joins a node to an earlier member of its front, in either direction. It is alive while
the graph has a path between its ends through later nodes only, that is, while its own edge or a
triangle with a later node *supports* it. Support comes from later nodes alone, so it cannot be
circular and counting it is enough. Every path becomes one climb followed by one descent.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, offsets
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint64
from nx_minorfree.runtime.parallel.progress import Progress

# The bits of an arc's status. It stays ALIVE until its own triangles have been told of its death.
ALIVE, HAS_EDGE = 1, 2
UP, DOWN = range(2)  # an arc's side of its pair
_TRIANGLES_PER_CALL = 30_000_000


class Emulator(NamedTuple):
    """Nodes are ranks. Pair p has the arcs 2p, up to the earlier node, and 2p + 1, down from it."""

    first_pair: Integers  # (n + 1,) a node has a pair for each earlier member of its front
    front: Integers  # (n,) where the node's front starts in `member`
    member: Indices
    columns: Integers  # (n,) where the table of the node's front starts in `column`
    column: Indices  # by an ancestor's depth: its place in the front
    depth: Indices  # (n,)
    support: Indices  # by arc
    status: Array  # by arc, uint8
    dying: Integers  # a stack of (later end << 32) + place among that node's arcs; [0] its height


class Arcs(NamedTuple):
    """Some arcs of the emulator that all lead up, or all down."""

    number: Integers
    later: Indices
    earlier: Indices

    def where(self, chosen: Flags) -> "Arcs":
        return Arcs(self.number[chosen], self.later[chosen], self.earlier[chosen])


def front_places(tree: SeparatorTree) -> Integers:
    """Each rank's place in its own front, which is its number of pairs."""
    return np.arange(len(tree.order)) + (tree.boundary_size - tree.start)[tree.cell]


def table_sizes(tree: SeparatorTree) -> Integers:
    """The depth of each cell's last own node, plus one."""
    sizes = np.zeros(len(tree.start), np.int64)
    np.maximum.at(sizes, tree.cell, tree.depth.astype(np.int64) + 1)
    return sizes


def build_emulator(
    tree: SeparatorTree, tail: Indices, head: Indices, progress: Progress
) -> Emulator:
    """The emulator of the graph with these arcs, which are distinct and no loops."""
    n, place = len(tree.order), front_places(tree)
    front, columns, first_pair = (
        offsets(sizes) for sizes in (tree.front_size, table_sizes(tree), place)
    )
    member = np.full(front[-1], -1, np.int32)
    member[front[tree.cell] + place] = np.arange(n)
    member[member < 0] = tree.boundary
    owner = tails(front)
    entry = np.flatnonzero((tree.split > tree.start)[owner])
    column = np.zeros(columns[-1], np.int32)
    column[columns[owner[entry]] + tree.depth[member[entry]]] = entry - front[owner[entry]]
    front, columns = front[tree.cell], columns[tree.cell]

    later, earlier = np.maximum(tail, head), np.minimum(tail, head)
    edges = 2 * (first_pair[later] + column[columns[later] + tree.depth[earlier]]) + (tail < head)
    support, status = (np.zeros(2 * first_pair[-1], kind) for kind in (np.int32, np.uint8))
    support[edges], status[edges] = 1, HAS_EDGE
    emulator = Emulator(
        first_pair, front, member, columns, column, tree.depth, support, status, np.zeros(1, int)
    )
    cost = offsets(place**2)
    cuts = np.searchsorted(cost, np.arange(0, cost[-1], _TRIANGLES_PER_CALL)).tolist()
    progress.stage("counting supports", int(cost[-1]))
    scratch = np.empty((2, place.max(initial=0)), np.int32)
    for start, stop in reversed(list(zip(cuts, [*cuts[1:], n], strict=False))):
        _count_triangles(emulator, start, stop, *scratch)
        progress.advance(int(cost[stop] - cost[start]))
    status[support > 0] |= ALIVE
    return emulator._replace(dying=np.zeros(np.count_nonzero(support) + 1, np.int64))


def living_arcs(emulator: Emulator, side: int) -> Arcs:
    """The arcs on the side UP or DOWN that are alive."""
    pair = np.flatnonzero(emulator.support[side::2])
    later = tails(np.searchsorted(pair, emulator.first_pair))
    earlier = emulator.member[pair + (emulator.front - emulator.first_pair[:-1])[later]]
    return Arcs(2 * pair + side, later, earlier)


@kernel
def _count_triangles(
    emulator: Emulator, start: int, stop: int, depths: Indices, ways: Indices
) -> None:
    """Let the nodes from `stop - 1` down to `start` support the arcs between their neighbours."""
    first_pair, front, member, columns, column, depth, support, _, _ = emulator
    for node in range(stop - 1, start - 1, -1):
        count = 0
        for pair in range(first_pair[node], first_pair[node + 1]):
            up, down = support[2 * pair] > 0, support[2 * pair + 1] > 0
            if up or down:
                other = member[front[node] + pair - first_pair[node]]
                row, table = first_pair[other], columns[other]
                for earlier in range(uint64(count)):
                    arc = 2 * (row + column[uint64(table + depths[earlier])])
                    support[uint64(arc)] += down & ways[earlier]
                    support[uint64(arc + 1)] += up & (ways[earlier] >> 1)
                depths[count], ways[count] = depth[other], up + 2 * down
                count += 1


@inlined
def _place(emulator: Emulator, tail: int, head: int) -> tuple[int, int]:
    """An arc's later end, and its place among that node's arcs."""
    later, earlier = max(tail, head), min(tail, head)
    entry = emulator.columns[uint64(later)] + emulator.depth[uint64(earlier)]
    return later, 2 * emulator.column[uint64(entry)] + (tail < head)


@inlined
def _weaken(emulator: Emulator, node: int, place: int) -> None:
    arc = uint64(2 * emulator.first_pair[uint64(node)] + place)
    emulator.support[arc] -= 1
    if emulator.support[arc] == 0:
        emulator.dying[0] += 1
        emulator.dying[emulator.dying[0]] = (node << 32) + place


@inlined
def withdraw_edge(emulator: Emulator, tail: int, head: int) -> None:
    """Take away the support of one of the graph's own arcs. Doing so again changes nothing."""
    node, place = _place(emulator, tail, head)
    arc = 2 * emulator.first_pair[node] + place
    if emulator.status[arc] & HAS_EDGE:
        emulator.status[arc] = ALIVE
        _weaken(emulator, node, place)


@inlined
def bury_arc(emulator: Emulator) -> tuple[int, int]:
    """Break the triangles of one dying arc. Returns the arc and the work done."""
    entry = emulator.dying[emulator.dying[0]]
    emulator.dying[0] -= 1
    node, place = entry >> 32, entry & 0xFFFFFFFF
    row, front, side = 2 * emulator.first_pair[node], emulator.front[node], place & 1
    emulator.status[row + place] = 0
    end = emulator.member[front + (place >> 1)]
    pairs = emulator.first_pair[node + 1] - emulator.first_pair[node]
    for column in range(pairs):
        if emulator.status[uint64(row + 2 * column + 1 - side)] and column != place >> 1:
            other = emulator.member[uint64(front + column)]
            later, above = _place(emulator, end if side else other, other if side else end)
            _weaken(emulator, later, above)
    return row + place, pairs
