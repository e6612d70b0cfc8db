"""Laying the parts of §8.1 out as regions of one circuit, whose wires are the emulator's arcs.

The *top* nodes are those in no piece's interior. Each part has a gate for each of its nodes.

- To the boundary, region 0: a gate holds the top nodes that its node reaches.
- Inside piece p, region 1 + 2p: a gate holds the interior nodes that reach its node from within.
- From patterns, region 2 + 2p: a gate holds the patterns that reach its node.

The first two follow a climb and a descent, so they have a second gate for the half that meets
their lanes. The third needs only descents, from gates that stand for the boundary.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.oracles.decremental.boundaries import Boundaries
from nx_minorfree.oracles.decremental.circuit import (
    OWN_LANE,
    REGION,
    SOURCE,
    Circuit,
    build_circuit,
    limit_fan_in,
)
from nx_minorfree.oracles.decremental.emulator import Emulator, living_arcs
from nx_minorfree.runtime.arrays import Array, Indices, Integers, offsets


class Wiring(NamedTuple):
    """The circuit, and how nodes and arcs map to it. Nodes are ranks."""

    circuit: Circuit
    arc_wires: Indices  # (arcs, 2): the wires that die with an arc, or -1
    region_first: Integers  # (regions + 1,) gates
    source_gate: Indices  # to the boundary
    inner_gate: Indices  # inside the piece; meaningless for a top node
    pattern_gate: Indices  # from the patterns of the node's home


def wire_up(division: Division, boundaries: Boundaries, emulator: Emulator) -> Wiring:
    """The circuit for the arcs that are alive."""
    tree, home = division.tree, division.home
    n, is_top = len(home), boundaries.lane >= 0
    rank, top, inner = np.arange(n), np.flatnonzero(is_top), np.flatnonzero(~is_top)
    size, boundary_size = tree.size[division.cells], np.diff(boundaries.first)
    sizes = np.append(len(top) + n, np.column_stack([2 * size, boundary_size + size]))
    region_first = offsets(sizes)
    place = rank - tree.start[division.cells][home]
    middle = (region_first[1:-1:2] + size)[home]
    entries = tails(boundaries.first) * np.int64(n) + boundaries.member

    def boundary_gate(piece: Array, node: Array) -> Integers:
        entry = np.searchsorted(entries, piece * np.int64(n) + boundaries.lane[node])
        return entry + (region_first[2::2] - boundaries.first[:-1])[piece]

    descent, source = len(top) - np.cumsum(is_top), len(top) + rank
    climb, inside = middle - 1 - place, middle + place
    pattern = (region_first[2::2] + boundary_size)[home] + place
    pattern[top] = boundary_gate(home[top], top)

    # Each group of wires: the arcs that carry it, which of their two it is, its tails and heads.
    arc, later, earlier = living_arcs(emulator, 0)
    within = ~is_top[earlier]
    groups = [
        (arc, 0, source[earlier], source[later]),
        (arc[within], 1, climb[later[within]], climb[earlier[within]]),
    ]
    arc, later, earlier = living_arcs(emulator, 1)
    above, within = is_top[later], ~is_top[earlier]
    entering = ~above & ~within
    into = later[entering]
    groups += [
        (arc[above], 0, descent[later[above]], descent[earlier[above]]),
        (arc[entering], 0, boundary_gate(home[into], earlier[entering]), pattern[into]),
        (arc[within], 0, pattern[earlier[within]], pattern[later[within]]),
        (arc[within], 1, inside[earlier[within]], inside[later[within]]),
    ]
    arc_wires = np.full((len(emulator.support), 2), -1, np.int32)
    first_wire = offsets(np.array([len(group[0]) for group in groups]))
    for (arcs, which, _, _), wire in zip(groups, first_wire[:-1], strict=True):
        arc_wires[arcs, which] = np.arange(wire, wire + len(arcs), dtype=np.int32)
    tail = [*(group[2] for group in groups), descent[top], climb[inner]]
    head = [*(group[3] for group in groups), source[top], inside[inner]]
    number, *wires = limit_fan_in(
        region_first[-1], np.concatenate(tail, dtype=np.int32), np.concatenate(head, dtype=np.int32)
    )
    del groups, tail, head

    region_first = np.append(0, number + 1)[region_first].astype(np.int64)
    circuit = build_circuit(region_first[-1], *wires)
    circuit.gates[:, REGION] = tails(region_first)
    circuit.gates[number[descent[top]], OWN_LANE] = boundaries.lane[top]
    circuit.gates[number[climb[inner]], OWN_LANE] = place[inner]
    circuit.gates[number[source], SOURCE] = rank
    inside[top] = 0
    return Wiring(circuit, arc_wires, region_first, *(number[g] for g in (source, inside, pattern)))
