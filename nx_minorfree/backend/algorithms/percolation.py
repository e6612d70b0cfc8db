"""Percolation centrality: betweenness in which each source weighs its state."""

from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.algorithms.betweenness import countable
from nx_minorfree.backend.arguments import by_networkx
from nx_minorfree.graph.node_values import read_node_values
from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.betweenness.brandes import Demand
from nx_minorfree.measures.betweenness.traffic import traffic_of


def percolation_centrality(
    G: Any, attribute: Any = "percolation", states: Any = None, weight: Weight = None
) -> Any:
    if states is None and isinstance(G, PreparedGraph):
        raise ValueError("a prepared graph has no node attributes; pass `states`")
    if states is None:
        states = {node: data.get(attribute, 1) for node, data in G._node.items()}
    metric = countable(G, weight)
    state = read_node_values(G, metric.nodes, states, "the state").astype(float)
    total = 0.0
    for value in states.values():  # in NetworkX's order, since the difference below may cancel
        total += value
    others = float(total) - state
    if metric.n <= 2 or not others.all():  # NetworkX divides by 0 if a path gets there
        return by_networkx(nx.percolation_centrality, G, attribute, states, weight)
    if (state == state[0]).all():
        through = traffic_of(metric).through * state[0]
    else:
        parts = (Demand(np.maximum(sign * state, 0), np.ones(metric.n)) for sign in (1, -1))
        positive, negative = (traffic_of(metric, part).through for part in parts)
        through = positive - negative
    return dict(zip(metric.nodes, (through / others / (metric.n - 2)).tolist(), strict=True))
