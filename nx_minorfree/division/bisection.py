"""Cutting cells in two: a minimum node cut between the two ends of each."""

import math

import numpy as np

from nx_minorfree.division.direction import line_up, mark_ends
from nx_minorfree.division.flow import BETWEEN, FIRST, SECOND, Flow, minimum_cuts
from nx_minorfree.division.multilevel import multilevel_sides
from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.division.strays import place_strays
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Unsigned
from nx_minorfree.runtime.jit.kernels import int64, kernel, uint32

# The share of a cell at each end that a cut must keep apart. Small ends leave room to find a
# river or a mountain pass. A mesh has no such narrows, and looking for them costs ten times more.
_SEEKING_SHARE, _MESH_SHARE = 0.3, 0.48
# Cut sizes in units of √(cell size).
_NARROW_CUT = 0.6  # beyond it a cell counts as a mesh
_FAIR_CUT = 1.6  # up to it we trust even landmarks that have misled us before
_POOR_CUT = 2.0  # beyond it the landmarks have probably misled us
_ROAD_CUT = 3  # in units of ∛(cell size), as roads' cuts grow; beyond it, too, a cell is a mesh
_SECOND_OPINION_SIZE = 500
# The sizes of a graph and of a cell from which placing strays repays compiling and running it.
STRAYS_FROM, _STRAYS_IN_CELL = 500_000, 1000

# What a cell proved to be, which decides how its children are cut. In a MISLEADING one, a
# multilevel cut beat the landmarks.
NARROW, MESH, MISLEADING = range(3)


class Bisector:
    """Cuts runs of a skeleton's positions in place. Threads may cut different runs at once.

    The caller gives up at a cut beyond `limit`, so all such cuts are equally good.
    """

    def __init__(self, graph: Skeleton, limit: float) -> None:
        n = len(graph.node)
        self._graph, self._limit = graph, limit
        self._copy, self.uncut = graph.copy(), graph.copy()
        self.origin, self._position = np.empty(n, np.uint32), np.zeros(n, np.int32)
        self.origin[graph.node] = np.arange(n)  # by node: its position in `uncut`
        self._hops = np.empty((3, n), np.int32)
        self._pairs = np.empty(2 * n, np.uint32)
        self._key = np.empty(n, np.int32)
        self._label = np.empty(n, np.int8)
        self._flow = Flow(*np.empty((len(Flow._fields), n), np.int32))

    def cut(self, runs: Unsigned, shape: Integers) -> tuple[Integers, Integers]:
        """Reorder each (low, high) run as separator, first side, second side.

        `shape` is what each run's parent proved to be. Returns where the two sides start, and
        what the runs proved to be. One side may be empty, but then the separator is not.
        """
        size = np.diff(runs).ravel().astype(np.int64)
        narrow = 4 + np.minimum(_NARROW_CUT * np.sqrt(size), _ROAD_CUT * np.cbrt(size)).astype(int)
        line_up(self._graph, runs, self._hops, self._pairs, self._key)
        seek, misled = shape == NARROW, shape == MISLEADING
        cut = np.where(seek, 0, -1)
        cut[seek] = self._cut_between_ends(runs[seek], _SEEKING_SHARE, narrow[seek])
        cut[cut < 0] = self._cut_between_ends(runs[cut < 0], _MESH_SHARE, size[cut < 0])
        poor = cut > np.where(misled, _FAIR_CUT, _POOR_CUT) * np.sqrt(size)
        for run in np.flatnonzero(poor & (size >= _SECOND_OPINION_SIZE)):
            misled[run] = self._improve(runs[run : run + 1], int(cut[run]), misled[run])
        if len(self.origin) >= STRAYS_FROM and len(large := runs[size >= _STRAYS_IN_CELL]):
            scratch = self._hops[1], self._position, self._pairs
            place_strays(self._graph, self.uncut, self.origin, large, *scratch, self._label)
        sides = np.empty((len(runs), 2), np.int64)
        _rearrange(self._graph, runs, self._label, self._key, self._pairs, self._copy, sides)
        return sides, np.where(misled, MISLEADING, np.where(cut > narrow, MESH, NARROW))

    def _cut_between_ends(self, runs: Unsigned, share: float, budget: Integers) -> Integers:
        mark_ends(runs, share, self._key, self._pairs, self._label)
        minimum_cuts(self._graph, runs, self._key, self._label, self._flow, budget)
        return budget

    def _improve(self, run: Unsigned, cut: int, misled: bool) -> bool:
        """Replace one run's cut if a smaller is found. Returns whether the run proved misled."""
        low, high = run[0].tolist()
        poor_labels = self._label[low:high].copy()
        if not misled:
            # Mostly the ends just met among equal keys. More room mends that, with no new kernel.
            fair = np.array([int(_FAIR_CUT * math.sqrt(high - low))])
            if self._cut_between_ends(run, _SEEKING_SHARE, fair)[0] >= 0:
                return False
        # A tree that gets finished must not depend on the limit.
        limit = self._limit if cut > self._limit else math.inf
        if (sides := multilevel_sides(self._graph, low, high, limit)) is not None:
            # With every node a terminal, the minimum cut is a least cover of the edges between.
            self._label[low:high] = sides
            budget = np.array([cut - 1])
            minimum_cuts(self._graph, run, self._key, self._label, self._flow, budget)
            if budget[0] >= 0:
                return True
        self._label[low:high] = poor_labels
        return False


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
