"""Many single-source reachabilities at once: an acyclic circuit of OR gates that loses wires.

A gate's value is a set of *lanes*: its own, if it has one, and all that its inputs hold. This
stands in for the Even–Shiloach trees of §8.4. Gates are grouped in *regions* that share no wire.
A region's lanes come in *blocks* of 512, and a block has one *row* of 64 bytes for each gate.
The *slot* 512 · block + lane names one lane of the whole circuit.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import group_by
from nx_minorfree.oracles.decremental.agenda import schedule, take
from nx_minorfree.runtime.arrays import Array, Indices, Integers, offsets
from nx_minorfree.runtime.jit.kernels import inlined, int64, subroutine, uint64
from nx_minorfree.runtime.simd import lanes

BLOCK_BITS = 9
BLOCK_LANES = 1 << BLOCK_BITS
ROW_WORDS = BLOCK_LANES // 64
FAN_IN = 64  # more inputs than this go through helper gates, so a gate is evaluated in O(1)

# The columns of the table of gates. SOURCE is the node whose patterns the gate holds, or -1.
FIRST_INPUT, LAST_INPUT, FIRST_OUTPUT, LAST_OUTPUT, OWN_LANE, REGION, SOURCE = range(7)
# The columns of the table of wires. A wire stands once among inputs and once among outputs.
INPUT_PLACE, OUTPUT_PLACE = range(2)
# The columns of the table of blocks. Gate g has the row BASE + g, and NEXT is -1 at the last.
START, STOP, BASE, FIRST_LANE, NEXT = range(5)


class Circuit(NamedTuple):
    """Every wire leads to a later gate. A cut wire leaves the lists of both its ends."""

    gates: Indices  # (gates, 8)
    wires: Indices  # (wires, 2)
    inputs: Indices  # grouped by head: the wire's tail
    input_wire: Indices
    outputs: Indices  # grouped by tail: the wire's head
    output_wire: Indices


class Rows(NamedTuple):
    """The gates' values. Blocks lie one after another, and the tables have room for more."""

    words: Integers
    blocks: Integers  # (capacity, 5); one that is not in use has STOP 0
    first_block: Integers  # by region
    agenda: Integers  # the rows that may hold too much
    units: Integers  # a row for each lane with that lane alone, and then an empty one


class Watchers(NamedTuple):
    """Which pieces care about each word of the first region's lanes, and who has to be told."""

    first: Integers  # by word
    entries: Integers  # (entries, 2): the lanes that matter, and the piece's number times n
    agenda: Integers  # piece · n + source, for each pattern that may have shrunk


def limit_fan_in(count: int, tail: Array, head: Array) -> tuple[Indices, Indices, Indices]:
    """Insert helper gates. Returns the gates' new numbers, and the old wires followed by new."""
    number = np.arange(count, dtype=np.int32)
    while (degree := np.bincount(head, minlength=count)).max(initial=0) > FAN_IN:
        helpers = np.where(degree > FAN_IN, -(-degree // FAN_IN), 0)
        first = offsets(helpers + 1).astype(np.int32)
        moved, count = first[1:] - 1, int(first[-1])
        excess = np.flatnonzero((helpers > 0)[head])
        start, order = group_by(head[excess], len(degree))
        excess = excess[order]
        helper = first[head[excess]] + (np.arange(len(order)) - start[head[excess]]) // FAN_IN
        added = np.delete(np.arange(count, dtype=np.int32), moved)
        number, tail = moved[number], np.append(moved[tail], added)
        head = np.append(moved[head], np.repeat(moved, helpers))
        head[excess] = helper
    return number, tail, head


def build_circuit(count: int, tail: Indices, head: Indices) -> Circuit:
    """A circuit with these wires, whose gates have no own lane, region or source yet."""
    gates, wires = np.full((count, 8), -1, np.int32), np.empty((len(tail), 2), np.int32)
    lists = []
    for near, far, bounds, place in (
        (head, tail, FIRST_INPUT, INPUT_PLACE),
        (tail, head, FIRST_OUTPUT, OUTPUT_PLACE),
    ):
        first, order = group_by(near, count)
        gates[:, bounds], gates[:, bounds + 1] = first[:-1], first[1:]
        wires[order, place] = np.arange(len(order), dtype=np.int32)
        lists += [far[order], order.astype(np.int32)]
    return Circuit(gates, wires, *lists)


def unit_rows() -> Integers:
    """The value of `Rows.units`."""
    units = np.zeros((BLOCK_LANES + 1, ROW_WORDS), np.int64)
    lane = np.arange(BLOCK_LANES)
    units[lane, lane >> 6] = 1 << (lane & 63)
    return units.ravel()


@inlined
def word_of(blocks: Integers, slot: int) -> int:
    """Where the word with a slot's lane would lie for gate 0."""
    return blocks[slot >> BLOCK_BITS, BASE] * ROW_WORDS + ((slot >> 6) & (ROW_WORDS - 1))


@inlined
def _unlist(
    circuit: Circuit, ends: Indices, listed: Indices, gate: int, last: int, wire: int, place: int
) -> None:
    """Fill a wire's place in one gate's list with the list's last wire."""
    circuit.gates[gate, last] -= 1
    hole, moved = circuit.wires[wire, place], circuit.gates[gate, last]
    ends[hole], listed[hole] = ends[moved], listed[moved]
    circuit.wires[listed[hole], place] = hole


@subroutine
def cut_wire(circuit: Circuit, rows: Rows, wire: int) -> int:
    """Remove a wire, and schedule the rows that it fed. Returns the work done."""
    tail = circuit.inputs[circuit.wires[wire, INPUT_PLACE]]
    head = circuit.outputs[circuit.wires[wire, OUTPUT_PLACE]]
    _unlist(circuit, circuit.inputs, circuit.input_wire, head, LAST_INPUT, wire, INPUT_PLACE)
    _unlist(circuit, circuit.outputs, circuit.output_wire, tail, LAST_OUTPUT, wire, OUTPUT_PLACE)
    work, block = 0, rows.first_block[circuit.gates[head, REGION]]
    while block >= 0:
        base = rows.blocks[block, BASE]
        if lanes.any_other(lanes.load(rows.words, (base + tail) * ROW_WORDS), 0):
            schedule(rows.agenda, base + head)
        block = rows.blocks[block, NEXT]
        work += 1
    return work


@inlined
def _block_of(blocks: Integers, row: int) -> int:
    low, high = 0, len(blocks)
    while high - low > 1:
        middle = (low + high) >> 1
        if blocks[middle, STOP] > 0 and blocks[middle, START] <= row:
            low = middle
        else:
            high = middle
    return low


@subroutine
def repair(circuit: Circuit, rows: Rows, watchers: Watchers, budget: int) -> int:
    """Evaluate scheduled rows in order, until none is left or the work exceeds the budget."""
    gates, words, agenda = circuit.gates, rows.words, rows.agenda
    work = stop = base = first_lane = 0
    while agenda[0] and work < budget:
        row = take(agenda)
        if row >= stop:
            block = _block_of(rows.blocks, row)
            stop, base = rows.blocks[block, STOP], rows.blocks[block, BASE]
            first_lane = rows.blocks[block, FIRST_LANE]
        gate, at = uint64(row - base), row * ROW_WORDS
        own = min(uint64(gates[gate, OWN_LANE] - first_lane), uint64(BLOCK_LANES))
        old = lanes.load(words, at)
        new = lanes.load(rows.units, own * uint64(ROW_WORDS))
        # Values only shrink, so there is no need to read on once all old lanes are found.
        place, last = int64(gates[gate, FIRST_INPUT]), gates[gate, LAST_INPUT]
        while place < last and lanes.any_other(old, new):
            source = base + circuit.inputs[uint64(place)]
            new = lanes.bit_or(new, lanes.load(words, source * ROW_WORDS))
            place += 1
        work += 1 + place - gates[gate, FIRST_INPUT]
        lost = lanes.bit_xor(old, new)
        if not lanes.any_other(lost, 0):
            continue
        for output in range(uint64(gates[gate, FIRST_OUTPUT]), uint64(gates[gate, LAST_OUTPUT])):
            schedule(agenda, base + circuit.outputs[output])
        work += gates[gate, LAST_OUTPUT] - gates[gate, FIRST_OUTPUT]
        if gates[gate, SOURCE] >= 0:
            lanes.store(words, at, lost)  # for a moment, to read it word by word
            for word in range(ROW_WORDS):
                bits = words[uint64(at + word)]
                if bits:
                    watched = uint64((first_lane >> 6) + word)
                    end = watchers.first[watched + uint64(1)]
                    for entry in range(uint64(watchers.first[watched]), uint64(end)):
                        if bits & watchers.entries[entry, 0]:
                            item = watchers.entries[entry, 1] + gates[gate, SOURCE]
                            schedule(watchers.agenda, item)
                    work += end - watchers.first[watched]
        lanes.store(words, at, new)
    return work
