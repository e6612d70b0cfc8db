"""Every source's distances to one piece's boundary, with equal patterns merged (§4.1, §7.2.1).

A source's distances are the least, over its `up` shortcuts, of an ancestor's plus the shortcut's
length. So one pass in rank order builds each source's pattern from earlier patterns, and a source
whose shortcuts all lead to one pattern has that pattern at no cost.

Sources that share a pattern towards a piece share one towards every part of it. The pass
therefore also yields a smaller set of sources, one per pattern, for the same pass on those parts.
"""

import sys
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths, aligned_empty, infinity
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.runtime.simd import lanes

NO_PATTERN = -1  # of a source outside the piece that cannot reach it
_CACHED_SLOTS, _PROBES = 2**16, 3  # of a hash table that stays in the processor's cache
# An odd multiplier per word. Hashes only find candidates: rows are always compared in full.
HASH_KEYS = np.random.default_rng(0).integers(0, 2**31, 512, np.int32) | 1


class NoRoomError(Exception):
    """A piece has more patterns than the memory that was set aside can hold."""


class Sources(NamedTuple):
    """Nodes whose distances are wanted, each defined by links to earlier ones.

    Towards the piece at hand, a source's distance is the least, over its links, of the link's
    length plus the linked source's distance, unless a plain descent from it is shorter.
    """

    rank: Indices  # ascending
    links: Adjacency  # among sources; lengths are int64, and may be negative


class Patterns(NamedTuple):
    """The patterns of some sources towards one piece.

    The first source to show a pattern represents it. A source in the piece's interior always
    gets a pattern of its own, because the boundary does not decide its distances.
    """

    pattern: Indices  # by source, or NO_PATTERN
    shift: Integers  # by source: how much farther than the representative it is from every target
    representatives: Sources  # by pattern
    offset: Integers  # by pattern: the representative's distance to the boundary, or infinity
    rows: Lengths  # by pattern, `stride` apart: its distances to the boundary, less the offset
    stride: int

    def without_rows(self) -> "Patterns":
        """The same without a hold on the finder's memory."""
        return self._replace(rows=self.rows[:0].copy())


def all_sources(shortcuts: Shortcuts) -> Sources:
    """Every node, linked by its shortcuts."""
    up = shortcuts.up
    ranks = np.arange(len(up.first) - 1, dtype=np.int32)
    return Sources(ranks, up._replace(length=up.length.astype(np.int64)))


def pattern_bytes(sources: int, links: int, boundary: int, dtype: np.dtype) -> int:
    """The most memory that finding patterns can take."""
    return sources * (lanes.padded(boundary + 1, dtype) * dtype.itemsize + 80) + 12 * links


class PatternFinder:
    """Finds patterns piece after piece. Each result's `rows` last until the next call.

    They may take `room` bytes. The system supplies those pages only as patterns fill them.
    With `forgetful`, a row is compared only with recent ones among very many, so a pattern may
    be listed twice. That is faster, and rare, as equal rows mostly belong to neighbours.
    """

    def __init__(
        self,
        shortcuts: Shortcuts,
        *,
        merge: bool = True,
        room: int = sys.maxsize,
        forgetful: bool = False,
    ) -> None:
        self._shortcuts, self._merge, self._room = shortcuts, merge, room
        self._most_slots = _CACHED_SLOTS if forgetful else sys.maxsize
        self._rows = np.empty(0, shortcuts.up.length.dtype)

    def find(self, sources: Sources, piece: Piece, *, whole: bool = True) -> Patterns:
        """The patterns of `all_sources`, or of the representatives for a piece around this one.

        Without `whole`, the rows of interior sources are left unset. Raises NoRoomError.
        """
        checkpoint()
        dtype, count, depth = self._rows.dtype, len(sources.rank), len(piece.ancestors)
        stride = lanes.padded(max(1, len(piece.boundary)), dtype)
        rows = self._table(depth + count + 1, stride)
        if len(rows) < (depth + 1) * stride:
            raise NoRoomError
        rows[-stride:] = infinity(dtype)
        offset = np.empty(depth + count, np.int64)
        tree, _, down = self._shortcuts
        _descents(down, tree.depth, piece.ancestors, piece.boundary, rows, stride, offset)

        room = sources.links.first[count] + 1
        links = Adjacency(np.zeros(count + 1, int), np.empty(room, np.int32), np.empty(room, int))
        pattern, rank, last_link = (np.empty(count, np.int32) for _ in range(3))
        found = Patterns(
            pattern, np.empty(count, np.int64), Sources(rank, links), offset, rows, stride
        )
        size = min(1 << (count + count // 4).bit_length(), self._most_slots)
        slots = np.zeros(size if self._merge else 0, np.int64)
        kept = _merge_sources(sources, piece, found, slots, HASH_KEYS, last_link, whole)
        if kept < 0:
            raise NoRoomError
        del slots, last_link
        used = links.first[kept]
        parts: list[Array] = [rank[:kept], links.first[: kept + 1], links.head[:used]]
        parts += [links.length[:used], offset[depth : depth + kept]]
        # The parts of a piece keep these arrays for long, so their unused ends are given back.
        rank, *arcs, offset = parts if whole else (part.copy() for part in parts)
        return found._replace(
            representatives=Sources(rank, Adjacency(*arcs)),
            offset=offset,
            rows=rows[depth * stride : (depth + kept) * stride],
        )

    def _table(self, count: int, stride: int) -> Lengths:
        """Up to `count` rows. The memory serves later calls too, as new pages are slow."""
        dtype = self._rows.dtype
        size = min(count * stride, self._room // dtype.itemsize)
        if size > len(self._rows):
            self._rows = np.empty(0, dtype)  # let go before asking for more
            self._rows = aligned_empty(size, dtype)
        return self._rows[: size - size % stride]


@kernel
def _descents(
    down: Adjacency,
    depth: Indices,
    ancestors: Indices,
    boundary: Indices,
    rows: Lengths,
    stride: int,
    offset: Integers,
) -> None:
    """Give each ancestor a row and an offset for its descents to the boundary."""
    step, far = lanes.width(rows), lanes.unreachable(rows)
    nothing = lanes.fill(lanes.load(rows, 0), far)
    for at in range(0, len(ancestors) * stride, step):
        lanes.store(rows, at, nothing)
    for lane in range(len(boundary)):
        rows[depth[boundary[lane]] * stride + lane] = 0
    for level in range(len(ancestors) - 1, -1, -1):
        row, nearest = level * stride, nothing
        for at in range(0, stride, step):
            nearest = lanes.lower(nearest, lanes.load(rows, row + at))
        offset[level] = lanes.least(nearest)
        if offset[level] == far:
            continue
        node = ancestors[level]
        for arc in range(uint64(down.first[node]), uint64(down.first[node + 1])):
            above, length = depth[uint32(down.head[arc])] * stride, down.length[arc]
            for at in range(0, stride, step):
                through = lanes.plus(lanes.load(rows, row + at), length)
                lanes.store(rows, above + at, lanes.lower(through, lanes.load(rows, above + at)))
        for at in range(row, row + stride, step):
            distance = lanes.load(rows, at)
            common = lanes.bit_and(lanes.below(distance, far), offset[level])
            lanes.store(rows, at, lanes.minus(distance, common))


@inlined
def _redirect(
    links: Adjacency, source: int, found: Patterns, last_link: Indices, begin: int
) -> int:
    """List from `begin` on a source's shortest link to each pattern. Returns the list's end."""
    kept, end = found.representatives.links, begin
    for link in range(uint64(links.first[source]), uint64(links.first[source + 1])):
        linked = uint32(links.head[link])
        if found.pattern[linked] == NO_PATTERN:
            continue
        other, length = uint32(found.pattern[linked]), links.length[link] + found.shift[linked]
        place = int64(last_link[other])
        repeated = (place >= begin) & (place < end) & (kept.head[uint32(place)] == other)
        place = uint32(place if repeated else end)
        kept.length[place] = min(length, kept.length[place] if repeated else length)
        kept.head[place], last_link[other] = other, place
        end += not repeated
    return end


@inlined
def _improve(rows: Lengths, old: int, other: int, extra: int, new: int, stride: int) -> bool:
    """Make row `new` the least of row `old` and row `other` plus `extra`. Did `other` matter?"""
    changed = lanes.fill(lanes.load(rows, old), 0)
    for at in range(0, stride, lanes.width(rows)):
        before = lanes.load(rows, old + at)
        after = lanes.lower(before, lanes.plus(lanes.load(rows, other + at), extra))
        lanes.store(rows, new + at, after)
        changed = lanes.bit_or(changed, lanes.bit_xor(before, after))
    return lanes.any_other(changed, 0)


@inlined
def _first_equal(
    rows: Lengths, number: int, stride: int, slots: Integers, keys: Indices, probes: int
) -> int:
    """The earliest row that equals row `number`, in a hash table of (hash, row + 1) pairs.

    After that many probes, the row takes the place of another in the table.
    """
    step, row = lanes.width(rows), number * stride
    mixed, key = lanes.fill(lanes.load(keys, 0), 0), 0
    for at in range(row, row + stride, step):
        words = lanes.as_words(lanes.load(rows, at))
        words = lanes.bit_xor(words, lanes.shift_right(words, 15))
        mixed = lanes.plus(mixed, lanes.times(words, lanes.load(keys, key)))
        key = (key + lanes.width(keys)) & (len(keys) - 1)
    code = lanes.total(mixed)
    slot = uint64((code ^ (code >> 16)) & (len(slots) - 1))
    while slots[slot] != 0:
        if slots[slot] >> 32 == code:
            other, differ = (slots[slot] & 0xFFFFFFFF) - 1, False
            for at in range(0, stride, step):
                theirs = lanes.load(rows, other * stride + at)
                differ |= lanes.any_other(lanes.load(rows, row + at), theirs)
            if not differ:
                return other
        probes -= 1
        if probes == 0:
            break
        slot = uint64((int64(slot) + 1) & (len(slots) - 1))
    slots[slot] = (code << 32) | (number + 1)
    return number


@inlined
def _lead_with_nearest(found: Patterns, depth: int, begin: int, end: int) -> int:
    """Move to the front the link that leads nearest to the boundary, and return that distance."""
    links, nearest, leader = found.representatives.links, lanes.unreachable(found.rows), begin
    for link in range(uint64(begin), uint64(end)):
        distance = links.length[link] + found.offset[depth + uint32(links.head[link])]
        leader = int64(link) if distance < nearest else leader
        nearest = min(nearest, distance)
    links.head[begin], links.head[leader] = links.head[leader], links.head[begin]
    links.length[begin], links.length[leader] = links.length[leader], links.length[begin]
    return nearest


@inlined
def _follow_links(
    found: Patterns, depth: int, begin: int, end: int, nearest: int, row: int, keep_all: bool
) -> int:
    """Fill a row from some links, less `nearest`. Returns the end of those that improved a lane."""
    links, rows, stride = found.representatives.links, found.rows, found.stride
    useful, so_far = begin, len(rows) - stride
    for link in range(uint64(begin), uint64(end)):
        other, length = depth + uint32(links.head[link]), links.length[link]
        extra = min(length + found.offset[other], lanes.unreachable(rows) + nearest) - nearest
        links.head[uint64(useful)], links.length[uint64(useful)] = other - depth, length
        useful += _improve(rows, so_far, other * stride, extra, row, stride) | keep_all
        so_far = row
    return useful


@inlined
def _finish_row(found: Patterns, row: int, has_links: bool, descent: int, nearest: int) -> None:
    """Add the source's descent, if its level is given. A row with neither becomes infinite."""
    rows, stride = found.rows, found.stride
    infinite = len(rows) - stride
    if descent >= 0 or not has_links:
        other = descent * stride if descent >= 0 else infinite
        extra = found.offset[descent] - nearest if descent >= 0 else 0
        _improve(rows, row if has_links else infinite, other, extra, row, stride)


@kernel
@steps.completes(steps.PATTERNS, "found.rows")
def _merge_sources(
    sources: Sources,
    piece: Piece,
    found: Patterns,
    slots: Integers,
    keys: Indices,
    last_link: Indices,
    whole: bool,
) -> int:
    """Fill `found`, whose rows and offsets start with the descents. Returns the pattern count.

    That is -1 if the rows run out. The last row is infinite. Without `slots` nothing is merged.
    """
    pattern, shift, (kept_rank, kept), offset, rows, stride = found
    depth, far = len(piece.ancestors), lanes.unreachable(rows)
    count = level = 0
    probes = len(slots) if len(sources.rank) < 0.8 * len(slots) else _PROBES
    for source in range(len(sources.rank)):
        rank = sources.rank[source]
        while level < depth and piece.ancestors[level] < rank:
            level += 1
        descends = level < depth and piece.ancestors[level] == rank and offset[level] < far
        inside = piece.start <= rank < piece.stop
        mergeable = len(slots) > 0 and not inside
        may_follow = mergeable and not descends  # if one link is left, it has that link's pattern
        begin = kept.first[count]
        end = _redirect(sources.links, source, found, last_link, begin)
        nearest, row = far, (depth + count) * stride

        if not (may_follow and end == begin + 1) and (whole or not inside):
            if row + stride >= len(rows):
                return -1
            # Every stored row has a 0, so the offset is known before the row is.
            nearest = _lead_with_nearest(found, depth, begin, end)  # which drops the most links
            nearest = min(nearest, offset[level]) if descends else nearest
            if nearest == far and not inside:
                pattern[source], shift[source] = NO_PATTERN, 0
                continue
            has_links = end > begin
            end = _follow_links(found, depth, begin, end, nearest, row, inside)
            # The descent comes last, as it cannot replace a link on the way into the interior.
            _finish_row(found, row, has_links, level if descends else -1, nearest)
        if may_follow and end == begin + 1:
            pattern[source], shift[source] = kept.head[begin], kept.length[begin]
            continue

        match = count
        if mergeable:
            match = _first_equal(rows, depth + count, stride, slots, keys, probes) - depth
        if match == count:
            kept_rank[count], offset[depth + count], last_link[count] = rank, nearest, 0
            count += 1
            kept.first[count] = end
        pattern[source], shift[source] = match, nearest - offset[depth + match]
    return count
