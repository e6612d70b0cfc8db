"""Building the decremental structure (§8.1)."""

import numpy as np

from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.adjacency import group_by, tails
from nx_minorfree.oracles.decremental.agenda import new_agenda
from nx_minorfree.oracles.decremental.boundaries import Boundaries
from nx_minorfree.oracles.decremental.circuit import (
    BASE,
    BLOCK_LANES,
    FIRST_LANE,
    NEXT,
    ROW_WORDS,
    START,
    STOP,
    Rows,
    Watchers,
    unit_rows,
)
from nx_minorfree.oracles.decremental.emulator import Emulator
from nx_minorfree.oracles.decremental.patterns import (
    FIRST_GATE,
    FIRST_PART,
    FREE_SLOT,
    KEY,
    LAST_GATE,
    LAST_PART,
    LINK,
    LIVE,
    PATTERN_REGION,
    USERS,
    Patterns,
)
from nx_minorfree.oracles.decremental.structure import Structure
from nx_minorfree.oracles.decremental.wiring import Wiring
from nx_minorfree.runtime.arrays import Integers, aligned_empty, offsets


def bucket_count(n: int) -> int:
    """The buckets of each piece. It has at most n patterns, and so at most 16 to a bucket."""
    return 1 << (n // 16).bit_length()


def assemble(
    division: Division, boundaries: Boundaries, emulator: Emulator, wiring: Wiring
) -> Structure:
    """A structure in which everything reaches everything, with all of it scheduled for repair."""
    n, count = len(division.home), len(division)
    lanes = np.ones(1 + 2 * count, np.int64)
    lanes[0], lanes[1::2] = boundaries.lane.max(initial=-1) + 1, division.tree.size[division.cells]
    blocks, first_block = _blocks(wiring.region_first, lanes)
    words = aligned_empty(blocks[-1, STOP] * ROW_WORDS, np.int64)
    words[:] = -1
    unchecked = np.ones(blocks[-1, STOP], bool)
    # Each piece starts with one pattern, its whole boundary, in the first lane of its block.
    whole = first_block[2::2] * BLOCK_LANES
    for block, size in zip(blocks[first_block[2::2]], np.diff(boundaries.first), strict=True):
        words[block[START] * ROW_WORDS : block[STOP] * ROW_WORDS] = 0
        words[block[START] * ROW_WORDS : block[STOP] * ROW_WORDS : ROW_WORDS] = 1
        unchecked[block[START] : block[START] + size] = False
    rows = Rows(words, blocks, first_block, new_agenda(unchecked, len(unchecked)), unit_rows())

    piece, word, mask = _parts(boundaries)
    first_part = offsets(np.bincount(piece, minlength=count))
    first_entry, order = group_by(word, first_block[1] * ROW_WORDS)
    # Every name is looked up once, which enters the pattern that it ends up with in a bucket.
    unnamed = new_agenda(np.ones(count * n, bool), count * n)
    watchers = Watchers(first_entry, np.column_stack([mask[order], piece[order] * n]), unnamed)

    pieces = np.zeros((count, 8), np.int64)
    pieces[:, FIRST_PART], pieces[:, LAST_PART] = first_part[:-1], first_part[1:]
    pieces[:, PATTERN_REGION] = region = np.arange(2, len(lanes), 2)
    pieces[:, FIRST_GATE] = wiring.region_first[region]
    pieces[:, LAST_GATE] = wiring.region_first[region + 1]
    pieces[:, FREE_SLOT], pieces[:, LIVE] = whole + BLOCK_LANES - 1, 1
    slots = np.zeros((len(blocks) * BLOCK_LANES, KEY + np.diff(first_part).max()), np.int64)
    free = (whole[:, None] + np.arange(2, BLOCK_LANES)).ravel()
    slots[free, LINK], slots[whole, USERS] = free - 1, n
    slots[whole[piece], KEY + np.arange(len(piece)) - first_part[piece]] = mask
    buckets = np.zeros((count, bucket_count(n)), np.int32)
    buckets[:, 0] = whole
    place = blocks[word // ROW_WORDS, BASE] * ROW_WORDS + word % ROW_WORDS
    name, parts = np.repeat(whole.astype(np.int32), n), np.column_stack([place, mask])
    used = np.array([len(blocks)], np.int64)
    patterns = Patterns(name, wiring.source_gate, pieces, parts, slots, buckets, used)
    work = np.zeros(3, np.int64)
    return Structure(emulator, wiring.arc_wires, wiring.circuit, rows, watchers, patterns, work)


def _blocks(region_first: Integers, lanes: Integers) -> tuple[Integers, Integers]:
    """The table of blocks for regions with these numbers of lanes, and each region's first."""
    first = offsets(np.maximum(1, -(-lanes // BLOCK_LANES)))
    region = tails(first)
    start, number = offsets(np.diff(region_first)[region]), np.arange(first[-1])
    blocks = np.empty((len(region), 5), np.int64)
    blocks[:, START], blocks[:, STOP] = start[:-1], start[1:]
    blocks[:, BASE] = start[:-1] - region_first[region]
    blocks[:, FIRST_LANE] = (number - first[region]) * BLOCK_LANES
    blocks[:, NEXT] = np.where(number + 1 < first[region + 1], number + 1, -1)
    return blocks, first[:-1]


def _parts(boundaries: Boundaries) -> tuple[Integers, Integers, Integers]:
    """For each word that holds some of a boundary: the piece, the word, and those lanes."""
    piece, word = tails(boundaries.first).astype(np.int64), boundaries.member >> 6
    starts = np.flatnonzero(np.diff(piece, prepend=-1) | np.diff(word, prepend=-1))
    return piece[starts], word[starts], np.add.reduceat(1 << (boundaries.member & 63), starts)
