"""How unequally the nodes reach the others."""

from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import by_networkx, measurable
from nx_minorfree.graph.prepared import PreparedGraph, prepared_metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.summary.computing import summary_of
from nx_minorfree.measures.summary.totals import distance_totals


def global_reaching_centrality(G: Any, weight: Weight = None, normalized: bool = True) -> Any:
    if isinstance(G, PreparedGraph):
        prepared_metric(G, weight)  # which refuses another weight
    # With weights it averages along the very paths that NetworkX chooses.
    if weight is not None or len(G) < 2 or not (metric := measurable(G)).m:
        return by_networkx(nx.global_reaching_centrality, G, weight, normalized)
    if metric.topology.directed:
        reach = summary_of(metric).reached - 1.0
    else:
        reach = distance_totals(metric, -1)
    return float((reach.max() - reach).sum()) / (metric.n - 1) ** 2
