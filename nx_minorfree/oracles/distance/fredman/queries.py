"""The query of the method "fredman": finding a hidden minimum in O(log n) rounds (§3, §6).

Each round looks up the set of boundary nodes that beat the current one, and moves to one of them:
a random one, or the first in the target's order. No distances are compared.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.oracles.core.record import Record, block_offsets, require
from nx_minorfree.oracles.distance.entries.queries import Directory, EntryIndex
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths
from nx_minorfree.runtime.bits import count_bits
from nx_minorfree.runtime.jit import inlined, int64, kernel, uint64

_DETERMINISTIC = -1


class _Tables(NamedTuple):
    layout: Integers  # by piece: its boundary, its shared entries, and four starts
    outside: Lengths  # by shared entry and boundary node
    vector: Indices  # likewise
    onward: Lengths  # by target and boundary node
    order: Indices  # by target and position
    sets: Array  # by vector and target: a bit for each position
    inside: Lengths  # by interior entry and target


class FredmanIndex(EntryIndex):
    """Answers from a record that a `FredmanBuilder` filled."""

    def __init__(self, record: Record, n: int) -> None:
        super().__init__(record, n)
        targets, entries = self._directory.targets, self._directory.entries
        dtype = self._directory.offset.dtype.name
        boundary = record.indices("pieces.boundary", "int64", len(targets), n + 1)
        shared = record.indices("pieces.shared", "int64", len(targets), entries + 1)
        require((boundary[shared > 0] > 0).all(), "a piece without a boundary is entered")
        vectors = record.indices("pieces.vectors", "int64", len(targets), 2**31)
        by_entry, by_target = block_offsets(shared, boundary), block_offsets(targets, boundary)
        sets = block_offsets(vectors, targets, (boundary + 7) // 8)
        inside = block_offsets(entries - shared, targets)
        starts = (start[:-1] for start in (by_entry, by_target, sets, inside))
        self._tables = _Tables(
            np.column_stack([boundary, shared, *starts]),
            record.array("outside", dtype, int(by_entry[-1])),
            record.runs("vector", "int32", by_entry, vectors),
            record.array("onward", dtype, int(by_target[-1])),
            record.runs("order", "int32", by_target, boundary),
            record.array("sets", "uint8", int(sets[-1])),
            record.array("inside", dtype, int(inside[-1])),
        )
        seed = record.attribute("seed", int, type(None))
        require(seed is None or 0 <= seed < 2**63, "its seed is out of range")
        self._seed = _DETERMINISTIC if seed is None else seed

    def _answer(self, sources: Indices, targets: Indices, found: Integers, effort: Indices) -> None:
        _query(self._directory, self._tables, self.far, self._seed, sources, targets, found, effort)


@inlined
def _random_below(seed: int, pair: int, rounds: int, count: int) -> int:
    """A choice that depends on its arguments alone, so threads share no state (SplitMix64)."""
    bits = uint64(seed)
    for word in pair, rounds:
        bits += uint64(word + 1) * uint64(0x9E3779B97F4A7C15)
        bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int64(((bits >> uint64(32)) * uint64(count)) >> uint64(32))


@inlined
def _member(sets: Array, start: int, skip: int) -> int:
    """The position of a set's member, after `skip` earlier ones."""
    at = start
    while skip >= count_bits(int64(sets[at])):
        skip -= count_bits(int64(sets[at]))
        at += 1
    bits = int64(sets[at])
    for _ in range(skip):
        bits &= bits - 1
    return 8 * (at - start) + count_bits((bits & -bits) - 1)


@kernel
def _query(
    directory: Directory,
    tables: _Tables,
    far: int,
    seed: int,
    sources: Indices,
    targets: Indices,
    found: Integers,
    rounds: Indices,
) -> None:
    for pair in range(len(found)):
        piece, column = int64(directory.piece[targets[pair]]), directory.column[targets[pair]]
        at = piece * len(directory.piece) + sources[pair]
        if directory.offset[at] >= far:
            continue
        layout, entry, columns = tables.layout[piece], directory.entry[at], directory.targets[piece]
        size, shared, width = layout[0], layout[1], (layout[0] + 7) >> 3
        if entry >= shared:
            found[pair] = tables.inside[layout[5] + (entry - shared) * columns + column]
            continue
        mine, theirs = layout[2] + entry * size, layout[3] + column * size
        name = (int64(sources[pair]) << 32) + targets[pair]
        position = node = done = 0
        if seed != _DETERMINISTIC:
            position = _random_below(seed, name, done, size)
        while position < size and done < size:  # only a crafted file would exceed either
            node = tables.order[theirs + position]
            better = layout[4] + (tables.vector[mine + node] * columns + column) * width
            done, count = done + 1, 0
            for byte in tables.sets[better : better + width]:
                count += count_bits(int64(byte))
            if count == 0:
                break
            skip = 0 if seed == _DETERMINISTIC else _random_below(seed, name, done, count)
            position = _member(tables.sets, better, skip)
        way = int64(tables.outside[mine + node]) + tables.onward[theirs + node]
        found[pair], rounds[pair] = min(far, directory.offset[at] + min(way, far)), done
