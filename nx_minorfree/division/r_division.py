"""The r-division of §1.1: a partition of the edges, read off the separator tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.runtime.arrays import Indices, Integers, offsets
from nx_minorfree.runtime.resources.settings import positive_integer

_BOUNDARY_FACTOR = 4  # a cell with a boundary of more than this times √r is split further


@dataclass(frozen=True, repr=False)
class RDivisionPiece:
    """One piece of an `RDivision`.

    Attributes
    ----------
    nodes : frozenset
        The ends of its edges.
    edges : tuple
        Its edges as `G.edges` gives them, with keys for a multigraph.
    boundary : frozenset
        Its nodes that another piece has too.
    """

    nodes: frozenset[Any]
    edges: tuple[tuple[Any, ...], ...]
    boundary: frozenset[Any]

    def __repr__(self) -> str:
        sizes = len(self.nodes), len(self.edges), len(self.boundary)
        return "<piece of {:,} nodes and {:,} edges, {:,} on the boundary>".format(*sizes)


@dataclass(frozen=True, repr=False)
class RDivision:
    """A partition of a graph's edges into `pieces` of at most `r` edges each."""

    r: int
    pieces: tuple[RDivisionPiece, ...]

    def __repr__(self) -> str:
        return f"<RDivision into {len(self.pieces):,} pieces of at most {self.r:,} edges>"


def r_division(G: Any, r: int) -> RDivision:
    """Divide the edges into pieces of at most `r`, with few nodes in common.

    On a minor-free graph there are O(n/r) pieces, each with O(√r) boundary nodes. Any other graph
    gets a valid division too, with longer boundaries. A node without edges is in no piece.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    r : int
        The most edges of a piece. Loops, parallel edges and opposite arcs each count.

    Returns
    -------
    RDivision

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> division = mf.r_division(nx.grid_2d_graph(30, 30), 200)
    >>> sum(len(piece.edges) for piece in division.pieces)
    1740
    >>> max(len(piece.edges) for piece in division.pieces) <= 200
    True
    """
    r = positive_integer("r", r)
    metric = metric_of(G)
    edges = list(iter((G.to_networkx() if isinstance(G, PreparedGraph) else G).edges))
    if not edges:
        return RDivision(r, ())
    tree, index = separator_tree(metric.topology, 1 + r // 8), metric.topology.index
    ends = np.array([[index[edge[side]] for edge in edges] for side in (0, 1)])
    groups = list(_group_edges(tree, tree.rank[ends].max(axis=0), r))
    members = [np.unique(ends[:, group]) for group in groups]
    shared = np.bincount(np.concatenate(members)) > 1
    node = metric.nodes.__getitem__
    pieces = (
        RDivisionPiece(
            nodes=frozenset(map(node, numbers.tolist())),
            edges=tuple(map(edges.__getitem__, group.tolist())),
            boundary=frozenset(map(node, numbers[shared[numbers]].tolist())),
        )
        for group, numbers in zip(groups, members, strict=True)
    )
    return RDivision(r, tuple(pieces))


def _group_edges(tree: SeparatorTree, later: Indices, r: int) -> Iterator[Integers]:
    """An edge goes with the piece of its later end, whose rank is given."""
    before = offsets(np.bincount(later, minlength=len(tree.order)))
    # The boundary stands for the edges of the separator nodes that the piece will adopt.
    load = before[tree.stop] - before[tree.start] + tree.boundary_size
    division = Division(tree, r, np.maximum(load, (tree.boundary_size / _BOUNDARY_FACTOR) ** 2))
    piece = division.home[later]
    order = np.lexsort((later, piece))
    for group in np.split(order, np.flatnonzero(np.diff(piece[order])) + 1):
        yield from np.array_split(group, -(-len(group) // r))
