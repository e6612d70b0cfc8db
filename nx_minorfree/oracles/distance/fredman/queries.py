"""The query of the method "fredman": finding a hidden minimum in O(log n) rounds (§3, §6).

Each round looks up the set of boundary nodes that beat the current one, and moves to one of them:
a random one, or the first in the target's order. No distances are compared.

A round reads one word of its set's row of bits, and so takes constant time. For rows of several
words, opening the oracle lists the *occupied* ones, which hold a member. The random query draws an
occupied word and then a member of it. That gives each member at least 1/64 of an even chance,
which keeps the expected rounds logarithmic; as the order is random, on average it is an even one.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.oracles.core.record import Record, block_offsets, require
from nx_minorfree.oracles.distance.entries.queries import Directory, EntryIndex
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, lowest_bit, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.simd.bits import count_bits

_DETERMINISTIC = -1
_WORD_BYTES = 8
_BYTES_PER_CALL = 2**24

# One piece's sizes, and where its block of each table starts. Queries read them all together.
_LAYOUT = np.dtype(
    [
        ("boundary", np.int64),
        ("shared", np.int64),  # entries
        ("width", np.int64),  # of a set, in bytes
        ("list_length", np.int64),  # of a set in `occupied`, or 0 if one word holds it
        ("outside", np.int64),  # and `vector`
        ("onward", np.int64),  # and `order`
        ("sets", np.int64),
        ("occupied", np.int64),
        ("inside", np.int64),
    ]
)


class _Tables(NamedTuple):
    layout: Array  # by piece: a `_LAYOUT`
    outside: Lengths  # by shared entry and boundary node
    vector: Indices  # likewise
    onward: Lengths  # by target and boundary node
    order: Indices  # by target and position
    sets: Array  # by vector and target: a bit for each position
    occupied: Array  # likewise: the number of occupied words, and then their places in the row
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
        width, words = (boundary + 7) // 8, (boundary + 63) // 64
        list_length = np.where(words > 1, 1 + words, 0)
        sets = block_offsets(vectors, targets, width)
        occupied = block_offsets(vectors, targets, list_length)
        inside = block_offsets(entries - shared, targets)
        layout = np.empty(len(targets), _LAYOUT)
        layout["boundary"], layout["shared"] = boundary, shared
        layout["width"], layout["list_length"] = width, list_length
        layout["outside"], layout["onward"] = by_entry[:-1], by_target[:-1]
        layout["sets"], layout["occupied"], layout["inside"] = sets[:-1], occupied[:-1], inside[:-1]
        self._tables = tables = _Tables(
            layout,
            record.array("outside", dtype, int(by_entry[-1])),
            record.runs("vector", "int32", by_entry, vectors),
            record.array("onward", dtype, int(by_target[-1])),
            record.runs("order", "int32", by_target, boundary),
            record.array("sets", "uint8", int(sets[-1])),
            np.zeros(occupied[-1], np.uint16),
            record.array("inside", dtype, int(inside[-1])),
        )
        for piece in np.flatnonzero(list_length):
            rows = tables.sets[sets[piece] : sets[piece + 1]]
            lists = tables.occupied[occupied[piece] : occupied[piece + 1]]
            _list_occupied(rows, int(width[piece]), lists, int(list_length[piece]))
        self.derived_bytes = tables.occupied.nbytes
        seed = record.attribute("seed", int, type(None))
        require(seed is None or 0 <= seed < 2**63, "its seed is out of range")
        self._seed = _DETERMINISTIC if seed is None else seed

    def _answer(self, sources: Indices, targets: Indices, found: Integers, effort: Indices) -> None:
        _query(self._directory, self._tables, self.far, self._seed, sources, targets, found, effort)


def _list_occupied(rows: Array, width: int, lists: Array, length: int) -> None:
    """Fill one piece's lists, which start as zeros."""
    for low, high in spans(len(rows) // width, 1 + _BYTES_PER_CALL // width):
        _scan(rows[low * width : high * width], width, lists[low * length : high * length], length)
        checkpoint()


@kernel
def _scan(rows: Array, width: int, lists: Array, length: int) -> None:
    for row in range(len(rows) // width):
        count = 0
        for place in range(length - 1):
            if _word(rows, row * width, width, place):
                count += 1
                lists[row * length + count] = place
        lists[row * length] = count


@inlined
def _word(sets: Array, start: int, width: int, place: int) -> int:
    """One word of the row at `start`. Rows are whole bytes, so the last word may be short."""
    bits, first = uint64(0), place * _WORD_BYTES
    for byte in range(min(_WORD_BYTES, width - first)):
        bits |= uint64(sets[start + first + byte]) << uint64(8 * byte)
    return int64(bits)


@inlined
def _random_below(seed: int, pair: int, draw: int, count: int) -> int:
    """A choice that depends on its arguments alone, so threads share no state (SplitMix64)."""
    bits = uint64(seed)
    for word in pair, draw:
        bits += uint64(word + 1) * uint64(0x9E3779B97F4A7C15)
        bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int64(((bits >> uint64(32)) * uint64(count)) >> uint64(32))


@inlined
def _select(bits: int, skip: int) -> int:
    """The position of a set bit, after `skip` lower ones."""
    position = 0
    for half in 32, 16, 8, 4, 2, 1:
        lower = count_bits((bits >> position) & ((1 << half) - 1))
        beyond = int64(skip >= lower)
        position, skip = position + beyond * half, skip - beyond * lower
    return position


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
        size, shared, width = layout["boundary"], layout["shared"], layout["width"]
        if entry >= shared:
            found[pair] = tables.inside[layout["inside"] + (entry - shared) * columns + column]
            continue
        mine, theirs = layout["outside"] + entry * size, layout["onward"] + column * size
        name = (int64(sources[pair]) << 32) + targets[pair]
        position = node = done = 0
        if seed != _DETERMINISTIC:
            position = _random_below(seed, name, done, size)
        while position < size and done < size:  # only a crafted file would exceed either
            node = tables.order[theirs + position]
            better = tables.vector[mine + node] * columns + column
            done, place = done + 1, 0
            if layout["list_length"]:  # an empty set's list leads to word 0, which is empty too
                listed, skip = layout["occupied"] + better * layout["list_length"], 0
                if seed != _DETERMINISTIC:
                    skip = _random_below(seed, name, size + done, int64(tables.occupied[listed]))
                place = int64(tables.occupied[listed + 1 + skip])
            bits = _word(tables.sets, layout["sets"] + better * width, width, place)
            if bits == 0:
                break
            if seed == _DETERMINISTIC:
                bit = lowest_bit(bits)
            else:
                bit = _select(bits, _random_below(seed, name, done, count_bits(bits)))
            position = 64 * place + bit
        way = int64(tables.outside[mine + node]) + tables.onward[theirs + node]
        found[pair], rounds[pair] = min(far, directory.offset[at] + min(way, far)), done
