"""The functions for paths and lengths that choose their algorithm from their arguments."""

from typing import Any

import networkx as nx

from nx_minorfree.backend.algorithms import unweighted, weighted
from nx_minorfree.backend.algorithms.wiener import add_floats, sum_of_distances
from nx_minorfree.backend.arguments import (
    all_arcs,
    as_set,
    by_networkx,
    counts_as_connected,
    measurable,
    require_all_arcs,
)
from nx_minorfree.backend.automatic import standby
from nx_minorfree.backend.lengths import (
    bellman_ford_lengths,
    dijkstra_lengths,
    each_source,
    hops_between,
)
from nx_minorfree.backend.paths import bellman_ford_paths, dijkstra_paths, hop_paths, two_way_path
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.runtime.errors import reads_input
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.search.bellman_ford import bellman_ford

_DENSE_METHODS = ("floyd-warshall", "floyd-warshall-numpy")
_AVERAGE_METHODS = (None, "unweighted", "dijkstra", "bellman-ford", *_DENSE_METHODS)


def has_path(G: Any, source: Any, target: Any) -> Any:
    if source is None or target is None:  # NetworkX takes None for "any node"
        return by_networkx(nx.has_path, G, source, target)
    unweighted.require_ends(G, source, target)
    return hops_between(G, source, target, any_path=True) is not None


def shortest_path(
    G: Any, source: Any = None, target: Any = None, weight: Weight = None, method: str = "dijkstra"
) -> Any:
    _require_method(method)
    if source is None and target is None:
        return _paths_between_all(G, weight, method)
    if source is None or target is None:
        return _paths_around(
            G, target if source is None else source, weight, method, source is None
        )
    if weight is None:
        return unweighted.bidirectional_shortest_path(G, source, target)
    if method == "dijkstra":
        unweighted.require_ends(G, source, target)
        if source == target:
            return [source]
        return two_way_path(G, source, target, weight, measured=False)[1]
    if source == target:
        if source not in G:
            raise nx.NodeNotFound(f"Node {source} is not found in the graph")
        return [source]
    weighted.require_source(G, source)
    as_set(target)
    return bellman_ford_paths(G, source, target, weight)


def shortest_path_length(
    G: Any, source: Any = None, target: Any = None, weight: Weight = None, method: str = "dijkstra"
) -> Any:
    _require_method(method)
    if source is None and target is None:
        return _between_all(G, weight, method)
    if source is None or target is None:
        return _around(G, target if source is None else source, weight, method, source is None)
    if weight is None:
        return _hops(G, source, target)
    if method == "dijkstra":
        return weighted.dijkstra_path_length(G, source, target, weight)
    return weighted.bellman_ford_path_length(G, source, target, weight)


def average_shortest_path_length(G: Any, weight: Weight = None, method: str | None = None) -> Any:
    n = len(G)
    if n < 2 or method not in _AVERAGE_METHODS:
        return by_networkx(nx.average_shortest_path_length, G, weight, method)
    metric = metric_of(G, None if method == "unweighted" else weight)
    if method in _DENSE_METHODS and not (
        metric.topology.directed or metric.symmetric or callable(weight)
    ):
        return by_networkx(nx.average_shortest_path_length, G, weight, method)  # reads `G.edges`
    if not counts_as_connected(all_arcs(G, metric)):
        raise nx.NetworkXError(f"Graph is not {'strongly ' if G.is_directed() else ''}connected.")
    if method in _DENSE_METHODS and callable(weight):
        raise UnsupportedWeightError(
            f"method {method!r} takes no weight function", "use 'dijkstra'"
        )
    if method in ("bellman-ford", *_DENSE_METHODS):
        require_all_arcs(metric, f"method {method!r}")
        if method == "bellman-ford" and (
            metric.has_negative_lengths or may_be_infinite(metric)  # it leaves those pairs out
        ):
            return _sum_by_bellman_ford(metric) / (n * (n - 1))
    return sum_of_distances(metric) / (n * (n - 1))


def _sum_by_bellman_ford(metric: Metric) -> Any:
    add = add_floats if metric.has_float_lengths else sum
    sums = []
    with Progress() as progress:
        progress.stage("searches", metric.n)
        for node in range(metric.n):
            sums.append(add(bellman_ford(metric, node)[1]))
            progress.advance()
    return add(sums)


@reads_input
def _require_method(method: str) -> None:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")


def _paths_between_all(G: Any, weight: Weight, method: str) -> Any:
    theirs = standby(nx.shortest_path)
    if weight is not None:  # a refusal has to come before the first result
        (measurable if method == "dijkstra" else weighted.require_summable)(G, weight)
    return each_source(G, shortest_path, theirs, None, weight, method)


def _paths_around(G: Any, node: Any, weight: Weight, method: str, reverse: bool) -> Any:
    if weight is not None and method == "dijkstra":
        weighted.require_sources(G, as_set(node))
        return dijkstra_paths(G, [node], None, weight, measured=False, reverse=reverse)[1]
    if weight is None:
        if node not in G:  # NetworkX calls a missing target a source
            raise nx.NodeNotFound(f"Source {node} not in G")
        return hop_paths(G, node, None, reverse=reverse)
    weighted.require_source(G, node)
    return bellman_ford_paths(G, node, None, weight, reverse=reverse)


def _between_all(G: Any, weight: Weight, method: str) -> Any:
    if weight is None:
        return unweighted.all_pairs_shortest_path_length(G)
    if method == "dijkstra":
        return weighted.all_pairs_dijkstra_path_length(G, weight=weight)
    return weighted.all_pairs_bellman_ford_path_length(G, weight)


def _around(G: Any, node: Any, weight: Weight, method: str, reverse: bool) -> Any:
    if weight is None:
        if reverse and node in G:  # NetworkX calls a missing target a source
            return unweighted.single_target_shortest_path_length(G, node)
        return unweighted.single_source_shortest_path_length(G, node)
    if method == "dijkstra":
        weighted.require_sources(G, as_set(node))
        return dijkstra_lengths(G, [node], None, weight, reverse=reverse)
    weighted.require_source(G, node)
    return bellman_ford_lengths(G, node, weight, reverse=reverse)


def _hops(G: Any, source: Any, target: Any) -> Any:
    unweighted.require_ends(G, source, target)
    if (hops := hops_between(G, source, target)) is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return hops
