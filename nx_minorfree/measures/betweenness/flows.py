"""The flow on every shortcut, piece by piece: down the levels to merge, and back up with flows."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.division.triangles import Counted, unpack
from nx_minorfree.lengths.fading import Fading
from nx_minorfree.measures.betweenness.apexes import Apexes
from nx_minorfree.measures.betweenness.batches import batches_of
from nx_minorfree.measures.betweenness.circuits import (
    FlowCircuit,
    Table,
    new_circuit,
    new_table,
    run_backward,
    run_forward,
)
from nx_minorfree.measures.betweenness.merging import (
    MAY_FOLLOW,
    MAY_FOLLOW_APEX,
    OWN_LANE,
    ROW_LANES,
    Flows,
    Links,
    Merged,
    WeightedSources,
    hand_back,
    merge,
    no_flows,
)
from nx_minorfree.measures.betweenness.reach import roles_within
from nx_minorfree.measures.betweenness.sweeping import SWEEP_LANES, Sweep, SweptRows, sweep_patterns
from nx_minorfree.measures.betweenness.wiring import Wired, wire_descents, wire_sweep
from nx_minorfree.measures.descent import Contribution, Descent, Visit
from nx_minorfree.patterns.boundary import NO_PATTERN, NoRoomError
from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers, infinity
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.simd import lanes

_COUNT_AND_FLOW = 16  # bytes of a lane
_WIRES_PER_CALL = 2**22  # each for a block of lanes; about a tenth of a second


class _Merging(NamedTuple):
    """Some sources, and their flows, to which the parts of a piece add."""

    sources: WeightedSources
    flows: Flows


@dataclass(frozen=True)
class FlowDescent(Descent[_Merging]):
    """Its sums are the flow on each shortcut, and two arrays by rank.

    The first of those has the flow that goes on from one shortcut to another at a node. The second
    has, for each apex, the weight of its cut followers that reach the node.
    """

    counted: Counted
    source_weight: Floats  # by rank, like the next
    target_weight: Floats
    mirrored: bool  # whether each pair counts in one direction only: towards the later piece
    limit: int | None  # on the distance of a pair that counts
    apexes: Apexes
    fading: Fading
    rank_axes = (0, None, 1)

    def tasks(self) -> list[tuple[int, int]]:
        tree, division = self.levels.shortcuts.tree, self.levels.division
        work = tree.size[division.cells] * division.boundary_sizes  # patterns grow with boundaries
        if self.mirrored:
            work = work * tree.stop[division.cells]
        tasks = self.levels.tasks()
        return sorted(tasks, key=lambda task: -work[slice(*division.span(task[0]))].sum())

    def start(self) -> tuple[_Merging, list[Array]]:
        (first, head, length), count, n = *self.counted[:2], len(self.source_weight)
        links, flow = Links(first[: n + 1], head, length, count), np.zeros(len(head))
        everyone = WeightedSources(np.arange(n, dtype=np.int32), links, np.zeros(n))
        sums = [flow, np.zeros(n), np.zeros((len(self.apexes.rank), n))]
        return _Merging(everyone, Flows(np.zeros(n), flow)), sums

    def finish(self, sums: list[Array]) -> list[Array]:
        """Unpack the shortcuts. Returns the flows by rank and by arc, and the last of the sums."""
        flow, through, drawn = sums
        if self.mirrored:  # the `down` shortcuts are then the `up` ones, turned round
            flow, through = flow + np.roll(flow, len(flow) // 2), 2 * through
        return [through, unpack(self.counted, flow, through), drawn]

    def run(self, *task: Any, **how: Any) -> Contribution:
        with np.errstate(invalid="ignore"):  # NaN says that the counts have overflowed
            return super().run(*task, **how)

    def visit(self, at: Visit[_Merging], outer: _Merging) -> int:
        piece, (flow, through, drawn) = at.piece, at.sums
        sources, rank, swept = outer.sources, outer.sources.rank, 0
        if self.mirrored:
            rank = rank[: np.searchsorted(rank, np.int32(piece.stop))]
        own, roles = self._weights(rank, at.cell), self._roles(piece, rank, sources.links)
        descents = wire_descents(self.counted, self.levels.shortcuts.tree, piece)
        # Merging needs only distances. Its table serves the sweep too, if all of that one fits.
        is_bare = not at.is_lowest or self._rows_that_fit(at, bare=False) < len(rank)
        table = self._table(at, descents, len(rank), bare=is_bare)
        merged = merge(sources, own, piece, table, roles, self.apexes.rank, self.fading)
        if at.is_lowest:
            if is_bare:
                del table
                table = self._table(at, descents, len(merged.representatives.rank), bare=False)
            inner, swept = self._sweep(at, merged.representatives, table)
            _run(table, descents.circuit, backward=True)
            descents.collect(flow, through)
        else:
            del table
            merged = merged._replace(representatives=merged.representatives.compact())
            inner = no_flows(merged.representatives)
            at.hold(merged.representatives, merged[:-1], own, roles, inner)
            at.below(_Merging(merged.representatives, inner))
        reached = np.append(inner.reached, 0)[merged.pattern]
        if len(self.apexes.rank):
            cut = np.flatnonzero((roles == MAY_FOLLOW_APEX) & (merged.pattern != NO_PATTERN))
            cut = cut[merged.follows[cut]]
            reached[cut] = self._meet_apexes(
                piece, merged, cut, own[cut] + sources.follower_weight[cut], drawn
            )
        hand_back(sources, own, merged, inner._replace(reached=reached), outer.flows, through)
        return swept

    def _rows_that_fit(self, at: Visit[_Merging], *, bare: bool) -> int:
        """For sources, beside the rows of the boundary and of the ancestors."""
        distance, stride = self.counted.lists.length.itemsize, _stride(at.piece)
        origin = len(at.piece.boundary) + len(at.piece.ancestors)
        left = at.allowance.rows // stride - origin * (distance + _COUNT_AND_FLOW)
        return left // (distance + _COUNT_AND_FLOW * (not bare))

    def _table(self, at: Visit[_Merging], descents: Wired, rows: int, *, bare: bool) -> Table:
        """A table with the ancestors' descents, and as many of the other rows as fit."""
        if (rows := min(rows, self._rows_that_fit(at, bare=bare))) < 0:
            raise NoRoomError
        size, depth = len(at.piece.boundary), len(at.piece.ancestors)
        table = new_table(rows, _stride(at.piece), size, size + depth, self.counted, bare)
        _run(table, descents.circuit, backward=False)
        return table

    def _meet_apexes(
        self, piece: Piece, merged: Merged, cut: Integers, weight: Floats, drawn: Floats
    ) -> Floats:
        """The weight of the targets that each of these followers reaches through its apex."""
        assert self.limit is not None
        leader = merged.representatives.rank[merged.pattern[cut]]
        left = self.limit - merged.shift[cut].astype(np.int64)
        targets, reached = piece.targets, np.empty(len(cut))
        for apex, rank in enumerate(self.apexes.rank):
            if (some := leader == rank).any():
                sent = weight[some] * self.fading.of(merged.shift[cut[some]])
                wanted = self.target_weight[targets] * self.fading.of(
                    self.apexes.distance[apex, targets]
                )
                reached[some], reaching = self.apexes.meet(apex, left[some], sent, targets, wanted)
                drawn[apex, targets] += reaching
        return reached

    def _roles(self, piece: Piece, rank: Indices, links: Links) -> Array:
        roles = np.full(len(rank), MAY_FOLLOW if self.levels.merge else OWN_LANE, np.int8)
        if self.limit is None:
            return roles
        roles[np.isin(rank, self.apexes.rank)] = OWN_LANE
        return roles.clip(max=roles_within(self.levels.shortcuts, piece, rank, links, self.limit))

    def _weights(self, rank: Indices, cell: int) -> Floats:
        """What these nodes weigh as sources for a cell's targets."""
        weight = self.source_weight.take(rank)
        if self.mirrored:
            home = self.levels.division.home.take(rank)
            low, high = self.levels.division.span(cell)
            weight *= np.where(home < low, 1.0, 0.5 * (home < high))
        return weight

    def _sweep(
        self, at: Visit[_Merging], sources: WeightedSources, table: Table
    ) -> tuple[Flows, int]:
        """The flows of a lowest piece's patterns, and how many were swept for outside sources.

        The flows of the descents are left in the table.
        """
        piece, (flow, through, _), tree = at.piece, at.sums, self.levels.shortcuts.tree
        rank, links, follower_weight = sources
        weight = self._weights(rank, at.cell) + follower_weight
        is_inside = (piece.start <= rank) & (rank < piece.stop)
        is_own = is_inside.copy()
        is_own[np.searchsorted(rank, piece.boundary)] = True
        limit = infinity(table.distance.dtype) - 1 if self.limit is None else self.limit
        sweep, *circuits = wire_sweep(
            self.counted, tree, piece, self.target_weight, limit, self.fading
        )
        reached, along = np.zeros(len(rank)), np.zeros(len(links.head))
        room = len(table.flow) // table.stride - table.origin
        for source, link, some_links, borrowed in batches_of(sources, tree, room):
            some = WeightedSources(rank[source], some_links, follower_weight[source])
            is_swept = weight[source] > 0
            is_swept[:borrowed] = False
            # The piece's own sources need the slower sweep, so they share their blocks.
            groups = (np.flatnonzero(is_swept & (is_own[source] == own)) for own in (False, True))
            row = np.concatenate(list(groups), dtype=np.int32)
            inner = some.rank[row] - np.int32(piece.start)
            patterns = SweptRows(row, weight[source][row], inner, np.empty(len(row)))
            climbs = _sweep_rows(sweep, table, some.links, patterns)
            found = np.zeros(len(some.rank))
            found[row] = patterns.reached
            _add_passing(some, climbs.passing, found, through)
            reached[source] += found
            along[link] += np.add(climbs.passing, climbs.ending, out=climbs.passing)
        for circuit in circuits:
            circuit.collect(flow, through)
        targets = piece.targets
        reached[np.searchsorted(rank, targets)] += self.target_weight[targets]
        return Flows(reached, along), int(np.count_nonzero(weight[~is_inside]))


def _sweep_rows(sweep: Sweep, table: Table, links: Links, patterns: SweptRows) -> FlowCircuit:
    """Fill the sources' rows, sweep some of them, and send the flows back along the links."""
    climbs = new_circuit(np.arange(len(links.first) - 1, dtype=np.int32), *links)
    _run(table, climbs, backward=False)
    step = SWEEP_LANES * (1 + _WIRES_PER_CALL // len(sweep.tight))
    for low, high in spans(len(patterns.row), step):
        sweep_patterns(sweep, table, patterns, low, high)
        checkpoint()
    _run(table, climbs, backward=True)
    return climbs


def _stride(piece: Piece) -> int:
    return ROW_LANES * max(1, -(-len(piece.boundary) // ROW_LANES))


def _run(table: Table, circuit: FlowCircuit, *, backward: bool) -> None:
    if len(circuit.row):  # the kernel reads the table's first lanes, which may otherwise not exist
        _run_rows(table, circuit, np.empty(len(circuit.head) + 1, np.int32), backward)
    checkpoint()


@kernel
def _run_rows(table: Table, circuit: FlowCircuit, tight: Indices, backward: bool) -> None:
    if backward:
        run_backward(lanes.sixteen(), ROW_LANES, table, circuit, tight)
    else:
        run_forward(lanes.sixteen(), ROW_LANES, table, circuit, tight)


@kernel
def _add_passing(
    sources: WeightedSources, passing: Floats, reached: Floats, through: Floats
) -> None:
    """Through a representative pass its followers' paths, and those of the links to it."""
    rank, links, follower_weight = sources
    for source in range(len(rank)):
        through[rank[source]] += follower_weight[source] * reached[source]
    for link, head in enumerate(links.head):
        if head >= 0:
            through[rank[head]] += passing[link]
