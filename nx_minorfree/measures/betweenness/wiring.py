"""One piece's shortcuts as circuits, and the way from the flows on their wires back to them."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.division.triangles import Counted
from nx_minorfree.graph.adjacency import arcs_out_of, group_by
from nx_minorfree.lengths.fading import Fading
from nx_minorfree.measures.betweenness.circuits import FlowCircuit, new_circuit, new_table
from nx_minorfree.measures.betweenness.sweeping import NOWHERE, SWEEP_LANES, Sweep
from nx_minorfree.runtime.arrays import Array, Floats, Integers, aligned_empty
from nx_minorfree.runtime.simd import counts


class Wires(NamedTuple):
    """Some shortcuts on their way into a circuit."""

    shortcut: Integers
    step: Array
    head: Array
    node: Array  # the rank whose row `head` is


class Wired(NamedTuple):
    """A circuit, and for each of `wires` its place there."""

    circuit: FlowCircuit
    wires: Wires
    place: Integers

    def collect(self, flow: Floats, through: Floats) -> None:
        """Add the circuit's flows to the shortcuts, and to the nodes that they pass."""
        passing = self.circuit.passing[self.place]
        flow[self.wires.shortcut] += passing + self.circuit.ending[self.place]
        np.add.at(through, self.wires.node, passing)


def wire_descents(counted: Counted, tree: SeparatorTree, piece: Piece) -> Wired:
    """From each ancestor down to the boundary, which has a lane and a unit row for each node.

    The ancestors have the rows just before 0, and are filled from the deepest up.
    """
    depth, size = len(piece.ancestors), len(piece.boundary)
    shortcut, lower = arcs_out_of(counted.lists.first, piece.ancestors + len(tree.rank))
    step = depth - 1 - tree.depth[counted.lists.head[shortcut]]
    wires = Wires(shortcut, step, lower - depth, piece.ancestors[lower])
    starts = depth - 1 - tree.depth[piece.boundary], np.arange(size) - size - depth
    return _wire(counted, -1 - np.arange(depth), wires, *starts)


def wire_sweep(
    counted: Counted, tree: SeparatorTree, piece: Piece, weight: Floats, limit: int, fading: Fading
) -> tuple[Sweep, Wired, Wired]:
    """The sweep, with its descent and its climb. `weight` is that of the targets, by rank."""
    interior, head = np.arange(piece.start, piece.stop), counted.lists.head
    size, depth, units = len(interior), tree.depth[interior], SWEEP_LANES + 1
    climb_row = int(depth.max()) + 1 + np.arange(size)

    shortcut, lower = arcs_out_of(counted.lists.first, interior + len(tree.rank))
    wires = Wires(shortcut, lower, tree.depth[head[shortcut]], head[shortcut])
    descent = _wire(counted, depth, wires, np.arange(size), climb_row)

    shortcut, lower = arcs_out_of(counted.lists.first, interior)
    inside = head[shortcut] >= piece.start
    shortcut, lower = shortcut[inside], lower[inside]
    wires = Wires(shortcut, piece.stop - 1 - head[shortcut], climb_row[lower], interior[lower])
    climb = _wire(counted, climb_row[::-1], wires, np.arange(size), np.full(size, NOWHERE - units))

    most_wires = max(len(descent.circuit.head), len(climb.circuit.head))
    sweep = Sweep(
        table=new_table(int(climb_row[-1]) + 1, SWEEP_LANES, units, units, counted),
        boundary_row=tree.depth[piece.boundary],
        boundary_weight=weight[piece.boundary] * np.isin(piece.boundary, piece.adopted),
        interior_weight=weight[piece.start : piece.stop],
        descent=descent.circuit,
        climb=climb.circuit,
        tight=np.empty(most_wires + 1, np.int32),
        open_step=np.empty(size, np.int32),
        open_wires=np.empty(size + 1, np.int32),
        by_lane=aligned_empty(2 * SWEEP_LANES, float),
        beyond=limit + 1,
        fading=fading,
    )
    return sweep, descent, climb


def _wire(
    counted: Counted, row: Array, wires: Wires, extra_step: Array, extra_head: Array
) -> Wired:
    """The extra wires only pass a value on, and come last in their steps."""
    first, order = group_by(np.concatenate([wires.step, extra_step]), len(row))
    extras, length, count = len(extra_step), counted.lists.length, counted.ways
    columns = (
        (wires.head, extra_head),
        (length[wires.shortcut], np.zeros(extras, length.dtype)),
        (count[wires.shortcut], np.full(extras, counts.one(count.dtype))),
    )
    circuit = new_circuit(row, first, *(np.concatenate(column)[order] for column in columns))
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return Wired(circuit, wires, place[: len(wires.shortcut)])
