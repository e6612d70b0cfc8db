"""Each source's *chain* towards a piece: the sets of boundary nodes within growing radii.

For bottleneck distances a chain has every radius at which the set grows. That is the history of
the source's pattern when arcs are deleted heaviest first (§8.5), found without the deletions.
For sums, a set takes in every node within 1 + `growth` times the distance of its first new one.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.patterns.distinct import distinct_rows
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, offsets
from nx_minorfree.runtime.jit.kernels import inlined, kernel, lowest_bit, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans

_SORTED_PER_CALL = 2**21
_MINIMA_PER_CALL = 2**27
_MOVES = 8  # for each entry of a row, after which it counts as far from sorted


class PieceChains(NamedTuple):
    """All sources' chains towards one piece. Sets are numbered in order of first appearance."""

    length: Indices  # by source: its number of links
    radius: Floats  # by source and link
    name: Indices  # by source and link: the number of the set
    sets: Integers  # by set: a bit for each boundary node, in words
    subset: Indices  # by set: an earlier set within it, or -1


def chains_of(distance: Floats, growth: float) -> PieceChains:
    """The chains for a table with a row for each source and a column for each boundary node."""
    sources, size = distance.shape
    length, order, links = np.empty(sources, np.int32), np.arange(size, dtype=np.uint32), 0
    radius, members = np.empty(distance.size), np.empty((distance.size, -(-size // 64)), np.int64)
    for start, stop in spans(sources, 1 + _SORTED_PER_CALL // (1 + size)):
        rows = slice(start, stop)
        links = _link(distance[rows], growth, order, length[rows], radius, members, links)
        checkpoint()
    name, example = distinct_rows(members[:links])
    opens_chain = np.zeros(links + 1, bool)
    opens_chain[offsets(length)] = True
    subset = np.where(opens_chain[example], np.int32(-1), name[example - 1])
    return PieceChains(length, radius[:links].copy(), name, members[example], subset)


@inlined
def _insertion_pass(order: Indices, key: Floats, gap: int, moves: int) -> bool:
    """Sort the entries that lie `gap` apart. False if that takes more than about `moves`."""
    for place in range(gap, len(order)):
        item, hole = order[uint64(place)], place
        while hole >= gap and key[order[uint64(hole - gap)]] > key[item]:
            order[uint64(hole)] = order[uint64(hole - gap)]
            hole, moves = hole - gap, moves - 1
        order[uint64(hole)] = item
        if moves < 0:
            return False
    return True


@kernel
def _link(
    distance: Floats,
    growth: float,
    order: Indices,
    length: Indices,
    radius: Floats,
    members: Integers,
    link: int,
) -> int:
    """Append each row's chain at `link`, and return the new end.

    Consecutive ranks lie close together, so the previous source's `order` is nearly right.
    Where it is not, Shell's sort takes over.
    """
    size = len(order)
    for source in range(len(distance)):
        row, begin = distance[source], link
        gap = 1 if _insertion_pass(order, row, 1, _MOVES * size) else size
        while gap > 1:
            gap = gap // 3 | 1
            _insertion_pass(order, row, gap, size * size)
        place = 0
        while place < size and row[order[place]] < np.inf:
            for word in range(members.shape[1]):
                members[link, word] = members[link - 1, word] if link > begin else 0
            opening = row[order[place]]
            while place < size:
                node = order[uint64(place)]
                # A quotient, unlike a product, stays precise for the smallest floats.
                if row[node] > opening and (row[node] - opening) / opening > growth:
                    break
                members[uint64(link), node >> 6] |= 1 << (node & 63)
                radius[uint64(link)] = row[node]
                place += 1
            link += 1
        length[source] = link - begin
    return link


def tabulate(chains: PieceChains, onward: Floats, table: Floats) -> None:
    """Give each set, in `table`, the least of its members' rows of `onward`."""
    for start, stop in spans(len(table), 1 + _MINIMA_PER_CALL // (1 + onward.size)):
        _tabulate(chains.sets, chains.subset, onward, table, start, stop)
        checkpoint()


@kernel
def _tabulate(
    sets: Integers, subset: Indices, onward: Floats, table: Floats, start: int, stop: int
) -> None:
    for row in range(start, stop):
        within = subset[row]
        for target in range(table.shape[1]):
            table[row, target] = table[within, target] if within >= 0 else np.inf
        for word in range(sets.shape[1]):
            members = sets[row, word] & ~(sets[within, word] if within >= 0 else 0)
            while members:
                member = 64 * word + lowest_bit(members)
                members &= members - 1
                for target in range(table.shape[1]):
                    table[row, target] = min(table[row, target], onward[member, target])
