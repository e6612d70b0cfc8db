"""Flows inside one piece: a sweep with a pattern in each lane, forward and back in one pass.

Nodes come in pre-order, so a node's flow is complete when the sweep leaves its subtree. Its rows
are therefore indexed by depth, and stay in cache.
"""

from typing import NamedTuple

from nx_minorfree.lengths.fading import GONE, Fading, faded, faded_lanes
from nx_minorfree.measures.betweenness.circuits import (
    FlowCircuit,
    Table,
    count_paths,
    divide_flow,
    list_tight,
    nearest,
    place,
    run_backward,
    run_forward,
)
from nx_minorfree.runtime.arrays import Floats, Indices
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, subroutine, uint64
from nx_minorfree.runtime.simd import counts, lanes

SWEEP_LANES = 32
NOWHERE = SWEEP_LANES  # the unit row that no lane starts from


class Sweep(NamedTuple):
    """One piece, ready for its patterns. Interior nodes are numbered from 0."""

    table: Table
    boundary_row: Indices
    boundary_weight: Floats  # as targets; 0 unless the piece has adopted them
    interior_weight: Floats
    descent: FlowCircuit  # a step for each interior node; its last wire comes from its climb
    climb: FlowCircuit  # the same nodes, last first; a step's last wire comes from a unit row
    tight: Indices  # a stack of the open nodes' tight wires
    open_step: Indices  # a stack of the nodes whose subtrees are being swept
    open_wires: Indices  # where each one's tight wires start, and then their end
    by_lane: Floats  # two rows: the patterns' weights, and the weight that they have reached
    beyond: int  # the least distance at which a target does not count
    fading: Fading


class SweptRows(NamedTuple):
    """Those that are swept."""

    row: Indices  # in the table of the boundary
    weight: Floats
    inner: Indices  # the representative's number, were it an interior node
    reached: Floats  # filled in: the weight of the targets, the representative's own left out


@kernel
@steps.completes(steps.FLOWS, "boundary.distance")
def sweep_patterns(sweep: Sweep, boundary: Table, patterns: SweptRows, low: int, high: int) -> None:
    """Add some patterns' flows to the piece's circuits, and set those in their rows."""
    for block in range(low, high, SWEEP_LANES):
        size = min(SWEEP_LANES, high - block)
        climbs = _set_starts(sweep, patterns, block, size, True)
        if climbs:
            run_forward(lanes.thirty_two(), SWEEP_LANES, sweep.table, sweep.climb, sweep.tight)
        has_starts = _load_boundary(sweep, boundary, patterns, block, size) | climbs
        by_all = _sweep(sweep, climbs, has_starts)
        if climbs:
            run_backward(lanes.thirty_two(), SWEEP_LANES, sweep.table, sweep.climb, sweep.tight)
            _set_starts(sweep, patterns, block, size, False)
        for lane in range(size):
            patterns.reached[block + lane] = by_all + sweep.by_lane[SWEEP_LANES + lane]
            start = place(boundary, patterns.row[block + lane])
            for column, row in enumerate(sweep.boundary_row):
                flow = sweep.table.flow[uint64(place(sweep.table, row) + lane)]
                boundary.flow[uint64(start + column)] = flow


@inlined
def _set_starts(sweep: Sweep, patterns: SweptRows, block: int, size: int, on: bool) -> bool:
    """Wire the block's interior sources to their lanes, or off them. Says if there are any."""
    interior, found = len(sweep.interior_weight), False
    for lane in range(size):
        if 0 <= patterns.inner[block + lane] < interior:
            wire = sweep.climb.first[interior - patterns.inner[block + lane]] - 1
            sweep.climb.head[wire], found = (lane if on else NOWHERE) - sweep.table.origin, True
    return found


@subroutine
def _load_boundary(
    sweep: Sweep, boundary: Table, patterns: SweptRows, block: int, size: int
) -> bool:
    """Turn the patterns' rows into lanes. Says whether a boundary node is among their sources."""
    table, far, has_starts = sweep.table, lanes.unreachable(sweep.table.distance), False
    for lane in range(SWEEP_LANES):
        sweep.by_lane[lane] = patterns.weight[block + lane] if lane < size else 0
        sweep.by_lane[SWEEP_LANES + lane] = 0
        start = place(boundary, patterns.row[block + min(lane, size - 1)])
        for column, row in enumerate(sweep.boundary_row):
            here, there = uint64(place(table, row) + lane), uint64(start + column)
            table.distance[here] = boundary.distance[there] if lane < size else far
            table.paths[here] = boundary.paths[there]
            has_starts |= boundary.distance[there] == 0
    return has_starts


@subroutine
def _fade(table: Table, fading: Fading, start: int) -> None:
    """Put the decay of a row's distances in the place of its flow."""
    if fading.per_code[1] < GONE:  # something is left even beyond a closed road
        for lane in range(start, start + SWEEP_LANES):
            table.flow[lane] = faded(fading, table.distance[lane])
        return
    distance = lanes.load_as(lanes.thirty_two(), table.distance, start)
    longest = min(fading.code_unit - 1, lanes.unreachable(table.distance))
    lanes.store(
        table.flow, start, lanes.where_at_most(distance, longest, faded_lanes(fading, distance))
    )


@inlined
def _arrive(sweep: Sweep, start: int, distance: object, weight: float, has_starts: bool) -> float:
    """Start a row's flow with the paths that end there. Returns `weight` if all lanes' do."""
    far = sweep.beyond
    if has_starts or sweep.fading.per_unit or lanes.any_equal(lanes.lower(distance, far), far):
        _arrive_by_lane(sweep, start, weight)
        return 0.0
    sent = lanes.load_as(distance, sweep.by_lane, 0)
    lanes.store(sweep.table.flow, start, counts.times(sent, weight))
    return weight


@subroutine
def _arrive_by_lane(sweep: Sweep, start: int, weight: float) -> None:
    """The case of a target that weighs differently in different lanes.

    It reads the row from the table, so that the common case need not save vectors for a call.
    """
    table, shape = sweep.table, lanes.thirty_two()
    if sweep.fading.per_unit:
        _fade(table, sweep.fading, start)
        weights = counts.times(lanes.load_as(shape, table.flow, start), weight)
    else:
        weights = lanes.fill(lanes.load_as(shape, table.flow, start), weight)
    distance = lanes.load_as(shape, table.distance, start)
    counted = lanes.bit_and(lanes.lower(distance, 1), lanes.below(distance, sweep.beyond))
    weights = lanes.where_equal(counted, 1, weights)
    reached = lanes.load_as(shape, sweep.by_lane, SWEEP_LANES)
    lanes.store(sweep.by_lane, SWEEP_LANES, counts.plus(reached, weights))
    lanes.store(table.flow, start, counts.times(lanes.load_as(shape, sweep.by_lane, 0), weights))


@subroutine
def _sweep(sweep: Sweep, climbs: bool, has_starts: bool) -> float:
    """Returns the weight of the targets that every lane reaches; `by_lane` gets the others'."""
    table, circuit, tight, shape = sweep.table, sweep.descent, sweep.tight, lanes.thirty_two()
    open_step, open_wires, nodes = sweep.open_step, sweep.open_wires, len(circuit.row)
    by_all = 0.0
    for column, row in enumerate(sweep.boundary_row):
        distance = lanes.load_as(shape, table.distance, place(table, row))
        weight = sweep.boundary_weight[column]
        by_all += _arrive(sweep, place(table, row), distance, weight, has_starts)
    height = open_wires[0] = 0
    for step in range(nodes + 1):
        # A node's row is its depth, so it is left when a node comes that is no deeper.
        remaining = circuit.row[step] - circuit.row[0] if step < nodes else 0
        while height > remaining:
            height -= 1
            low, high = int64(open_wires[uint64(height)]), int64(open_wires[uint64(height + 1)])
            leaving = int64(open_step[uint64(height)])
            divide_flow(shape, table, circuit, leaving, 0, tight, low, high, has_starts)
        if step == nodes:
            break
        begin, end = circuit.first[step], circuit.first[step + 1] - (not climbs)
        low, start = int64(open_wires[uint64(height)]), place(table, circuit.row[step])
        least = nearest(shape, table, circuit, begin, end, 0)
        high = list_tight(table, circuit, begin, end, 0, least, tight, low)
        lanes.store(table.distance, start, least)
        by_all += _arrive(sweep, start, least, sweep.interior_weight[step], has_starts)
        lanes.store(table.paths, start, count_paths(table, circuit, 0, least, tight, low, high))
        open_step[uint64(height)], open_wires[uint64(height + 1)] = step, high
        height += 1
    return by_all
