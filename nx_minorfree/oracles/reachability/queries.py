"""The query of the reachability oracle (§1.1): two table look-ups."""

from functools import partial
from typing import Any

import numpy as np

from nx_minorfree.oracles.core.record import Record, block_offsets
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import kernel


class ReachabilityTables:
    """Queries by node number on a record. `one(source, target)` does not check the numbers."""

    def __init__(self, record: Record, n: int) -> None:
        rows = record.indices("pieces.rows", "int64", None, 2**31)
        width = record.indices("pieces.width", "int64", len(rows), 2**28)
        piece = record.indices("piece", "int32", None, len(rows))
        start = block_offsets(rows, width)
        self._arrays = (
            record.indices("component", "int32", n, len(piece)),
            piece,
            record.indices("column", "int32", len(piece), 8 * width[piece]),
            np.column_stack([start[:-1], width]).ravel(),
            record.runs("row", ("uint16", "int32"), np.arange(len(rows) + 1) * len(piece), rows),
            record.array("bits", "uint8", int(start[-1])),
        )
        self.one = partial(_reaches, *self._arrays)

    def many(self, sources: Indices, targets: Indices) -> Flags:
        found = np.empty(len(sources), bool)
        _answer_all(self._arrays, sources, targets, found)
        return found


@kernel
@steps.completes(steps.REACHABILITY)
def _reaches(
    component: Indices,
    piece: Indices,
    column: Indices,
    layout: Integers,
    row: Array,
    bits: Array,
    source: int,
    target: int,
) -> bool:
    home, bit = piece[component[target]], column[component[target]]
    start, width = layout[2 * home], layout[2 * home + 1]
    byte = bits[start + width * row[home * len(piece) + component[source]] + (bit >> 3)]
    return bool((byte >> (bit & 7)) & 1)


@kernel
def _answer_all(arrays: Any, sources: Indices, targets: Indices, found: Flags) -> None:
    for pair in range(len(found)):
        found[pair] = _reaches(*arrays, np.int64(sources[pair]), np.int64(targets[pair]))
