"""By how much the Wiener index falls when a node is taken out."""

from typing import Any

import networkx as nx

from nx_minorfree.backend.algorithms.wiener import wiener_index_of
from nx_minorfree.backend.arguments import all_arcs, by_networkx, is_node, measurable
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.parallel.progress import Progress


def closeness_vitality(
    G: Any, node: Any = None, weight: Weight = None, wiener_index: Any = None
) -> Any:
    if len(G) < 2:
        return by_networkx(nx.closeness_vitality, G, node, weight, wiener_index)
    metric = measurable(G, weight)
    edges = all_arcs(G, metric)
    whole = wiener_index_of(metric, edges) if wiener_index is None else wiener_index

    def vitality(number: int | None) -> Any:
        if number is None:
            return whole - wiener_index_of(metric, edges)
        rest = metric.without(number)
        return whole - wiener_index_of(rest, rest if edges is metric else edges.without(number))

    if node is not None:
        return vitality(metric.topology.index[node] if is_node(G, node) else None)
    values = {}
    with Progress() as progress:
        progress.stage("taking out each node", metric.n)
        for number, each in enumerate(metric.nodes):
            values[each] = vitality(number)
            progress.advance()
    return values
