"""Paths and their lengths by Dijkstra's algorithm and by Bellman–Ford."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.backend.algorithms.unweighted import require_ends
from nx_minorfree.backend.arguments import as_set, is_node, measurable, require_all_arcs
from nx_minorfree.backend.automatic import standby
from nx_minorfree.backend.lengths import (
    bellman_ford_lengths,
    bellman_ford_pair,
    dijkstra_lengths,
    dijkstra_pair,
    each_source,
)
from nx_minorfree.backend.paths import dijkstra_path_to, dijkstra_paths, two_way_path
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.errors import reads_input
from nx_minorfree.search.bellman_ford import lowest_distance


def dijkstra_path_length(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    require_node(G, source)
    if source == target:
        return 0
    length = dijkstra_pair(G, source, target, weight) if is_node(G, target) else None
    if length is None:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return length


def single_source_dijkstra_path_length(
    G: Any, source: Any, cutoff: Any = None, weight: Weight = "weight"
) -> dict[Any, Any]:
    return multi_source_dijkstra_path_length(G, as_set(source), cutoff, weight)


def multi_source_dijkstra_path_length(
    G: Any, sources: Any, cutoff: Any = None, weight: Weight = "weight"
) -> dict[Any, Any]:
    require_sources(G, sources)
    return dijkstra_lengths(G, sources, cutoff, weight)


def all_pairs_dijkstra_path_length(
    G: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    theirs = standby(nx.single_source_dijkstra_path_length)
    measurable(G, weight)  # a refusal has to come before the first result
    return each_source(G, single_source_dijkstra_path_length, theirs, cutoff, weight)


def all_pairs_dijkstra(
    G: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, Any]]:
    theirs = standby(nx.single_source_dijkstra)
    measurable(G, weight)
    return each_source(G, single_source_dijkstra, theirs, None, cutoff, weight)


def all_pairs_dijkstra_path(
    G: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, Any]]:
    theirs = standby(nx.single_source_dijkstra_path)
    measurable(G, weight)
    return each_source(G, single_source_dijkstra_path, theirs, cutoff, weight)


def bidirectional_dijkstra(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    require_ends(G, source, target)
    if source == target:
        return 0, [source]
    return two_way_path(G, source, target, weight, measured=True)


def dijkstra_path(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    return multi_source_dijkstra(G, as_set(source), target, None, weight)[1]


def single_source_dijkstra(
    G: Any, source: Any, target: Any = None, cutoff: Any = None, weight: Weight = "weight"
) -> Any:
    return multi_source_dijkstra(G, as_set(source), target, cutoff, weight)


def single_source_dijkstra_path(
    G: Any, source: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Any:
    return multi_source_dijkstra_path(G, as_set(source), cutoff, weight)


def multi_source_dijkstra(
    G: Any, sources: Any, target: Any = None, cutoff: Any = None, weight: Weight = "weight"
) -> Any:
    require_sources(G, sources)
    if _is_among(target, sources):
        return 0, [target]
    if target is None:
        return dijkstra_paths(G, sources, cutoff, weight, measured=True)
    if not is_node(G, target):
        raise nx.NetworkXNoPath(f"No path to {target}.")
    return dijkstra_path_to(G, sources, target, cutoff, weight)


def multi_source_dijkstra_path(
    G: Any, sources: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Any:
    require_sources(G, sources)
    return dijkstra_paths(G, sources, cutoff, weight, measured=False)[1]


def bellman_ford_path_length(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    if source == target:
        require_node(G, source)
        return 0
    require_source(G, source)
    as_set(target)
    length = bellman_ford_pair(G, source, target, weight)
    if length is None:
        raise nx.NetworkXNoPath(f"node {target} not reachable from {source}")
    return length


def single_source_bellman_ford_path_length(
    G: Any, source: Any, weight: Weight = "weight"
) -> dict[Any, Any]:
    require_source(G, source)
    return bellman_ford_lengths(G, source, weight)


def all_pairs_bellman_ford_path_length(
    G: Any, weight: Weight = "weight"
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    theirs = standby(nx.single_source_bellman_ford_path_length)
    require_summable(G, weight)  # a refusal has to come before the first result
    return each_source(G, single_source_bellman_ford_path_length, theirs, weight)


def require_summable(G: Any, weight: Weight) -> None:
    """Raise for weights that Bellman–Ford cannot take."""
    metric = metric_of(G, weight)
    require_all_arcs(metric, "Bellman–Ford")
    lowest_distance(metric)


@reads_input
def require_sources(G: Any, sources: Any) -> None:
    """Like NetworkX, this uses up an iterator."""
    if not sources:
        raise ValueError("sources must not be empty")
    for source in sources:
        require_node(G, source)


@reads_input
def _is_among(target: Any, sources: Any) -> bool:
    return target in sources


def require_node(G: Any, node: Any) -> None:
    """In the words of NetworkX's Dijkstra."""
    if node not in G:
        raise nx.NodeNotFound(f"Node {node} not found in graph")


def require_source(G: Any, source: Any) -> None:
    """In the words of NetworkX's Bellman–Ford."""
    if not is_node(G, source):
        raise nx.NodeNotFound(f"Source {source} not in G")
