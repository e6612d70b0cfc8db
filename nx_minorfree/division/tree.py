"""The separator tree: a recursive bisection of the graph's undirected skeleton (§1.1).

A tree node is a *cell*. It owns a separator, or at a leaf all that is left, and its two children
share no edge. Graph nodes are *ranked* in pre-order, so a cell's own nodes and its whole subtree
are each a run of ranks. A node's *ancestors* are the nodes that the cells above its own own, and
the earlier nodes of its own cell. Every edge joins a node to one of its ancestors.
"""

from typing import NamedTuple

from nx_minorfree.runtime.arrays import Indices, Integers


class SeparatorTree(NamedTuple):
    """Cells are numbered in pre-order too: the root is 0, and a first child follows its parent."""

    order: Indices  # (n,) the snapshot's node at each rank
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
