"""One layer of a breadth-first search."""

from functools import partial
from numbers import Number
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import by_networkx
from nx_minorfree.backend.single_search import one_search
from nx_minorfree.graph.directions import FORWARD
from nx_minorfree.graph.metric import Metric
from nx_minorfree.search.single_source import search


def descendants_at_distance(G: Any, source: Any, distance: Any) -> Any:
    if source not in G:
        raise nx.NetworkXError(f"The node {source} is not in the graph.")
    is_number = isinstance(distance, Number)
    if not (is_number and 0 <= distance < len(G) and distance == int(distance)):
        return set()
    depth = int(distance)

    def compiled(metric: Metric) -> set[Any]:
        _, hops, via = search(metric, [metric.topology.index[source]], depth)
        return (
            set(metric.topology.heads_named(via[np.searchsorted(hops, depth) :]))
            if depth
            else {source}
        )

    plain = partial(by_networkx, nx.descendants_at_distance, G, source, distance)
    return one_search(G, None, FORWARD, compiled, plain)
