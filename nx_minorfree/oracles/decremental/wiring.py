"""Laying the parts of §8.1 out as regions of one circuit, whose wires are the emulator's arcs.

The *top* nodes are those in no piece's interior. Each part has a gate for each of its nodes.

- To the boundary, region 0: a gate holds the top nodes that its node reaches.
- Inside piece p, region 1 + 2p: a gate holds the interior nodes that reach its node from within.
- From patterns, region 2 + 2p: a gate holds the patterns that reach its node.

The first two follow a climb and a descent, so they have a second gate for the half that meets
their lanes. The third needs only descents, from gates that stand for the boundary.
"""

from collections.abc import Iterator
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
from nx_minorfree.oracles.decremental.emulator import DOWN, UP, Arcs, Emulator, living_arcs
from nx_minorfree.runtime.arrays import Array, Indices, Integers, offsets

# Selections from anything that has an item for each region. They have one for each piece.
INNER_REGIONS, PATTERN_REGIONS = slice(1, None, 2), slice(2, None, 2)
# The columns of `arc_wires`. An arc has at most one wire in an inner region, and one elsewhere.
_OUTER_WIRE, _INNER_WIRE = range(2)


class Wiring(NamedTuple):
    """The circuit, and how nodes and arcs map to it. Nodes are ranks."""

    circuit: Circuit
    arc_wires: Indices  # (arcs, 2): the wires that die with an arc, or -1
    region_first: Integers  # (regions + 1,) gates
    source_gate: Indices  # to the boundary
    inner_gate: Indices  # inside the piece; meaningless for a top node
    pattern_gate: Indices  # from the patterns of the node's home


class _Wires(NamedTuple):
    """Wires of one kind, from the gates `tail` to the gates `head`."""

    tail: Integers
    head: Integers
    arc: Integers | None = None  # with which each dies; None if they join the gates of one node
    column: int = _OUTER_WIRE


class _Gates:
    """Each rank's gates, before helper gates are put in between.

    Every wire must lead to a later gate. So in the first two parts, the gates that have a lane
    of their own come first, by falling rank, and the others follow by rising rank.
    """

    def __init__(self, division: Division, boundaries: Boundaries) -> None:
        self.home, self.is_top = division.home, boundaries.lane >= 0
        self.top, self.interior = np.flatnonzero(self.is_top), np.flatnonzero(~self.is_top)
        home, top, n = self.home, self.top, len(self.home)
        size, boundary_size = division.tree.size[division.cells], np.diff(boundaries.first)
        self.place = np.arange(n) - division.tree.start[division.cells][home]  # in its interior

        region_size = np.full(1 + 2 * len(division), len(top) + n)
        region_size[INNER_REGIONS], region_size[PATTERN_REGIONS] = 2 * size, boundary_size + size
        self.region_first = offsets(region_size)
        inner_first = self.region_first[:-1][INNER_REGIONS]
        pattern_first = self.region_first[:-1][PATTERN_REGIONS]

        # To the boundary: the top nodes that a top node reaches by a descent, and a node at all.
        self.descent = len(top) - np.cumsum(self.is_top)
        self.source = len(top) + np.arange(n)

        # Inside pieces: the nodes that reach an interior node by a climb, and at all.
        middle = (inner_first + size)[home]
        self.climb = middle - 1 - self.place
        self.inner = np.where(self.is_top, 0, middle + self.place)

        # From patterns: the piece's boundary in the order of its lanes, and then its interior.
        self._lane = boundaries.lane
        self._entry_codes = tails(boundaries.first) * np.int64(n) + boundaries.member
        self._entry_to_gate = pattern_first - boundaries.first[:-1]
        self.pattern = (pattern_first + boundary_size)[home] + self.place
        self.pattern[top] = self.on_boundary(home[top], top)

    def on_boundary(self, piece: Array, node: Array) -> Integers:
        """The gate that stands for each top node in the pattern region of a piece it borders."""
        code = piece * np.int64(len(self.home)) + self._lane[node]
        return np.searchsorted(self._entry_codes, code) + self._entry_to_gate[piece]


def wire_up(division: Division, boundaries: Boundaries, emulator: Emulator) -> Wiring:
    """The circuit for the arcs that are alive."""
    gates = _Gates(division, boundaries)
    tail, head, arc_wires = _all_wires(gates, emulator)
    number, tail, head = limit_fan_in(gates.region_first[-1], tail, head)
    # A gate's helpers come just before it, so a region starts after the last gate of the previous.
    region_first = np.append(0, number + 1)[gates.region_first].astype(np.int64)
    circuit = build_circuit(region_first[-1], tail, head)
    circuit.gates[:, REGION] = tails(region_first)
    circuit.gates[number[gates.descent[gates.top]], OWN_LANE] = boundaries.lane[gates.top]
    circuit.gates[number[gates.climb[gates.interior]], OWN_LANE] = gates.place[gates.interior]
    circuit.gates[number[gates.source], SOURCE] = np.arange(len(gates.source))
    return Wiring(
        circuit,
        arc_wires,
        region_first,
        source_gate=number[gates.source],
        inner_gate=number[gates.inner],
        pattern_gate=number[gates.pattern],
    )


def _all_wires(gates: _Gates, emulator: Emulator) -> tuple[Indices, Indices, Indices]:
    """Every wire's tail and head, and the table `arc_wires`."""
    up, down = living_arcs(emulator, UP), living_arcs(emulator, DOWN)
    arc_wires = np.full((len(emulator.support), 2), -1, np.int32)
    tail, head, count = [], [], 0
    for part in _to_boundary, _inside_pieces, _from_patterns:
        for wires in part(gates, up, down):
            if wires.arc is not None:
                arc_wires[wires.arc, wires.column] = np.arange(count, count + len(wires.arc))
            tail.append(wires.tail.astype(np.int32))
            head.append(wires.head.astype(np.int32))
            count += len(wires.tail)
    return np.concatenate(tail), np.concatenate(head), arc_wires


def _to_boundary(gates: _Gates, up: Arcs, down: Arcs) -> Iterator[_Wires]:
    """A node reaches what the heads of its arcs do, so these wires run against their arcs."""
    yield _Wires(gates.source[up.earlier], gates.source[up.later], up.number)
    down = down.where(gates.is_top[down.later])
    yield _Wires(gates.descent[down.later], gates.descent[down.earlier], down.number)
    yield _Wires(gates.descent[gates.top], gates.source[gates.top])


def _inside_pieces(gates: _Gates, up: Arcs, down: Arcs) -> Iterator[_Wires]:
    """An arc whose earlier end is interior has both ends in that interior."""
    up, down = up.where(~gates.is_top[up.earlier]), down.where(~gates.is_top[down.earlier])
    yield _Wires(gates.climb[up.later], gates.climb[up.earlier], up.number, _INNER_WIRE)
    yield _Wires(gates.inner[down.earlier], gates.inner[down.later], down.number, _INNER_WIRE)
    yield _Wires(gates.climb[gates.interior], gates.inner[gates.interior])


def _from_patterns(gates: _Gates, up: Arcs, down: Arcs) -> Iterator[_Wires]:
    """A path from its last boundary node to an interior one is a descent, so `up` has no wires."""
    from_top = gates.is_top[down.earlier]
    entering, within = down.where(from_top & ~gates.is_top[down.later]), down.where(~from_top)
    entrance = gates.on_boundary(gates.home[entering.later], entering.earlier)
    yield _Wires(entrance, gates.pattern[entering.later], entering.number)
    yield _Wires(gates.pattern[within.earlier], gates.pattern[within.later], within.number)
