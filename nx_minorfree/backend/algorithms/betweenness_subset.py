"""Betweenness on the paths from some sources to some targets."""

from typing import Any

import numpy as np

from nx_minorfree.backend.algorithms.betweenness import countable, scale
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.betweenness.brandes import Demand
from nx_minorfree.measures.betweenness.traffic import traffic_of
from nx_minorfree.runtime.errors import reads_input


def betweenness_centrality_subset(
    G: Any, sources: Any, targets: Any, normalized: bool = False, weight: Weight = None
) -> dict[Any, float]:
    metric = countable(G, weight)
    demand = _demand(metric, sources, targets)
    factor = scale(metric, metric.n - 1, metric.n - 1, normalized)
    values = traffic_of(metric, demand).through * factor
    return dict(zip(metric.nodes, values.tolist(), strict=True))


@reads_input
def _demand(metric: Metric, sources: Any, targets: Any) -> Demand:
    demand, index = Demand(*np.zeros((2, metric.n))), metric.topology.index
    np.add.at(demand.source, [index[source] for source in sources], 1)  # a repeat counts again
    demand.target[[index[target] for target in targets if target in index]] = 1
    return demand
