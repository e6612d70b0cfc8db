"""From patterns to distances inside the piece: one sweep serves a whole row of patterns (§4.1).

Each lane is one pattern's representative. Shortcuts come only from ancestors, so rows are indexed
by depth, and all that are in use stay in the first-level cache.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.patterns.boundary import Patterns
from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, aligned_empty
from nx_minorfree.runtime.jit import inlined, kernel, uint64

# The columns of a table of figures. A sum of distances is LOW + (HIGH << half the lanes' bits),
# so that it cannot overflow.
FARTHEST, REACHED, LOW, HIGH = range(4)


class _Plan(NamedTuple):
    """One piece's shortcuts with its targets numbered from 0, and the rows that a sweep fills."""

    boundary_row: Integers  # where each boundary node's row starts
    target_row: Integers
    adopted: int  # the first targets, which are boundary nodes and need no sweep
    down: Adjacency  # by interior node; a head is where an ancestor's row starts
    up: Adjacency  # by interior node; a head is an interior node, or negative for the boundary
    rows: Lengths
    climbs: Lengths  # a row per interior node, for the lanes whose sources are in the interior


class PieceSweep:
    """Distances from the representatives of patterns to `piece.targets`."""

    def __init__(self, shortcuts: Shortcuts, piece: Piece, patterns: Patterns) -> None:
        tree, up, down = shortcuts
        self._patterns = patterns
        self._dtype = up.length.dtype
        self.lanes = count = lanes.lane_count(self._dtype, lanes.ROW_BYTES)
        self._inner = patterns.representatives.rank - np.int32(piece.start)
        up, down = (_between(arcs, piece.start, piece.stop) for arcs in (up, down))
        target_row = tree.depth[piece.targets].astype(np.int64) * count
        self._plan = _Plan(
            boundary_row=tree.depth[piece.boundary].astype(np.int64) * count,
            target_row=target_row,
            adopted=len(piece.adopted),
            down=down._replace(head=tree.depth[down.head] * np.int32(count)),
            up=up._replace(head=up.head - np.int32(piece.start)),
            rows=aligned_empty(target_row.max(initial=0) + count, self._dtype),
            climbs=aligned_empty((piece.stop - piece.start) * count, self._dtype),
        )

    def figures(self, low: int, high: int, figures: Integers) -> None:
        """Fill in the figures of patterns `low` to `high - 1`, which must start as 0."""
        spill = aligned_empty(4 * self.lanes, self._dtype)
        _fold(self._plan, self._patterns, self._inner, low, high, spill, figures)

    def table(self, low: int, high: int) -> Lengths:
        """Encoded distances with a row per target, and a column per pattern from `low` on."""
        return self.block(low, high)[:, : high - low]

    def block(self, low: int, high: int) -> Lengths:
        """The same table, contiguous, with meaningless columns up to a whole number of rows."""
        columns = -(-(high - low) // self.lanes) * self.lanes
        table = aligned_empty(len(self._plan.target_row) * columns, self._dtype)
        _tabulate(self._plan, self._patterns, self._inner, low, high, columns, table)
        return table.reshape(-1, columns)


def _between(arcs: Adjacency, start: int, stop: int) -> Adjacency:
    low, high = arcs.first[start], arcs.first[stop]
    return Adjacency(arcs.first[start : stop + 1] - low, arcs.head[low:high], arcs.length[low:high])


@inlined
def _seed(plan: _Plan, patterns: Patterns, inner: Indices, low: int, high: int) -> bool:
    """Put patterns `low` to `high - 1` in the boundary's rows. Says whether any has to climb."""
    rows, climbs, up = plan.rows, plan.climbs, plan.up
    count, far, size = 4 * lanes.width(rows), lanes.unreachable(rows), len(up.first) - 1
    nothing = lanes.fill(lanes.load_row(rows, 0), far)
    for lane in range(high - low):
        rows[lane] = patterns.offset[low + lane]
    offsets = lanes.load_row(rows, 0)
    for column in range(len(plan.boundary_row)):
        row, entry = plan.boundary_row[column], low * patterns.stride + column
        for lane in range(high - low):
            rows[uint64(row + lane)] = patterns.rows[uint64(entry + lane * patterns.stride)]
        lanes.store(rows, row, lanes.lower(lanes.plus(lanes.load_row(rows, row), offsets), far))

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
def _reach(plan: _Plan, target: int, climbed: bool) -> Any:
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
def _fold(
    plan: _Plan,
    patterns: Patterns,
    inner: Indices,
    low: int,
    high: int,
    spill: Lengths,
    figures: Integers,
) -> None:
    count, far = 4 * lanes.width(spill), lanes.unreachable(spill)
    half = 256 // lanes.width(spill)  # bits
    low_bits = (1 << min(2 * half, 62)) - 1
    zero, targets = lanes.fill(lanes.load_row(spill, 0), 0), len(plan.target_row)
    for block in range(low, high, count):
        end = min(block + count, high)
        climbed = _seed(plan, patterns, inner, block, end)
        # Over so few targets the sum of the upper halves fits a lane, and with the wrapped sum
        # it gives that of the lower halves.
        for start in range(0, targets, (1 << half) - 1):
            farthest = reached = wrapped = upper = zero
            for target in range(start, min(start + (1 << half) - 1, targets)):
                distance = _reach(plan, target, climbed)
                finite = lanes.below(distance, far)
                distance = lanes.bit_and(distance, finite)
                farthest, reached = lanes.higher(farthest, distance), lanes.minus(reached, finite)
                wrapped = lanes.plus(wrapped, distance)
                upper = lanes.plus(upper, lanes.shift_right(distance, half))
            lanes.store(spill, 0, farthest)
            lanes.store(spill, count, reached)
            lanes.store(spill, 2 * count, lanes.minus(wrapped, lanes.times(upper, 1 << half)))
            lanes.store(spill, 3 * count, upper)
            for lane in range(end - block):
                pattern = uint64(block + lane)
                figures[pattern, FARTHEST] = max(figures[pattern, FARTHEST], spill[lane])
                figures[pattern, REACHED] += spill[count + lane]
                figures[pattern, LOW] += spill[2 * count + lane] & low_bits
                figures[pattern, HIGH] += spill[3 * count + lane]


@kernel
def _tabulate(
    plan: _Plan,
    patterns: Patterns,
    inner: Indices,
    low: int,
    high: int,
    columns: int,
    table: Lengths,
) -> None:
    count = 4 * lanes.width(table)
    for block in range(low, high, count):
        climbed = _seed(plan, patterns, inner, block, min(block + count, high))
        for target in range(len(plan.target_row)):
            lanes.store(table, target * columns + block - low, _reach(plan, target, climbed))
