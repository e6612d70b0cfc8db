"""Building the decremental structure (§8.1).

It starts in the state in which everything reaches everything, with all of it scheduled for repair.
The kernel that follows deletions then takes it to the graph's own state.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.adjacency import group_by, tails
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.decremental.agenda import new_agenda
from nx_minorfree.oracles.decremental.boundaries import Boundaries, boundaries_of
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
from nx_minorfree.oracles.decremental.costs import PEAK_FACTOR, decremental_cost
from nx_minorfree.oracles.decremental.emulator import build_emulator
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
    PatternTable,
)
from nx_minorfree.oracles.decremental.queries import Bound
from nx_minorfree.oracles.decremental.structure import Structure
from nx_minorfree.oracles.decremental.wiring import INNER_REGIONS, PATTERN_REGIONS, Wiring, wire_up
from nx_minorfree.runtime.arrays import Indices, Integers, aligned_empty, offsets
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory


class Built(NamedTuple):
    """A structure that awaits its first repair."""

    bound: Bound
    rank: Indices  # by node number; the separator tree's own array, which must not change
    counts: dict[str, int]  # for the report


class _Parts(NamedTuple):
    """The boundaries, cut where the first region's lanes pass from one word to the next."""

    first: Integers  # (pieces + 1,) into the other arrays
    piece: Integers
    word: Integers
    mask: Integers  # the lanes of that word that are on the piece's boundary


def build_structure(metric: Metric, r: int) -> Built:
    """The structure with at most `r` interior nodes in a piece, or MemoryLimitError."""
    with Progress() as progress:
        tree = separator_tree(metric.topology, r, progress=progress)
        division = Division(tree, r)
        require_memory(
            PEAK_FACTOR * decremental_cost(division, metric.m).nbytes,
            f"reachability under deletions on {metric.n:,} nodes with r={r:,}",
            "choose another r",
        )
        tail, head = tree.rank[metric.topology.tail], tree.rank[metric.out.head]
        emulator = build_emulator(tree, tail[tail != head], head[tail != head], progress)
    boundaries = boundaries_of(division)
    wiring = wire_up(division, boundaries, emulator)
    rows, parts = _full_rows(division, boundaries, wiring), _parts(boundaries)
    structure = Structure(
        emulator,
        wiring.arc_wires,
        wiring.circuit,
        rows,
        _watchers(parts, rows, metric.n),
        _whole_patterns(parts, rows, wiring),
        work=np.zeros(3, np.int64),
    )
    counts = {
        "r": r,
        "pieces": len(division),
        "boundary nodes": boundaries.lane_count,
        "emulator arcs": len(emulator.dying) - 1,
    }
    return Built(Bound(_directory(division, wiring, rows), structure), tree.rank, counts)


def _full_rows(division: Division, boundaries: Boundaries, wiring: Wiring) -> Rows:
    """Rows that hold every lane. A pattern region has only one: the first of its block."""
    lanes = np.full(len(wiring.region_first) - 1, boundaries.lane_count)
    lanes[INNER_REGIONS], lanes[PATTERN_REGIONS] = division.tree.size[division.cells], 1
    blocks, first_block = _blocks(wiring.region_first, lanes)
    count = int(blocks[-1, STOP])
    words = aligned_empty(count * ROW_WORDS, np.int64)
    table, scheduled = words.reshape(count, ROW_WORDS), np.ones(count, bool)
    table[:] = -1
    pattern_blocks = blocks[first_block[PATTERN_REGIONS]]
    for block, boundary_size in zip(pattern_blocks, np.diff(boundaries.first), strict=True):
        start, stop = block[START], block[STOP]
        table[start:stop] = 0
        table[start:stop, 0] = 1
        # The boundary's gates have no inputs: they are set by naming, and repair would empty them.
        scheduled[start : start + boundary_size] = False
    return Rows(words, blocks, first_block, new_agenda(scheduled, count), unit_rows())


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


def _parts(boundaries: Boundaries) -> _Parts:
    piece, word = tails(boundaries.first).astype(np.int64), boundaries.member >> 6
    starts = np.flatnonzero(np.diff(piece, prepend=-1) | np.diff(word, prepend=-1))
    mask = np.add.reduceat(1 << (boundaries.member & 63), starts)
    return _Parts(np.searchsorted(starts, boundaries.first), piece[starts], word[starts], mask)


def _watchers(parts: _Parts, rows: Rows, n: int) -> Watchers:
    """Every name is scheduled, which enters the pattern that it ends up with in a bucket."""
    words = rows.first_block[1] * ROW_WORDS  # of the first region's lanes
    first, order = group_by(parts.word, words)
    entries = np.column_stack([parts.mask[order], parts.piece[order] * n])
    names = (len(parts.first) - 1) * n
    return Watchers(first, entries, new_agenda(np.ones(names, bool), names))


def _whole_patterns(parts: _Parts, rows: Rows, wiring: Wiring) -> PatternTable:
    """One pattern for each piece, which all sources share: its whole boundary."""
    n, count = len(wiring.source_gate), len(parts.first) - 1
    whole = rows.first_block[PATTERN_REGIONS] * BLOCK_LANES  # by piece: that pattern's slot
    region = np.arange(len(rows.first_block))[PATTERN_REGIONS]

    pieces = np.zeros((count, 8), np.int64)
    pieces[:, FIRST_PART], pieces[:, LAST_PART] = parts.first[:-1], parts.first[1:]
    pieces[:, PATTERN_REGION] = region
    pieces[:, FIRST_GATE] = wiring.region_first[region]
    pieces[:, LAST_GATE] = wiring.region_first[region + 1]
    pieces[:, LIVE] = 1

    slots = np.zeros((len(rows.blocks) * BLOCK_LANES, KEY + np.diff(parts.first).max()), np.int64)
    slots[whole, USERS] = n
    place_in_key = np.arange(len(parts.piece)) - parts.first[parts.piece]
    slots[whole[parts.piece], KEY + place_in_key] = parts.mask
    # The block's other slots are free. Their list runs from its last down to its second.
    pieces[:, FREE_SLOT] = whole + BLOCK_LANES - 1
    linked = (whole[:, None] + np.arange(2, BLOCK_LANES)).ravel()
    slots[linked, LINK] = linked - 1

    buckets = np.zeros((count, _bucket_count(n)), np.int32)
    buckets[:, 0] = whole
    block, word_in_row = np.divmod(parts.word, ROW_WORDS)
    place = rows.blocks[block, BASE] * ROW_WORDS + word_in_row
    return PatternTable(
        name=np.repeat(whole.astype(np.int32), n),
        source_gate=wiring.source_gate,
        pieces=pieces,
        parts=np.column_stack([place, parts.mask]),
        slots=slots,
        buckets=buckets,
        used=np.array([len(rows.blocks)], np.int64),
    )


def _bucket_count(n: int) -> int:
    """The buckets of each piece. It has at most n patterns, and so at most 16 to a bucket."""
    return 1 << (n // 16).bit_length()


def _directory(division: Division, wiring: Wiring, rows: Rows) -> Indices:
    """What a query has to know about each node, in the columns that the queries name."""
    home = division.home
    place = np.arange(len(home)) - division.tree.start[division.cells][home]
    slot = np.where(place < 0, -1, rows.first_block[INNER_REGIONS][home] * BLOCK_LANES + place)
    return np.column_stack([home, wiring.pattern_gate, slot, wiring.inner_gate]).astype(np.int32)
