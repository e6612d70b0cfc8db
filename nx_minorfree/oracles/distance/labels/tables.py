"""Many distances at once from labels of integers: a min-plus product, one node in each lane.

The lanes of a block hold nodes of consecutive rank. A node that ranks before them all shares with
each just the hubs that both share with the first. So one table, blank beyond those hubs, serves all
such nodes, and a second serves those that rank after the last.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.oracles.distance.labels.queries import (
    Labels,
    label_query,
    label_start,
    shared_hubs,
)
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, aligned_empty, offsets
from nx_minorfree.runtime.jit.kernels import int64, kernel, uint32, uint64
from nx_minorfree.runtime.simd import lanes


class _Blocks(NamedTuple):
    node: Indices  # by lane, in ascending rank
    rank: Indices
    column: Indices  # where each lane's answers go
    end: Indices  # by table: the block's first node, or its last
    first: Integers  # by table, in rows of lanes
    entries: Lengths


def column_bytes(labels: Labels) -> int:
    """The most that a `LabelTable` takes for each of its fixed nodes."""
    _, _, depth, entries, *_ = labels.arguments
    return int(2 * (depth.max() + 1) * entries.itemsize)


class LabelTable:
    """Distances from any nodes to some fixed ones, or with `reverse` from the fixed ones."""

    def __init__(self, labels: Labels, fixed: Indices, reverse: bool) -> None:
        self._labels, self._reverse = labels, reverse
        _, _, depth, entries, inward, _, _ = labels.arguments
        count = lanes.lane_count(entries.dtype, lanes.ROW_BYTES)
        column = np.argsort(labels.rank[fixed]).astype(np.int32)
        node, starts = fixed[column], np.arange(0, len(fixed), count)
        end = node[np.column_stack([starts, np.minimum(starts + count, len(node)) - 1]).ravel()]
        first = offsets(depth[labels.rank[end]] + 1)
        table = aligned_empty(first[-1] * count, entries.dtype)
        table[:] = labels.far
        self._blocks = _Blocks(node, labels.rank[node], column, end, first, table)
        _turn(labels.arguments, 0 if reverse else inward, self._blocks)

    def rows(self, nodes: Indices) -> Lengths:
        """A row for each node, with `far` where there is no path."""
        dtype, rank = self._blocks.entries.dtype, self._labels.rank[nodes]
        found = np.empty((len(nodes), len(self._blocks.node)), dtype)
        spill = aligned_empty(lanes.lane_count(dtype, lanes.ROW_BYTES), dtype)
        _multiply(self._labels.arguments, self._reverse, self._blocks, nodes, rank, spill, found)
        return found


@kernel
def _turn(labels: Any, side: int, blocks: _Blocks) -> None:
    fields, index, depth, entries = labels[:4]
    count = 4 * lanes.width(entries)
    for table, end in enumerate(blocks.end):
        low = table // 2 * count
        for lane in range(min(count, len(blocks.node) - low)):
            node = int64(blocks.node[low + lane])
            start, place = side + label_start(fields, index, node), blocks.first[table] * count
            for hub in range(shared_hubs(fields, index, depth, node, int64(end))):
                blocks.entries[uint64(place + hub * count + lane)] = entries[uint64(start + hub)]


@kernel
def _multiply(
    labels: Any,
    reverse: bool,
    blocks: _Blocks,
    nodes: Indices,
    rank: Indices,
    spill: Lengths,
    found: Lengths,
) -> None:
    fields, index, depth, entries, inward, far, _ = labels
    count = 4 * lanes.width(entries)
    for low in range(0, len(blocks.node), count):
        high = min(low + count, len(blocks.node))
        for row in range(len(nodes)):
            node = int64(nodes[row])
            if blocks.rank[low] <= rank[row] <= blocks.rank[high - 1]:
                for lane in range(low, high):
                    other = int64(blocks.node[lane])
                    ends = (other, node) if reverse else (node, other)
                    spill[lane - low] = label_query(*labels, ends[0], ends[1])
            else:
                table = 2 * (low // count) + (rank[row] > blocks.rank[low])
                start = inward * reverse + label_start(fields, index, node)
                best = lanes.fill(lanes.load_row(spill, 0), far)
                for hub in range(shared_hubs(fields, index, depth, node, int64(blocks.end[table]))):
                    across = lanes.load_row(blocks.entries, (blocks.first[table] + hub) * count)
                    best = lanes.lower(best, lanes.plus(across, entries[uint64(start + hub)]))
                lanes.store(spill, 0, best)
            for lane in range(uint64(high - low)):
                found[uint64(row), uint32(blocks.column[uint64(low) + lane])] = spill[lane]
