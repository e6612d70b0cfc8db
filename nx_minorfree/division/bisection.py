"""Cutting cells in two: a minimum node cut between the two ends of each."""

import numpy as np

from nx_minorfree.division.direction import line_up, mark_ends
from nx_minorfree.division.flow import BETWEEN, FIRST, SECOND, Flow, minimum_cuts
from nx_minorfree.division.metis import metis_sides
from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Unsigned
from nx_minorfree.runtime.jit import int64, kernel, uint32

# The share of a cell at each end that a cut must keep apart. Small ends leave room to find a
# river or a mountain pass. A mesh has no such narrows, and looking for them costs ten times more.
_SEEKING_SHARE, _MESH_SHARE = 0.3, 0.48
# Cut sizes in units of √(cell size): beyond the first a cell counts as a mesh, and beyond the
# second the landmarks have probably misled us.
_NARROW_CUT, _POOR_CUT = 0.6, 2.0
_SECOND_OPINION_SIZE = 500


class Bisector:
    """Cuts runs of a skeleton's positions in place. Threads may cut different runs at once."""

    def __init__(self, graph: Skeleton) -> None:
        n = len(graph.node)
        self._graph = graph
        self._copy = graph.copy()
        self._hops = np.empty((3, n), np.int32)
        self._pairs = np.empty(2 * n, np.uint32)
        self._key = np.empty(n, np.int32)
        self._label = np.empty(n, np.int8)
        self._flow = Flow(*np.empty((len(Flow._fields), n), np.int32))

    def cut(self, runs: Unsigned, mesh: Flags) -> tuple[Integers, Flags]:
        """Reorder each (low, high) run as separator, first side, second side.

        `mesh` says which runs to treat as meshes. Returns where the two sides start, and which
        runs proved to be meshes. One side may be empty, but then the separator is not.
        """
        size = np.diff(runs).ravel().astype(np.int64)
        narrow = (4 + _NARROW_CUT * np.sqrt(size)).astype(np.int64)
        line_up(self._graph, runs, self._hops, self._pairs, self._key)
        cut = np.where(mesh, -1, 0)
        cut[~mesh] = self._cut_between_ends(runs[~mesh], _SEEKING_SHARE, narrow[~mesh])
        cut[cut < 0] = self._cut_between_ends(runs[cut < 0], _MESH_SHARE, size[cut < 0])
        poor = (cut > _POOR_CUT * np.sqrt(size)) & (size >= _SECOND_OPINION_SIZE)
        for run in np.flatnonzero(poor):
            self._try_metis(runs[run : run + 1], cut[run])
        sides = np.empty((len(runs), 2), np.int64)
        _rearrange(self._graph, runs, self._label, self._key, self._pairs, self._copy, sides)
        return sides, cut > narrow

    def _cut_between_ends(self, runs: Unsigned, share: float, budget: Integers) -> Integers:
        mark_ends(runs, share, self._key, self._pairs, self._label)
        minimum_cuts(self._graph, runs, self._key, self._label, self._flow, budget)
        return budget

    def _try_metis(self, run: Unsigned, size_to_beat: int) -> None:
        low, high = run[0].tolist()
        sides = metis_sides(self._graph, low, high)
        if sides is not None:
            ours = self._label[low:high].copy()
            # With every node a terminal, the minimum cut is a least cover of the edges between.
            self._label[low:high] = sides
            budget = np.array([size_to_beat - 1])
            minimum_cuts(self._graph, run, self._key, self._label, self._flow, budget)
            if budget[0] < 0:
                self._label[low:high] = ours


@kernel
def _rearrange(
    graph: Skeleton,
    runs: Unsigned,
    label: Array,
    place: Indices,
    source: Unsigned,
    copy: Skeleton,
    sides: Integers,
) -> None:
    """Sort each run by label, and drop the separator's edges."""
    for run in range(len(runs)):
        low, high = int64(runs[run, 0]), int64(runs[run, 1])
        free = low
        for side in range(BETWEEN, SECOND + 1):
            if side >= FIRST:
                sides[run, side - FIRST] = free
            for node in range(low, high):
                source[uint32(low + free)] = node
                free += label[node] == side
        for position in range(low, high):
            place[source[low + position]] = position
        kept = sides[run, 0]
        arcs_start = used = int64(graph.begin[low])
        for position in range(low, high):
            node = source[low + position]
            copy.node[position], copy.begin[position] = graph.node[node], used
            if position >= kept:
                for arc in range(graph.begin[node], graph.end[node]):
                    other = copy.neighbour[uint32(used)] = place[graph.neighbour[arc]]
                    used += other >= kept
            copy.end[position] = used
        for position in range(low, high):
            graph.node[position] = copy.node[position]
            graph.begin[position], graph.end[position] = copy.begin[position], copy.end[position]
        for arc in range(uint32(arcs_start), uint32(used)):
            graph.neighbour[arc] = copy.neighbour[arc]
