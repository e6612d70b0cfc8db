"""The separator tree: a recursive bisection of the graph's undirected skeleton (§1.1).

A tree node is a *cell*. It owns a separator, or at a leaf all that is left, and its two children
share no edge. Graph nodes are *ranked* in pre-order, so a cell's own nodes and its whole subtree
are each a run of ranks. A node's *ancestors* are the nodes that the cells above its own own, and
the earlier nodes of its own cell. Every edge joins a node to one of its ancestors.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Array, Indices, Integers


class SeparatorTree(NamedTuple):
    """Cells are numbered in pre-order too: the root is 0, and a first child follows its parent."""

    order: Indices  # (n,) the metric's node at each rank
    rank: Indices  # (n,) the inverse
    depth: Indices  # (n,) by rank: the number of ancestors
    cell: Indices  # (n,) by rank: the owner
    parent: Indices  # (cells,) -1 at the root
    second: Indices  # (cells,) the second child, or -1 at a leaf
    start: Indices  # (cells,) the cell owns ranks start to split - 1, possibly none
    split: Indices  # (cells,)
    stop: Indices  # (cells,) its subtree holds ranks start to stop - 1
    # A cell's boundary: the ranks outside its subtree that have a neighbour inside, ascending.
    # Its *front* is the boundary followed by its own nodes, and holds both children's boundaries.
    boundary_first: Integers  # (cells + 1,)
    boundary: Indices

    @property
    def size(self) -> Indices:
        """The number of nodes in each cell's subtree."""
        return self.stop - self.start

    @property
    def boundary_size(self) -> Integers:
        return np.diff(self.boundary_first)

    @property
    def front_size(self) -> Integers:
        return self.boundary_size + (self.split - self.start)

    def boundary_of(self, cell: int) -> Indices:
        return self.boundary[self.boundary_first[cell] : self.boundary_first[cell + 1]]

    def ancestors_of(self, cell: int) -> Indices:
        """The ranks that the cells above own, ascending, so that each stands at its depth."""
        runs = [np.empty(0, np.int32)]
        while (cell := self.parent[cell]) >= 0:
            runs.append(np.arange(self.start[cell], self.split[cell], dtype=np.int32))
        return np.concatenate(runs[::-1])

    def levels(self) -> list[Indices]:
        """The cells at each distance from the root, in pre-order."""
        levels = [np.zeros(1, np.int32)]
        while len(inner := levels[-1][self.second[levels[-1]] >= 0]):
            levels.append(np.column_stack([inner + 1, self.second[inner]]).ravel())
        return levels

    def cut(
        self, size: float, cell: int = 0, sizes: Array | None = None
    ) -> tuple[list[int], list[int]]:
        """The highest cells from `cell` down that are leaves or hold at most `size` nodes.

        Returns them and the cells above them, each in pre-order. `sizes`, by cell, may stand in
        for the numbers of nodes.
        """
        below, above = [], []
        pending = [cell]
        while pending:
            cell = pending.pop()
            held = self.stop[cell] - self.start[cell] if sizes is None else sizes[cell]
            if self.second[cell] < 0 or held <= size:
                below.append(cell)
            else:
                above.append(cell)
                pending += [int(self.second[cell]), cell + 1]
        return below, above
