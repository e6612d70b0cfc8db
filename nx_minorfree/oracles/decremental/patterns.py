"""Shared names for the patterns R(P, u) of §8.1: the boundary nodes of P that u still reaches.

A pattern is a few masked words of u's rows in the first region. Its name is a slot of the piece's
pattern region, so that the name also says where to read which nodes the pattern reaches. A
pattern that loses its last source frees its slot.
"""

from typing import NamedTuple

from nx_minorfree._moved import moved_from
from nx_minorfree.oracles.decremental.agenda import schedule, take
from nx_minorfree.oracles.decremental.circuit import (
    BASE,
    BLOCK_BITS,
    BLOCK_LANES,
    FIRST_LANE,
    FIRST_OUTPUT,
    LAST_OUTPUT,
    NEXT,
    ROW_WORDS,
    START,
    STOP,
    Circuit,
    Rows,
    word_of,
)
from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.runtime.jit.kernels import inlined, int64, lowest_bit, subroutine, uint64

# The columns of the table of pieces. A pattern region starts with a gate per boundary node.
FIRST_PART, LAST_PART, PATTERN_REGION, FIRST_GATE, LAST_GATE, FREE_SLOT, LIVE, CREATED = range(8)
# The columns of the table of slots. LINK continues a bucket's chain, or the list of free slots.
USERS, LINK, BUCKET, KEY = range(4)
MULTIPLIER = 0x2545F4914F6CDD1D  # hashes only choose a bucket; keys are compared in full


class PatternTable(NamedTuple):
    """Every source's pattern towards every piece."""

    name: Indices  # (pieces · n,) the slot of each piece and source
    source_gate: Indices  # (n,) in the first region
    pieces: Integers  # (pieces, 8)
    parts: Integers  # (parts, 2): a word's place for gate 0, and the boundary's lanes in it
    slots: Integers  # (512 · blocks, KEY + parts of a piece); slot 0 is scratch space
    buckets: Indices  # (pieces, a power of two): a slot, or 0
    used: Integers  # (1,) the number of blocks


@inlined
def _add_block(patterns: PatternTable, rows: Rows, piece: int) -> bool:
    """Give a piece 512 more slots, if there is room."""
    pieces, blocks, block = patterns.pieces, rows.blocks, patterns.used[0]
    start, region = blocks[block - 1, STOP], pieces[piece, PATTERN_REGION]
    stop = start + pieces[piece, LAST_GATE] - pieces[piece, FIRST_GATE]
    if block == len(blocks) or stop * ROW_WORDS > len(rows.words):
        return False
    blocks[block, START], blocks[block, STOP] = start, stop
    blocks[block, BASE], blocks[block, FIRST_LANE] = start - pieces[piece, FIRST_GATE], 0
    blocks[block, NEXT], rows.first_block[region] = rows.first_block[region], block
    for slot in range(block * BLOCK_LANES, (block + 1) * BLOCK_LANES):
        patterns.slots[slot, LINK], pieces[piece, FREE_SLOT] = pieces[piece, FREE_SLOT], slot
    patterns.used[0] += 1
    return True


@subroutine
def _branch(patterns: PatternTable, circuit: Circuit, rows: Rows, piece: int, old: int) -> int:
    """Make the key in slot 0 a new pattern: copy the lane of a superset, and leave it to repair."""
    pieces, slots, words = patterns.pieces, patterns.slots, rows.words
    new = pieces[piece, FREE_SLOT]
    pieces[piece, FREE_SLOT] = slots[new, LINK]
    pieces[piece, LIVE] += 1
    pieces[piece, CREATED] += 1
    source, target, bit = word_of(rows.blocks, old), word_of(rows.blocks, new), 1 << (new & 63)
    for gate in range(pieces[piece, FIRST_GATE], pieces[piece, LAST_GATE]):
        held = (words[uint64(source + gate * ROW_WORDS)] >> (old & 63)) & 1
        at = uint64(target + gate * ROW_WORDS)
        words[at] = (words[at] & ~bit) | (-held & bit)
    gate, base = pieces[piece, FIRST_GATE], rows.blocks[new >> BLOCK_BITS, BASE]
    for part in range(pieces[piece, LAST_PART] - pieces[piece, FIRST_PART]):
        slots[new, KEY + part] = slots[0, KEY + part]
        lost = slots[old, KEY + part] & ~slots[0, KEY + part]
        boundary = patterns.parts[pieces[piece, FIRST_PART] + part, 1]
        while boundary:
            if (lost >> lowest_bit(boundary)) & 1:
                words[target + gate * ROW_WORDS] &= ~bit
                outputs = circuit.gates[gate, FIRST_OUTPUT], circuit.gates[gate, LAST_OUTPUT]
                for output in range(outputs[0], outputs[1]):
                    schedule(rows.agenda, base + circuit.outputs[output])
            boundary &= boundary - 1
            gate += 1
    return new


@inlined
def _release(patterns: PatternTable, piece: int, slot: int) -> None:
    """Take a source off a pattern, and drop the pattern if that was its last."""
    slots = patterns.slots
    slots[slot, USERS] -= 1
    if slots[slot, USERS] == 0:
        before = int64(patterns.buckets[piece, slots[slot, BUCKET]])
        if before == slot:
            patterns.buckets[piece, slots[slot, BUCKET]] = slots[slot, LINK]
        else:
            while slots[before, LINK] != slot:
                before = slots[before, LINK]
            slots[before, LINK] = slots[slot, LINK]
        slots[slot, LINK] = patterns.pieces[piece, FREE_SLOT]
        patterns.pieces[piece, FREE_SLOT] = slot
        patterns.pieces[piece, LIVE] -= 1


@subroutine
def rename(
    patterns: PatternTable, circuit: Circuit, rows: Rows, agenda: Integers, budget: int
) -> tuple[int, bool]:
    """Bring scheduled names up to date, while no row waits for repair and the budget lasts.

    Returns the work done, and whether it had to stop for want of a block.
    """
    name, source_gate, pieces, parts, slots, buckets, _ = patterns
    n, work, piece, first, count, stop = len(source_gate), 0, 0, 0, 0, 0
    while agenda[0] and work < budget and not rows.agenda[0]:
        item = take(agenda)
        if item >= stop:
            piece = item // n
            first, stop = pieces[piece, FIRST_PART], (piece + 1) * n
            count = pieces[piece, LAST_PART] - first
        at, code = source_gate[uint64(item + n - stop)] * ROW_WORDS, 0
        for part in range(count):
            place, boundary = parts[uint64(first + part), 0], parts[uint64(first + part), 1]
            bits = rows.words[uint64(place + at)] & boundary
            slots[0, uint64(KEY + part)] = bits
            code = (code ^ (code >> 29) ^ bits) * MULTIPLIER
        bucket = (((code ^ (code >> 32)) * MULTIPLIER) >> 32) & (buckets.shape[1] - 1)
        old, new = int64(name[uint64(item)]), int64(buckets[piece, uint64(bucket)])
        work += 1 + count
        while new:
            differ = 0
            for column in range(uint64(KEY), uint64(KEY + count)):
                differ |= slots[uint64(new), column] ^ slots[0, column]
            if not differ:
                break
            new = slots[uint64(new), LINK]
            work += count
        if not new:
            if not pieces[piece, FREE_SLOT] and not _add_block(patterns, rows, piece):
                schedule(agenda, item)
                return work, True
            new = _branch(patterns, circuit, rows, piece, old)
            slots[new, BUCKET], slots[new, LINK] = bucket, buckets[piece, bucket]
            buckets[piece, bucket] = new
            work += pieces[piece, LAST_GATE] - pieces[piece, FIRST_GATE]
        name[uint64(item)] = new
        slots[uint64(new), USERS] += 1
        _release(patterns, piece, old)
    return work, False


__getattr__ = moved_from(__name__)
