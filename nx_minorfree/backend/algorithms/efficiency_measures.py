"""Efficiency: reciprocals of hop counts."""

from typing import Any

import networkx as nx

from nx_minorfree.backend.algorithms.generic import shortest_path_length
from nx_minorfree.backend.arguments import measurable
from nx_minorfree.measures.summary.totals import distance_totals
from nx_minorfree.runtime.errors import reads_input


@reads_input
def _reciprocal(hops: int) -> float:
    return 1 / hops


def efficiency(G: Any, u: Any, v: Any) -> Any:
    try:
        return _reciprocal(shortest_path_length(G, u, v))
    except nx.NetworkXNoPath:
        return 0


def global_efficiency(G: Any) -> Any:
    n = len(G)
    if n < 2:
        return 0
    return float(distance_totals(measurable(G), -1).sum()) / (n * (n - 1))
