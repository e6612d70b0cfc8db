"""Betweenness of nodes and of edges, with NetworkX's samples and scales."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import measurable, require_all_arcs
from nx_minorfree.graph.edges import edge_flows
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.betweenness.brandes import Demand
from nx_minorfree.measures.betweenness.traffic import traffic_of
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.errors import reads_input
from nx_minorfree.runtime.guest import rewinding_on_failure


def betweenness_centrality(
    G: Any,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Any, float]:
    metric = countable(G, weight)
    k = None if k == metric.n else k
    with _sampled(metric, k, seed) as demand:
        values, along = traffic_of(metric, demand)
    if endpoints:  # what enters and what leaves both hold what passes through
        ends = metric.topology.tail, metric.out.head
        values = sum(np.bincount(end, along, metric.n) for end in ends) - values
    others = metric.n if endpoints else metric.n - 1
    factor: Any = scale(metric, others, others if k is None else k, normalized)
    if demand is not None and k is not None and not endpoints and others >= 2:
        # A source is no inner node of its own paths, so one source fewer has sampled it.
        own = scale(metric, others, k - 1, normalized) if k > 1 else math.nan
        factor = np.where(demand.source > 0, own, factor)
    return dict(zip(metric.nodes, (values * factor).tolist(), strict=True))


def edge_betweenness_centrality(
    G: Any, k: int | None = None, normalized: bool = True, weight: Weight = None, seed: Any = None
) -> dict[Any, float]:
    metric = countable(G, weight)
    with _sampled(metric, k, seed) as demand:
        rows, values = edge_flows(G, weight, metric, traffic_of(metric, demand).along)
    # Up to NetworkX 3.5, which has this helper, a sample's sum is not scaled up to all sources.
    if k is None or hasattr(nx.algorithms.centrality.betweenness, "_rescale_e"):
        k = metric.n
    values = values * scale(metric, metric.n, k, normalized)
    return dict(zip(rows.edges(as_networkx=True).named(metric.nodes), values.tolist(), strict=True))


def countable(G: Any, weight: Weight) -> Metric:
    """A metric whose shortest paths NetworkX would count. A refusal draws no sample."""
    metric = measurable(G, weight)
    require_all_arcs(metric, "NetworkX's betweenness")
    return metric


def scale(metric: Metric, ends: int, sources: int, normalized: bool) -> float:
    """NetworkX's factor, where a path's end may be any of `ends` nodes and so many were sources."""
    if ends < 2:
        return 1.0
    if normalized:
        return 1 / (sources * (ends - 1))
    return ends / (sources * (1 if metric.topology.directed else 2))


@contextmanager
def _sampled(metric: Metric, k: int | None, seed: Any) -> Iterator[Demand | None]:
    """The sources that NetworkX draws, or None for all. If the block fails, the draw is undone."""
    if k is None:
        yield None
        return
    generator = nx.utils.create_py_random_state(seed)
    with rewinding_on_failure(generator):
        sources = _draw(generator, metric.n, k)
        yield None if k == metric.n else Demand(sources, np.ones(metric.n))


@reads_input
def _draw(generator: Any, n: int, k: int) -> Floats:
    drawn = generator.sample(list(range(n)), k)
    return np.bincount(np.array(drawn, int), minlength=n).astype(float)
