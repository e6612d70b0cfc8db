"""The query of the methods "patterns" and "balls": a binary search over an entry's steps.

A step is a radius, and a row with a number for each target. A negative number says that the step
*covers* the target, which is then no farther than the radius; so do all later steps. The target's
distance is the radius plus the number in the last step that does not cover it, or the next radius
if that is less.
"""

from typing import NamedTuple

from nx_minorfree.oracles.core.record import Record, block_offsets
from nx_minorfree.oracles.distance.entries.queries import Directory, EntryIndex
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, offsets
from nx_minorfree.runtime.jit.kernels import int64, kernel


class _Steps(NamedTuple):
    first_entry: Integers  # by piece
    first_step: Integers  # by entry
    radius: Lengths  # by step
    row: Indices  # by step
    table_start: Integers  # by piece
    table: Lengths


class StepIndex(EntryIndex):
    """Answers from a record that a `HopBuilder` filled."""

    def __init__(self, record: Record, n: int) -> None:
        super().__init__(record, n)
        directory, dtype = self._directory, self._directory.offset.dtype.name
        rows = record.indices("pieces.rows", "int64", len(directory.targets), 2**31)
        first_entry = offsets(directory.entries)
        table_start = block_offsets(rows, directory.targets)
        first_step = block_offsets(record.indices("steps", "int32", int(first_entry[-1]), n + 1))
        self._steps = _Steps(
            first_entry,
            first_step,
            record.array("radius", dtype, int(first_step[-1])),
            record.runs("row", "int32", first_step[first_entry], rows),
            table_start,
            record.array("table", dtype, int(table_start[-1])),
        )
        self.derived_bytes = first_step.nbytes

    def _answer(self, sources: Indices, targets: Indices, found: Integers, effort: Indices) -> None:
        _search(self._directory, self._steps, self.far, sources, targets, found, effort)


@kernel
def _search(
    directory: Directory,
    steps: _Steps,
    far: int,
    sources: Indices,
    targets: Indices,
    found: Integers,
    probes: Indices,
) -> None:
    for pair in range(len(found)):
        piece = int64(directory.piece[targets[pair]])
        at = piece * len(directory.piece) + sources[pair]
        if directory.offset[at] >= far:
            continue
        entry = steps.first_entry[piece] + directory.entry[at]
        column = steps.table_start[piece] + directory.column[targets[pair]]
        low, high = steps.first_step[entry], steps.first_step[entry + 1]
        before = after = far
        while low < high:
            step = (low + high) >> 1
            rest = int64(steps.table[column + steps.row[step] * directory.targets[piece]])
            probes[pair] += 1
            if rest < 0:
                high, after = step, int64(steps.radius[step])
            else:
                low, before = step + 1, steps.radius[step] + rest
        found[pair] = min(far, directory.offset[at] + min(before, after))
