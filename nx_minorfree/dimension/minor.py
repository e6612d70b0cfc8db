"""From a shattered set to a clique minor (§5 and Appendix A), and a check for any such minor."""

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.dimension.exact_radii import ExactRadii
from nx_minorfree.dimension.radii import Item
from nx_minorfree.dimension.witness import ShatteringWitness, plain_graph
from nx_minorfree.graph.metric import Metric


def build_minor(metric: Metric, witness: ShatteringWitness) -> tuple[frozenset[Any], ...]:
    """One branch set around each shattered node.

    For each pair i, j, take the centre t_ij that cuts out the pair with the least radius. The
    bunch of i is the union of shortest paths from each t_ij to node i. Under positive lengths,
    the two claims of §5 keep paths of different pairs apart, and the two paths of one pair part
    at once, since a later common node would cut out the pair with a smaller radius. So two
    bunches share just t_ij, however ties are broken, and it is a leaf in at least one of them.
    """
    items = [
        Item(metric.topology.number(node), witness.shifts[threshold - 1])
        for node, threshold in zip(witness.nodes, witness.thresholds, strict=True)
    ]
    exact = ExactRadii(metric, items, lambda: None, positive=True)
    radii = exact.radii(np.arange(metric.n))
    # Each bunch without its leaves. A t_ij is in it only as the root, or by another pair's path.
    inner = [{item.node} for item in items]
    centres = {}
    for i, j in combinations(range(len(items)), 2):
        radius = np.maximum(radii[i], radii[j])
        beyond = np.delete(radii, (i, j), axis=0).min(axis=0, initial=math.inf)
        cutting = np.flatnonzero(radius < beyond)
        centres[i, j] = centre = int(cutting[radius[cutting].argmin()])
        for end in (i, j):
            inner[end].update(exact.path(centre, items[end].node, radii[end])[1:])
    for (i, j), centre in centres.items():
        if centre not in inner[j]:
            inner[i].add(centre)
    return tuple(frozenset(metric.nodes[node] for node in branch) for branch in inner)


def is_clique_minor(G: Any, branch_sets: Iterable[Iterable[Hashable]]) -> bool:
    """Return whether contracting each of the branch sets gives a complete graph.

    The sets must be disjoint, each must be a connected, non-empty set of nodes of `G`, and an edge
    must join every two of them. Directions and weights play no part.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    branch_sets : iterable of collections of nodes

    Returns
    -------
    bool
        True proves that `G` has a K_h minor, where h is the number of sets.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> mf.is_clique_minor(nx.cycle_graph(5), [{0, 1}, {2}, {3, 4}])
    True
    >>> mf.is_clique_minor(nx.path_graph(5), [{0, 1}, {2}, {3, 4}])
    False
    """
    G = plain_graph(G)
    try:
        given = branch_sets.values() if isinstance(branch_sets, Mapping) else branch_sets
        branches = [set(branch) for branch in given]
    except TypeError as error:
        raise TypeError(f"branch_sets must be collections of nodes, but {error}") from None
    owner = {node: number for number, branch in enumerate(branches) for node in branch}
    if len(owner) < sum(map(len, branches)) or not all(node in G for node in owner):
        return False
    parts = nx.utils.UnionFind(owner)
    joined = set()
    for u, v in G.edges(list(owner)):
        if v in owner and owner[u] == owner[v]:
            parts.union(u, v)
        elif v in owner:
            joined.add(frozenset((owner[u], owner[v])))
    connected = all(len({parts[node] for node in branch}) == 1 for branch in branches)
    return connected and len(joined) == math.comb(len(branches), 2)
