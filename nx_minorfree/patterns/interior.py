"""From patterns to distances inside the piece: one sweep serves a whole row of patterns (§4.1).

Each lane is one pattern's representative. Shortcuts come only from ancestors, so rows are indexed
by depth, and all that are in use stay in the first-level cache.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.patterns.boundary import Patterns, Sources
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, aligned_empty
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint64
from nx_minorfree.runtime.simd import lanes


class SweepPlan(NamedTuple):
    """One piece's shortcuts with its targets numbered from 0, and the rows that a sweep fills."""

    boundary_row: Integers  # where each boundary node's row starts
    target_row: Integers
    adopted: int  # the first targets, which are boundary nodes and need no sweep
    down: Adjacency  # by interior node; a head is where an ancestor's row starts
    up: Adjacency  # by interior node; a head is an interior node, or negative for the boundary
    inner: Indices  # by pattern: its representative, numbered as an interior node
    rows: Lengths
    climbs: Lengths  # a row per interior node, for the lanes whose sources are in the interior
    tile: Lengths  # eight rows, for turning them round; they never hold more than infinity


class PieceSweep:
    """Distances from the representatives of patterns to `piece.targets`."""

    def __init__(self, shortcuts: Shortcuts, piece: Piece, patterns: Patterns) -> None:
        tree, up, down = shortcuts
        self.patterns = patterns
        self._dtype = up.length.dtype
        self.lanes = count = lanes.lane_count(self._dtype, lanes.ROW_BYTES)
        up, down = (_between(arcs, piece.start, piece.stop) for arcs in (up, down))
        target_row = tree.depth[piece.targets].astype(np.int64) * count
        self.plan = SweepPlan(
            boundary_row=tree.depth[piece.boundary].astype(np.int64) * count,
            target_row=target_row,
            adopted=len(piece.adopted),
            down=down._replace(head=tree.depth[down.head] * np.int32(count)),
            up=up._replace(head=up.head - np.int32(piece.start)),
            inner=patterns.representatives.rank - np.int32(piece.start),
            rows=aligned_empty(target_row.max(initial=0) + count, self._dtype),
            climbs=aligned_empty((piece.stop - piece.start) * count, self._dtype),
            tile=np.zeros(8 * count, self._dtype),
        )

    def table(self, low: int, high: int) -> Lengths:
        """Encoded distances with a row per target, and a column per pattern from `low` on."""
        return self.block(low, high)[:, : high - low]

    def block(self, low: int, high: int) -> Lengths:
        """The same table, contiguous, with infinite columns up to a whole number of rows."""
        columns = -(-(high - low) // self.lanes) * self.lanes
        table = aligned_empty(len(self.plan.target_row) * columns, self._dtype)
        _tabulate(self.plan, self.patterns, low, high, columns, table)
        return table.reshape(-1, columns)


class KnownSweep(PieceSweep):
    """One pattern whose distances are known, as a piece that has only a boundary."""

    def __init__(self, distance: Lengths) -> None:
        self._dtype, size = distance.dtype, len(distance)
        self.lanes = count = lanes.lane_count(self._dtype, lanes.ROW_BYTES)
        zero, outside = np.zeros(1, np.int64), np.full(1, -1, np.int32)
        no_arcs = Adjacency(zero, outside[:0], distance[:0])
        source = Sources(outside, no_arcs._replace(length=zero[:0]))
        self.patterns = Patterns(outside, zero, source, zero, distance, size)
        row, rows = np.arange(size) * count, aligned_empty(size * count, self._dtype)
        tile = np.zeros(8 * count, self._dtype)
        self.plan = SweepPlan(row, row, size, no_arcs, no_arcs, outside, rows, rows[:0], tile)


def _between(arcs: Adjacency, start: int, stop: int) -> Adjacency:
    low, high = arcs.first[start], arcs.first[stop]
    return Adjacency(arcs.first[start : stop + 1] - low, arcs.head[low:high], arcs.length[low:high])


@inlined
def seed(plan: SweepPlan, patterns: Patterns, low: int, high: int) -> bool:
    """Put patterns `low` to `high - 1` in the boundary's rows. Says whether any has to climb."""
    rows, climbs, up, inner = plan.rows, plan.climbs, plan.up, plan.inner
    count, far, size = 4 * lanes.width(rows), lanes.unreachable(rows), len(up.first) - 1
    nothing = lanes.fill(lanes.load_row(rows, 0), far)
    lanes.store(rows, 0, nothing)  # lanes beyond the last pattern reach nothing
    for lane in range(high - low):
        rows[lane] = patterns.offset[low + lane]
    offsets = lanes.load_row(rows, 0)
    tile, stride, whole = plan.tile, patterns.stride, (high - low) // 8 * 8
    for column in range(len(plan.boundary_row)):
        entry, turned = low * stride + column, column % 8 * count
        if column % 8 == 0:  # this column and the next seven, but for a last few patterns
            for lane in range(0, whole, 8):
                lanes.transpose(patterns.rows, entry + lane * stride, stride, tile, lane, count)
        for lane in range(whole, high - low):
            tile[uint64(turned + lane)] = patterns.rows[uint64(entry + lane * stride)]
        distance = lanes.lower(lanes.plus(lanes.load_row(tile, turned), offsets), far)
        lanes.store(rows, plan.boundary_row[column], distance)

    if inner[high - 1] < 0 or inner[low] >= size:
        return False
    for node in range(size):
        lanes.store(climbs, node * count, nothing)
    for lane in range(high - low):
        if 0 <= inner[low + lane] < size:
            climbs[inner[low + lane] * count + lane] = 0
    for node in range(min(inner[high - 1], size - 1), -1, -1):
        here = lanes.load_row(climbs, node * count)
        for arc in range(up.first[node], up.first[node + 1]):
            if up.head[arc] >= 0:
                above = lanes.load_row(climbs, up.head[arc] * count)
                above = lanes.lower(above, lanes.plus(here, up.length[arc]))
                lanes.store(climbs, up.head[arc] * count, above)
    return True


@inlined
def reach(plan: SweepPlan, target: int, climbed: bool) -> Any:
    """Compute, store and return a target's row, given those of its ancestors."""
    rows, down, node = plan.rows, plan.down, target - plan.adopted
    if node < 0:
        return lanes.load_row(rows, plan.target_row[target])
    best = lanes.fill(lanes.load_row(rows, 0), lanes.unreachable(rows))
    if climbed:
        best = lanes.load_row(plan.climbs, node * 4 * lanes.width(rows))
    for arc in range(uint64(down.first[node]), uint64(down.first[node + 1])):
        best = lanes.lower(best, lanes.plus(lanes.load_row(rows, down.head[arc]), down.length[arc]))
    lanes.store(rows, plan.target_row[target], best)
    return best


@kernel
def _tabulate(
    plan: SweepPlan,
    patterns: Patterns,
    low: int,
    high: int,
    columns: int,
    table: Lengths,
) -> None:
    count = 4 * lanes.width(table)
    for block in range(low, high, count):
        climbed = seed(plan, patterns, block, min(block + count, high))
        for target in range(len(plan.target_row)):
            lanes.store(table, target * columns + block - low, reach(plan, target, climbed))
