"""Closeness centrality, by incoming distances."""

from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import by_networkx, incoming
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.summary.computing import summary_of
from nx_minorfree.measures.summary.ties import searched, total
from nx_minorfree.search.single_source import Reached


def closeness_centrality(
    G: Any, u: Any = None, distance: Weight = None, wf_improved: bool = True, *, sp: Any = None
) -> Any:
    if sp is not None:
        return by_networkx(nx.closeness_centrality, G, u, distance, wf_improved, sp=sp)
    if len(G) == 0 or (u is not None and u not in G):
        return by_networkx(nx.closeness_centrality, nx.Graph(), u, distance)
    metric = incoming(G, distance)

    def closeness(distance_sum: Any, reached: int) -> float:
        if distance_sum == 0:
            return 0.0
        share = (reached - 1) / (metric.n - 1) if wf_improved else 1
        return float(reached - 1) / distance_sum * share

    if u is not None:
        return closeness(*searched(metric, [metric.topology.number(u)], _total_and_count)[0])
    summary = summary_of(metric)
    sums, others = summary.distance_sum, summary.reached - 1
    if sums.dtype == object:
        values = list(map(closeness, sums.tolist(), summary.reached.tolist()))
    else:
        share = others / max(1, metric.n - 1) if wf_improved else 1
        with np.errstate(over="ignore"):
            values = (others / np.where(sums == 0, np.inf, sums) * share).tolist()
    return dict(zip(metric.nodes, values, strict=True))


def _total_and_count(metric: Metric, reached: Reached) -> tuple[Any, int]:
    return total(metric, reached), len(reached.nodes)
