"""A cut through the separator tree: the pieces that the engine and the oracles work on."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import Adjacency, from_arcs, group_by, tails
from nx_minorfree.runtime.arrays import Array, Indices, Integers, offsets


class Piece(NamedTuple):
    """A cell's subtree as a set of targets. All nodes are given by rank."""

    start: int  # its *interior* is ranks start to stop - 1
    stop: int
    ancestors: Indices  # of the interior, each at its depth
    boundary: Indices  # ascending; holds every ancestor with a neighbour in the interior
    adopted: Indices  # the boundary nodes that count as this piece's targets, ascending

    @property
    def targets(self) -> Indices:
        """The adopted nodes, then the interior: the order of a piece's tables."""
        return np.append(self.adopted, np.arange(self.start, self.stop, dtype=np.int32))

    @property
    def nodes(self) -> Indices:
        """The boundary, then the interior, and so ascending: the numbering of `local_arcs`."""
        return np.append(self.boundary, np.arange(self.start, self.stop, dtype=np.int32))


def local_arcs(piece: Piece, into: Adjacency) -> Adjacency:
    """The arcs that end in a piece's interior, as a graph on the positions in `piece.nodes`.

    `into` is the whole graph reversed, with nodes given by rank. The result is not reversed.
    """
    nodes, first = piece.nodes, into.first[piece.start : piece.stop + 1]
    arcs = slice(first[0], first[-1])
    tail, head = np.searchsorted(nodes, into.head[arcs]), len(piece.boundary) + tails(first)
    return from_arcs(len(nodes), tail, head, into.length[arcs])


class Division:
    """Pieces whose interiors hold at most `size` nodes, or are leaves: see `SeparatorTree.cut`.

    Each separator node above them is adopted by one piece, so every node is a target just once.
    """

    def __init__(self, tree: SeparatorTree, size: float, sizes: Array | None = None) -> None:
        self.tree = tree
        self.cells = np.array(tree.cut(size, 0, sizes)[0], np.int32)
        self._stops = tree.stop[self.cells]
        self.home = self._homes()  # by rank: the number of the piece that has it as a target
        above = np.flatnonzero(np.arange(len(self.home)) < tree.start[self.cells][self.home])
        self._adopted_first, order = group_by(self.home[above], len(self.cells))
        self._adopted = above[order].astype(np.int32)

    def _homes(self) -> Indices:
        tree = self.tree
        # Any piece below will do for a separator node, but one that it borders needs no more lanes.
        home = np.repeat(
            np.arange(len(self.cells), dtype=np.int32), np.diff(self._stops, prepend=0)
        )
        sizes = tree.boundary_size[self.cells]
        entries = np.repeat(tree.boundary_first[self.cells] - offsets(sizes)[:-1], sizes)
        entries += np.arange(len(entries))
        self._bordering, first_entry = np.unique(tree.boundary[entries], return_index=True)
        home[self._bordering] = np.repeat(np.arange(len(self.cells)), sizes)[first_entry]
        return home

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def boundary_sizes(self) -> Integers:
        return self.tree.boundary_size[self.cells]

    @property
    def most_lanes(self) -> int:
        """A bound on the boundary of a `piece` of the division, which has its adopted nodes too."""
        apart = np.setdiff1d(self._adopted, self._bordering, assume_unique=True)
        others = np.bincount(self.home[apart], minlength=len(self))
        return max(1, int((self.boundary_sizes + others).max()))

    def span(self, cell: int) -> tuple[int, int]:
        """The number of the first piece at or below a cell, and one more than that of the last."""
        return bisect_left(self.cells, cell), bisect_left(self._stops, self.tree.stop[cell]) + 1

    def piece(self, cell: int) -> Piece:
        """The piece at one of `cells`, or the union of those below a higher cell."""
        tree = self.tree
        start, stop = int(tree.start[cell]), int(tree.stop[cell])
        low, high = self.span(cell)
        adopted = self._adopted[self._adopted_first[low] : self._adopted_first[high]]
        adopted = np.sort(adopted[adopted < start])
        boundary = np.union1d(tree.boundary_of(cell), adopted)
        return Piece(start, stop, tree.ancestors_of(cell), boundary, adopted)
