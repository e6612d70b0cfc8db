"""The matrix of all distances, by a search for each row."""

from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import as_networkx, by_networkx, require_all_arcs
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.runtime.arrays import Floats, Indices
from nx_minorfree.runtime.parallel.pool import checkpoint, run_tasks, spans
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.search.bellman_ford import bellman_ford
from nx_minorfree.search.single_source import search

_ROWS_PER_TASK = 64


def floyd_warshall_numpy(G: Any, nodelist: Any = None, weight: Weight = "weight") -> Any:
    n = len(G)
    if n == 0 or (nodelist is not None and (len(nodelist) != n or set(nodelist) != set(G))):
        return by_networkx(nx.floyd_warshall_numpy, G, nodelist, weight)
    if callable(weight):
        raise UnsupportedWeightError("floyd_warshall_numpy takes an edge attribute, not a function")
    metric = metric_of(G, weight)
    require_all_arcs(metric, "Floyd–Warshall")
    if not (metric.topology.directed or metric.symmetric):
        metric = metric_of(_as_listed(G, weight), weight)
    require_memory(8 * n * n, f"a matrix of {n:,} × {n:,} distances", "use a DistanceOracle")
    place = np.argsort(list(map(metric.topology.number, G if nodelist is None else nodelist)))
    matrix: Floats = np.empty((n, n))

    def fill(span: tuple[int, int]) -> int:
        for source in range(*span):
            checkpoint()
            nodes, distance = _row(metric, source)
            matrix[place[source]] = np.inf
            matrix[place[source], place[nodes]] = distance
        return span[1] - span[0]

    try:
        with Progress() as progress:
            progress.stage("searches", n)
            for rows in run_tasks(fill, spans(n, _ROWS_PER_TASK)):
                progress.advance(rows)
    except nx.NetworkXUnbounded:  # an error from NetworkX 3.7 on, and a matrix before
        return by_networkx(nx.floyd_warshall_numpy, G, nodelist, weight)
    return matrix


def _as_listed(G: Any, weight: Weight) -> Any:
    """The graph of `G.edges`, from which NetworkX fills both halves of its matrix."""
    graph = as_networkx(G)
    listed = nx.empty_graph(graph, nx.MultiGraph)
    edges = graph.edges(data=weight is not None)
    listed.add_edges_from((u, v, None, dict(*data)) for u, v, *data in edges)
    return listed


def _row(metric: Metric, source: int) -> tuple[Indices, Any]:
    if metric.has_negative_lengths:
        return bellman_ford(metric, source)
    return search(metric, [source])[:2]
