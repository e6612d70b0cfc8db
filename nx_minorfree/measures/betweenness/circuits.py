"""Brandes's two passes on an acyclic graph of rows, with one search in each lane.

Forward, a row takes its least distance over its wires, and counts the paths along those that are
*tight*, which means within the tolerance of that distance. Backward, it divides its flow among the
same wires in proportion to those counts, so no flow is lost whatever the tolerance lets in. The
climbs, the descents, the patterns' rows and the sweep are all such circuits.

A search starts at a *unit* row, which is 0 away in that lane alone. Lengths are positive but for
the wires that only pass a node's value on to another of its rows. So a lane in which a row is 0
away belongs to that row's own node, and flow in it does not pass through the node.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.triangles import Counted
from nx_minorfree.runtime.arrays import (
    Array,
    Floats,
    Indices,
    Integers,
    Lengths,
    aligned_empty,
    infinity,
)
from nx_minorfree.runtime.jit.kernels import inlined, int64, subroutine, uint64
from nx_minorfree.runtime.simd import counts, lanes


class Table(NamedTuple):
    """Rows of `stride` lanes. They are numbered from `-origin`, and the first are unit rows."""

    distance: Lengths
    paths: Array
    flow: Floats
    stride: int
    origin: int
    tolerance: int


class FlowCircuit(NamedTuple):
    """Steps that each fill a row, by wires from rows that are filled already."""

    row: Indices  # by step
    first: Integers  # (steps + 1,) into the wires
    head: Indices  # the row that a wire comes from
    length: Lengths
    ways: Array  # the number of paths that it stands for
    passing: Floats  # its flow that passes through its head's node
    ending: Floats  # its flow that starts or ends there


def new_table(
    rows: int, stride: int, units: int, origin: int, counted: Counted, bare: bool = False
) -> Table:
    """So many rows from 0 on. Unit row i, which has no lane from `stride` on, is `i - origin`.

    If `bare`, the rows from 0 on have only distances.
    """
    size, length, count = (origin + rows) * stride, counted.lists.length.dtype, counted.ways.dtype
    distance = aligned_empty(size, length)
    paths, flow = (aligned_empty(origin * stride if bare else size, t) for t in (count, float))
    distance[: units * stride], paths[: units * stride] = infinity(length), counts.one(count)
    distance[: min(units, stride) * stride : stride + 1], flow[: units * stride] = 0, 0
    return Table(distance, paths, flow, stride, origin, counted.tolerance)


def new_circuit(
    row: Array, first: Integers, head: Array, length: Lengths, count: Array
) -> FlowCircuit:
    """A circuit that has carried no flow yet."""
    row, head = (array.astype(np.int32, copy=False) for array in (row, head))
    return FlowCircuit(row, first, head, length, count, *np.zeros((2, len(head))))


@inlined
def place(table: Table, row: int) -> int:
    """Where a row starts."""
    return int64((table.origin + row) * table.stride)


@inlined
def arrival(shape: Any, table: Table, circuit: Any, wire: int, at: int) -> Any:
    """The distances by way of one wire, in the lanes from `at` on."""
    start = place(table, circuit.head[uint64(wire)]) + at
    return lanes.plus(lanes.load_as(shape, table.distance, start), circuit.length[uint64(wire)])


@inlined
def nearest(shape: Any, table: Table, circuit: Any, begin: int, end: int, at: int) -> Any:
    """The least distances over a run of wires."""
    least = lanes.fill(lanes.load_as(shape, table.distance, 0), lanes.unreachable(table.distance))
    for wire in range(begin, end):
        least = lanes.lower(least, arrival(shape, table, circuit, wire, at))
    return least


@inlined
def longest_tied(table: Table, least: Any) -> Any:
    """The greatest distances that still tie with these."""
    return lanes.plus(least, table.tolerance)


@inlined
def list_tight(
    table: Table,
    circuit: FlowCircuit,
    begin: int,
    end: int,
    at: int,
    least: Any,
    tight: Indices,
    top: int,
) -> int:
    """Push the wires that tie with `least` in some lane onto a stack. Returns its new height."""
    tied = longest_tied(table, least)
    for wire in range(begin, end):
        tight[uint64(top)] = wire
        top += lanes.any_at_most(arrival(least, table, circuit, wire, at), tied)
    return top


@inlined
def _paths_by(shape: Any, table: Table, circuit: FlowCircuit, wire: int, at: int) -> Any:
    start = place(table, circuit.head[uint64(wire)]) + at
    return counts.times(lanes.load_as(shape, table.paths, start), circuit.ways[uint64(wire)])


@inlined
def count_paths(
    table: Table, circuit: FlowCircuit, at: int, least: Any, tight: Indices, low: int, high: int
) -> Any:
    """The number of shortest paths along the wires `tight[low:high]`."""
    if high == low + 1:
        return _paths_by(least, table, circuit, int64(tight[uint64(low)]), at)
    paths, tied = lanes.fill(lanes.load_as(least, table.paths, 0), 0), longest_tied(table, least)
    for entry in range(low, high):
        wire = int64(tight[uint64(entry)])
        more = _paths_by(least, table, circuit, wire, at)
        more = lanes.where_at_most(arrival(least, table, circuit, wire, at), tied, more)
        paths = counts.plus(paths, more)
    return paths


@inlined
def _send(table: Table, circuit: FlowCircuit, wire: int, at: int, flow: Any, may_end: bool) -> None:
    wire, start = uint64(wire), place(table, circuit.head[uint64(wire)]) + at
    lanes.store(table.flow, start, counts.plus(lanes.load_as(flow, table.flow, start), flow))
    if may_end:
        distance = lanes.load_as(flow, table.distance, start)
        if lanes.any_equal(distance, 0):
            circuit.ending[wire] += lanes.float_total(lanes.where_equal(distance, 0, flow))
            flow = lanes.where_equal(lanes.lower(distance, 1), 1, flow)
    circuit.passing[wire] += lanes.float_total(flow)


@inlined
def divide_flow(
    shape: Any,
    table: Table,
    circuit: FlowCircuit,
    step: int,
    at: int,
    tight: Indices,
    low: int,
    high: int,
    may_end: bool,
) -> None:
    """Send a row's flow back along `tight[low:high]`. Without `may_end`, all of it is passing."""
    start = place(table, circuit.row[uint64(step)]) + at
    if high == low + 1:
        flow = lanes.load_as(shape, table.flow, start)
        _send(table, circuit, int64(tight[uint64(low)]), at, flow, may_end)
        return
    lanes.store(table.paths, start, counts.inverse(lanes.load_as(shape, table.paths, start)))
    for entry in range(low, high):
        wire = int64(tight[uint64(entry)])
        share = _paths_by(shape, table, circuit, wire, at)
        share = counts.as_float(counts.times(share, lanes.load_as(shape, table.paths, start)))
        flow = counts.times(share, lanes.load_as(shape, table.flow, start))
        tied = longest_tied(table, lanes.load_as(shape, table.distance, start))
        flow = lanes.where_at_most(arrival(shape, table, circuit, wire, at), tied, flow)
        _send(table, circuit, wire, at, flow, may_end)


@subroutine
def run_forward(shape: Any, width: int, table: Table, circuit: FlowCircuit, tight: Indices) -> None:
    """Fill the circuit's rows, `width` lanes at a time, and clear their flows."""
    no_flow = lanes.fill(lanes.load_as(shape, table.flow, 0), 0)
    for step in range(len(circuit.row)):
        begin, end = circuit.first[step], circuit.first[step + 1]
        start = place(table, circuit.row[step])
        for at in range(0, table.stride, width):
            least = nearest(shape, table, circuit, begin, end, at)
            top = list_tight(table, circuit, begin, end, at, least, tight, 0)
            lanes.store(table.distance, start + at, least)
            lanes.store(
                table.paths, start + at, count_paths(table, circuit, at, least, tight, 0, top)
            )
            lanes.store(table.flow, start + at, no_flow)


@subroutine
def run_backward(
    shape: Any, width: int, table: Table, circuit: FlowCircuit, tight: Indices
) -> None:
    """Send the rows' flows back to the unit rows. That uses up their counts."""
    for step in range(len(circuit.row) - 1, -1, -1):
        begin, end = circuit.first[step], circuit.first[step + 1]
        for at in range(0, table.stride, width):
            least = lanes.load_as(shape, table.distance, place(table, circuit.row[step]) + at)
            top = list_tight(table, circuit, begin, end, at, least, tight, 0)
            divide_flow(shape, table, circuit, step, at, tight, 0, top, True)
