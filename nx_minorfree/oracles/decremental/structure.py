"""The whole decremental structure as arrays, and the one kernel that takes a deletion through it.

All unfinished work is on an agenda, so the kernel can stop at any time and go on later.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.oracles.decremental.agenda import new_agenda
from nx_minorfree.oracles.decremental.circuit import (
    BLOCK_LANES,
    ROW_WORDS,
    Circuit,
    Rows,
    Watchers,
    cut_wire,
    repair,
)
from nx_minorfree.oracles.decremental.emulator import Emulator, bury_arc, withdraw_edge
from nx_minorfree.oracles.decremental.patterns import (
    FIRST_GATE,
    LAST_GATE,
    PatternTable,
    rename,
)
from nx_minorfree.runtime.arrays import Indices, Integers, aligned_empty, bytes_of
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.resources.memory import require_memory

SETTLED, UNFINISHED, FULL = range(3)  # what `advance` returns


class Structure(NamedTuple):
    """Everything that a deletion changes."""

    emulator: Emulator
    arc_wires: Indices
    circuit: Circuit
    rows: Rows
    watchers: Watchers
    patterns: PatternTable
    work: Integers  # (3,) steps so far: in the emulator, in the circuit and on names


def enlarged(structure: Structure) -> Structure:
    """A structure that returned FULL, with room for more blocks of patterns."""
    rows, patterns = structure.rows, structure.patterns
    gates = patterns.pieces[:, LAST_GATE] - patterns.pieces[:, FIRST_GATE]
    more = len(rows.blocks) // 4 + 1
    size = len(rows.words) // ROW_WORDS + int(more * gates.mean()) + int(gates.max())
    need = bytes_of(structure) + 8 * ROW_WORDS * size
    require_memory(need + 1.25 * patterns.slots.nbytes, "recording this deletion's new patterns")
    words = aligned_empty(size * ROW_WORDS, np.int64)
    words[: len(rows.words)], words[len(rows.words) :] = rows.words, 0
    blocks = np.pad(rows.blocks, ((0, more), (0, 0)))
    agenda = new_agenda(np.zeros(0, bool), size)  # patterns are added only while it is empty
    return structure._replace(
        rows=rows._replace(words=words, blocks=blocks, agenda=agenda),
        patterns=patterns._replace(slots=np.pad(patterns.slots, ((0, more * BLOCK_LANES), (0, 0)))),
    )


@kernel
def advance(structure: Structure, tail: int, head: int, budget: int) -> int:
    """Delete an arc, unless its ends are equal, and then do about `budget` steps of repair."""
    emulator, arc_wires, circuit, rows, watchers, patterns, work = structure
    if tail != head:
        withdraw_edge(emulator, tail, head)
    while budget > 0:
        full = False
        if emulator.dying[0]:
            stage = 0
            arc, steps = bury_arc(emulator)
            for which in range(2):
                if arc_wires[arc, which] >= 0:
                    steps += cut_wire(circuit, rows, arc_wires[arc, which])
        elif rows.agenda[0]:
            stage, steps = 1, repair(circuit, rows, watchers, budget)
        elif watchers.agenda[0]:
            stage = 2
            steps, full = rename(patterns, circuit, rows, watchers.agenda, budget)
        else:
            return SETTLED
        work[stage] += steps
        budget -= steps
        if full:
            return FULL
    return UNFINISHED
