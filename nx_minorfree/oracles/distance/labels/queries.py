"""Separator labels: their layout and their query.

The nodes form a forest in which every path of the graph visits a common ancestor of its ends.
A node's label holds a length for each ancestor, from the root down to itself, so a query joins
two labels over their common prefix. With the forest in pre-order, the length of that prefix for
ranks a < b is the least depth among the ranks a + 1 to b.
"""

from functools import partial
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from nx_minorfree.oracles.core.record import LENGTHS, Record, require
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, aligned_empty, offsets
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint64
from nx_minorfree.runtime.simd.prefetch import prefetch
from nx_minorfree.search.semiring import join, no_path

_BLOCK = 32  # ranks whose least depth is one entry of the sparse table
# A node's four fields: its rank, where its label starts within its block's labels, and the least
# depth in its block up to itself and after itself.
_RANK, _START, _BEFORE, _AFTER = range(4)
_AHEAD = 8  # pairs between asking for memory and using it


class Labels:
    """Queries on the labels in a record. Answers are `far` where there is no path.

    `one(source, target)` answers for two node numbers, which it does not check.
    """

    def __init__(self, record: Record, n: int, *, bottleneck: bool = False) -> None:
        rank = record.indices("labels.rank", "int32", n, n)
        depth = record.indices("labels.depth", "int32", n, min(n, 2**31 // _BLOCK - 1))
        require((np.diff(depth, prepend=-1) <= 1).all(), "the labels' depths are no forest's")
        first = offsets(depth + 1)
        entries = record.array("labels.entries", LENGTHS)
        require(len(entries) in (first[-1], 2 * first[-1]), "the labels have the wrong size")
        fields, blocks = _index(rank, depth, first)
        self.rank, self.far = rank, no_path(entries.dtype)
        self.derived_bytes = fields.nbytes + blocks.nbytes
        inward = len(entries) - int(first[-1])  # where the labels towards the nodes start
        self.arguments = fields, blocks, depth, entries, inward, self.far, bottleneck
        self.one = partial(label_query, *self.arguments)

    def many(self, sources: Indices, targets: Indices) -> Lengths:
        """The answers for pairs of node numbers, as int64 or float64."""
        found = np.empty(len(sources), type(self.far))
        _answer_all(self.arguments, sources, targets, found)
        return found


def _index(rank: Indices, depth: Indices, first: Integers) -> tuple[Indices, Integers]:
    """Each node's fields; and each block's start, followed by the sparse table's levels."""
    n, deep = len(rank), np.iinfo(np.int32).max
    grid = np.append(depth, np.full(-n % _BLOCK, deep, np.int32)).reshape(-1, _BLOCK)
    before = np.minimum.accumulate(grid, axis=1)
    after = np.full_like(grid, deep)
    after[:, :-1] = np.minimum.accumulate(grid[:, :0:-1], axis=1)[:, ::-1]
    fields = aligned_empty(4 * n, np.int32)
    fields[_RANK::4] = rank
    fields[_START::4] = first[rank] - first[rank & -_BLOCK]
    fields[_BEFORE::4], fields[_AFTER::4] = before.ravel()[rank], after.ravel()[rank]
    levels = [before[:, -1]]
    for level in range(len(grid).bit_length() - 1):
        levels.append(np.minimum(levels[-1], np.roll(levels[-1], -(1 << level))))
    return fields, np.concatenate([first[:n:_BLOCK], *levels])


@inlined
def label_start(fields: Indices, blocks: Integers, node: int) -> Any:
    return blocks[uint64(fields[4 * node + _RANK] // _BLOCK)] + fields[4 * node + _START]


@inlined
def shared_hubs(fields: Indices, blocks: Integers, depth: Indices, source: int, target: int) -> Any:
    """The number of the two nodes' common ancestors, each counting as its own."""
    in_order = fields[4 * source + _RANK] < fields[4 * target + _RANK]
    early, late = 4 * (source if in_order else target), 4 * (target if in_order else source)
    low, high = int64(fields[early + _RANK]), int64(fields[late + _RANK])
    between = high // _BLOCK - low // _BLOCK - 1
    if between < 0:
        shared = int64(depth[low]) + 1
        for rank in range(low + 1, high + 1):
            shared = min(shared, depth[uint64(rank)])
    else:
        shared = int64(min(fields[early + _AFTER], fields[late + _BEFORE]))
        if between > 0:
            level = 63 - leading_zeros(between)
            row = (level + 1) * ((len(depth) + _BLOCK - 1) // _BLOCK) + low // _BLOCK + 1
            shared = min(shared, min(blocks[row], blocks[row + between - (1 << level)]))
    return shared


@inlined
def prefetch_label(labels: Any, source: int) -> None:
    """Start loading what `label_query` first needs of a source, given `Labels.arguments`."""
    fields, blocks, _, entries = labels[:4]
    out, line = label_start(fields, blocks, source), 64 // entries.itemsize
    for ahead in range(0, 6 * line, line):
        prefetch(entries, out + ahead)


@kernel
@steps.completes(steps.LABELS, "entries")
def label_query(
    fields: Indices,
    blocks: Integers,
    depth: Indices,
    entries: Lengths,
    inward: int,
    far: Any,
    bottleneck: bool,
    source: int,
    target: int,
) -> Any:
    """One answer. `Labels.arguments` come singly, because Numba is slow to unpack a tuple."""
    shared = shared_hubs(fields, blocks, depth, source, target)
    out, back = label_start(fields, blocks, source), inward + label_start(fields, blocks, target)
    narrow = entries.dtype.type  # keeps the vector lanes as narrow as the entries
    best = narrow(far)
    for hub in range(shared):
        through = join(entries[uint64(out + hub)], entries[uint64(back + hub)], bottleneck)
        best = min(best, narrow(through))
    return best


@kernel
def _answer_all(labels: Any, sources: Indices, targets: Indices, found: Lengths) -> None:
    fields, blocks, _, entries, inward = labels[:5]
    last, line = len(found) - 1, 64 // entries.itemsize
    for pair in range(len(found)):
        later, soon = min(pair + 2 * _AHEAD, last), min(pair + _AHEAD, last)
        prefetch(fields, 4 * sources[later])
        prefetch(fields, 4 * targets[later])
        out = label_start(fields, blocks, int64(sources[soon]))
        back = inward + label_start(fields, blocks, int64(targets[soon]))
        for ahead in range(0, 4 * line, line):
            prefetch(entries, out + ahead)
            prefetch(entries, back + ahead)
        found[pair] = label_query(*labels, int64(sources[pair]), int64(targets[pair]))
