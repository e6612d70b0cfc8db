"""One layer of a breadth-first search."""

from numbers import Number
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.lengths import named
from nx_minorfree.graph.cache import trusted_snapshot
from nx_minorfree.graph.search import search


def descendants_at_distance(G: Any, source: Any, distance: Any) -> set[Any]:
    if source not in G:
        raise nx.NetworkXError(f"The node {source} is not in the graph.")
    is_number = isinstance(distance, Number)
    if not (is_number and 0 <= distance < len(G) and distance == int(distance)):
        return set()
    snapshot, depth = trusted_snapshot(G), int(distance)
    nodes, hops, _ = search(snapshot, [snapshot.index[source]], depth)
    return set(named(snapshot, nodes[np.searchsorted(hops, depth) :]))
