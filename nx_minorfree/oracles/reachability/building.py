"""The pieces of the reachability oracle (§1.1), on the graph of strong components.

A piece is entered at its *boundary*: those of its members that have an arc from outside. A
source's pattern is the part of the boundary that it reaches, and decides all else that it reaches
in the piece.
"""

import numpy as np

from nx_minorfree.division.dissection import has_small_separators, separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.adjacency import from_arcs, group_by, tails
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.piecewise import Arrays, build_pieces, counts, narrow
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.reachability.condensation import condensation_of
from nx_minorfree.patterns.distinct import distinct_rows
from nx_minorfree.runtime.arrays import Array, Indices, Integers, offsets
from nx_minorfree.runtime.jit.kernels import kernel, uint32
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory

# The table of patterns, of n²/r entries, and the rows, of n·r bits, then take about equal space.
default_r = PieceSize(6, 1 / 2, 64)


def reachability_record(metric: Metric) -> Record:
    """Build the oracle's tables."""
    with Progress() as progress:
        builder = ReachabilityBuilder(metric, progress)
        arrays = {**builder.directory, **build_pieces(builder, progress)}
    figures = {
        "components": len(arrays["piece"]),
        "pieces": len(builder.sizes),
        "patterns": int(arrays["pieces.rows"].sum()),
    }
    reason = "it is the only one"
    return Record(arrays, {"method": "patterns", "reason": reason, "counts": figures})


class ReachabilityBuilder:
    """For each piece, every component's pattern and a row of bits for every pattern."""

    remedy = "use nx.has_path with backend='minorfree', which searches instead"

    def __init__(self, metric: Metric, progress: Progress | None = None) -> None:
        component, graph = condensation_of(metric)
        count, size = graph.n, default_r(graph.n)
        self.what = f"the reachability oracle of {count:,} strong components"
        if count > size and graph.m and has_small_separators(graph.topology, progress=progress):
            tree = separator_tree(graph.topology, size)
            home = Division(tree, size).home[tree.rank]
        else:  # any pieces give right answers; those of a division have the fewest patterns
            home = np.arange(count, dtype=np.int32) // size
        self._first, self._members = group_by(home, int(home.max(initial=0)) + 1)
        column = np.empty(count, np.int32)
        column[self._members] = np.arange(count) - self._first[home[self._members]]
        self.directory = {"component": component, "piece": home, "column": column}
        self.sizes = np.diff(self._first)
        self.least_bytes = 2 * count * len(self.sizes)

        self._arcs = graph.out
        tail, head = tails(graph.out.first), graph.out.head
        inside = home[tail] == home[head]
        self._is_entrance = np.zeros(count, bool)
        self._is_entrance[head[~inside]] = True
        position = self._first[home[tail]] + column[tail]
        self._inside = from_arcs(count, position[inside], column[head[inside]], head[inside])

    def piece(self, number: int) -> Arrays:
        low, high = self._first[number : number + 2]
        members, count = self._members[low:high], len(self._members)
        boundary = np.flatnonzero(self._is_entrance[members])
        require_memory(count * (len(boundary) // 8 + 32), self.what, self.remedy)
        reached = _unit_rows(count, members[boundary])
        _inherit(self._arcs.first, self._arcs.head, reached, reached)
        pattern, first = distinct_rows(reached)

        need = len(first) * (len(members) // 4 + 20 * len(boundary))
        require_memory(need, self.what, self.remedy)
        within = _unit_rows(len(members), np.arange(len(members)))
        _inherit(self._inside.first[low : high + 1], self._inside.head, within, within)
        chosen = np.unpackbits(_as_bytes(reached[first]), axis=1, bitorder="little")
        entrances = boundary[np.nonzero(chosen)[1]].astype(np.int32)
        rows = np.zeros((len(first), within.shape[1]), np.uint64)
        _inherit(offsets(np.count_nonzero(chosen, axis=1)), entrances, within, rows)

        # A member reaches what its pattern does, and more without leaving the piece.
        rows = np.concatenate([rows, within | rows[pattern[members]]])
        pattern[members] = len(first) + np.arange(len(members))
        row, kept = distinct_rows(rows)
        bits = _as_bytes(rows[kept])
        sizes = counts(rows=len(bits), width=bits.shape[1])
        return {**sizes, "row": narrow(row)[pattern], "bits": bits}


def _unit_rows(count: int, chosen: Integers) -> Array:
    """Rows of zeros, but with bit i set in row `chosen[i]`."""
    bit = np.arange(len(chosen), dtype=np.uint64)
    rows = np.zeros((count, max(1, -(-len(chosen) // 64))), np.uint64)
    rows[chosen, bit // 64] = np.uint64(1) << bit % 64
    return rows


def _as_bytes(rows: Array) -> Array:
    return rows.astype("<u8", copy=False).view(np.uint8)


@kernel
def _inherit(first: Integers, head: Indices, given: Array, rows: Array) -> None:
    """Add to each row, in order, the bits of the `given` rows that its arcs lead to."""
    for row in range(len(rows)):
        for arc in range(np.uint64(first[row]), np.uint64(first[row + 1])):
            for word in range(rows.shape[1]):
                rows[row, word] |= given[uint32(head[arc]), word]
