"""Building the oracles for hops of Theorem 1.2: a table per clamped pattern, or per ball (§7).

Within a piece, a path starts at any of its nodes and then stays in the interior. The piece's
nodes are numbered in the order of their ranks: the boundary, and then the interior.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import local_arcs
from nx_minorfree.graph.adjacency import Adjacency, from_arcs, tails
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.piecewise import counts
from nx_minorfree.oracles.distance.entries.building import Entered, EntryBuilder, Tables
from nx_minorfree.oracles.distance.units import IndexLengths
from nx_minorfree.patterns.balls import name_balls
from nx_minorfree.patterns.pivots import Pivots, find_pivots
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths, infinity, offsets
from nx_minorfree.runtime.jit.kernels import kernel, uint32
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.parallel.progress import Progress

_CACHED_ITEMS = 2**16  # of a table that is worked on at once
_SEARCHED_PER_CALL = 2**22


class _Stairs(NamedTuple):
    """The steps of a piece's shared entries."""

    first: Integers  # by entry
    radius: Array  # by step
    row: Array  # by step
    table: Lengths  # with a column for each node of the piece


class HopBuilder(EntryBuilder):
    """Finds pivots and clamped patterns, and keeps a row for each pattern."""

    method = "patterns"

    default_r = PieceSize(1, 1 / 2)  # entries and tables then take about equal space on meshes

    def __init__(
        self, indexed: IndexLengths, r: int | None = None, progress: Progress | None = None
    ) -> None:
        super().__init__(indexed, r, progress)
        largest_clamp = min(self._r, indexed.metric.n) + 1
        if 3 * largest_clamp >= infinity(self._dtype):
            self._dtype = np.dtype(np.int32)
        out, rank = indexed.metric.out, self._tree.rank
        self._into = from_arcs(len(rank), rank[out.head], rank[tails(out.first)], out.length)

    def _tables(self, entered: Entered) -> Tables:
        piece, outside, inside = entered[:3]
        nodes, arcs = piece.nodes, local_arcs(piece, self._into)
        self._require(40 * outside.size + 8 * len(piece.boundary) * len(nodes))
        onward = self._spread(arcs, np.eye(len(piece.boundary), len(nodes), dtype=bool))
        clamp = _clamp(onward)
        pivots = find_pivots(outside, clamp)
        self._require(3 * len(pivots.letters) * len(nodes) * self._dtype.itemsize)
        stairs = self._stairs(pivots, _pattern_table(pivots.letters, onward, clamp), clamp, arcs)

        shared, size = len(stairs.table), len(inside)
        table = np.concatenate([stairs.table[:, np.searchsorted(nodes, piece.targets)], inside])
        tally = {
            "pivots": len(pivots.distance),
            "replacements": pivots.replacements,
            "patterns": len(pivots.letters),
        }
        tally[self.method] = shared  # a method is named after what it keeps a row for
        arrays = {
            **counts(rows=len(table)),
            "steps": np.append(np.diff(stairs.first), np.ones(size, int)).astype(np.int32),
            "radius": np.append(stairs.radius, np.zeros(size, int)).astype(self._dtype),
            "row": np.append(stairs.row, shared + np.arange(size)).astype(np.int32),
            "table": table,
        }
        return Tables(arrays, tally)

    def _stairs(self, pivots: Pivots, table: Lengths, clamp: int, arcs: Adjacency) -> _Stairs:
        return _Stairs(pivots.first, pivots.distance, pivots.pattern, table)

    def _spread(self, arcs: Adjacency, members: Flags) -> Lengths:
        """For each row's set of nodes, its distance within the piece to every node."""
        table = np.full(members.shape, infinity(self._dtype), self._dtype)
        table[members] = 0
        queue = np.empty(members.shape[1], np.int32)
        for low, high in spans(len(table), 1 + _SEARCHED_PER_CALL // (len(queue) + len(arcs.head))):
            _breadth_first(arcs.first, arcs.head, table[low:high], infinity(self._dtype), queue)
            checkpoint()
        return table


class BallBuilder(HopBuilder):
    """Keeps a row for each distinct ball that the clamped patterns give (§7.1, §7.2.3)."""

    method = "balls"

    def _stairs(self, pivots: Pivots, table: Lengths, clamp: int, arcs: Adjacency) -> _Stairs:
        # A pattern decides the balls whose radii are its letters from 0 to below the clamp.
        self._require(16 * table.size)
        letters = np.sort(pivots.letters)
        wanted = (np.diff(letters, prepend=-clamp) > 0) & (letters >= 0) & (letters < clamp)
        first, radius = offsets(wanted.sum(axis=1)), letters[wanted].astype(np.int64)
        names = name_balls(table, first, radius)
        _, example, ball = np.unique(names, return_index=True, return_inverse=True)
        self._require(len(example) * table.shape[1] * (1 + 3 * self._dtype.itemsize))
        members = table[tails(first)[example]] <= radius[example, None]
        beyond = self._spread(arcs, members)
        beyond[members] = -1

        start = offsets(np.diff(first)[pivots.pattern])  # of each pivot's steps
        pivot = tails(start)
        listed = np.arange(len(pivot)) + (first[pivots.pattern] - start[:-1])[pivot]
        radii = pivots.distance[pivot] + radius[listed]
        return _Stairs(start[pivots.first], radii, ball[listed], beyond)


def _clamp(onward: Lengths) -> int:
    """More than any finite distance in the piece, so that a letter -clamp covers all it reaches.

    The paper's r serves as such a bound. The least one gives fewer distinct patterns.
    """
    return int(onward.max(initial=0, where=onward < infinity(onward.dtype))) + 1


def _pattern_table(letters: Indices, onward: Lengths, clamp: int) -> Lengths:
    """Each pattern's least letter plus distance onward, over its letters below the clamp."""
    far = infinity(onward.dtype)
    start = np.where(letters < clamp, letters, far).astype(onward.dtype).T.copy()
    table = np.full((onward.shape[1], len(letters)), far, onward.dtype)
    for low, high in spans(len(table), 1 + _CACHED_ITEMS // (1 + len(letters))):
        part = table[low:high]
        for entrance, lengths in zip(start, onward[:, low:high, None], strict=True):
            np.minimum(part, entrance + lengths, out=part)
        checkpoint()
    table[table >= far - clamp] = far
    return table.T


@kernel
def _breadth_first(
    first: Integers, head: Indices, table: Lengths, far: int, queue: Indices
) -> None:
    """Complete each row, in which the sources are 0 and all other nodes `far`."""
    for distance in table:
        done = found = 0
        for node in range(len(queue)):
            queue[found] = node
            found += distance[node] == 0
        while done < found:
            node = uint32(queue[done])
            done += 1
            for onward in head[first[node] : first[node + 1]]:
                if distance[uint32(onward)] == far:
                    distance[uint32(onward)], queue[found] = distance[node] + 1, onward
                    found += 1
