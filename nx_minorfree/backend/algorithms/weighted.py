"""Path lengths by Dijkstra's algorithm and by Bellman–Ford."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import measurable, require_all_arcs
from nx_minorfree.backend.automatic import standby
from nx_minorfree.backend.lengths import (
    bellman_ford_lengths,
    bellman_ford_pair,
    dijkstra_lengths,
    dijkstra_pair,
    each_source,
)
from nx_minorfree.graph.cache import snapshot_of
from nx_minorfree.graph.reading import Weight
from nx_minorfree.search.bellman_ford import lowest_distance


def dijkstra_path_length(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    require_node(G, source)
    if source == target:
        return 0
    length = dijkstra_pair(G, source, target, weight) if target in G else None
    if length is None:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return length


def single_source_dijkstra_path_length(
    G: Any, source: Any, cutoff: Any = None, weight: Weight = "weight"
) -> dict[Any, Any]:
    return multi_source_dijkstra_path_length(G, {source}, cutoff, weight)


def multi_source_dijkstra_path_length(
    G: Any, sources: Any, cutoff: Any = None, weight: Weight = "weight"
) -> dict[Any, Any]:
    if not sources:
        raise ValueError("sources must not be empty")
    for source in sources:
        require_node(G, source)
    return dijkstra_lengths(G, sources, cutoff, weight)


def all_pairs_dijkstra_path_length(
    G: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    theirs = standby(nx.single_source_dijkstra_path_length)
    measurable(G, weight)  # a refusal has to come before the first result
    return each_source(G, single_source_dijkstra_path_length, theirs, cutoff, weight)


def bellman_ford_path_length(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    if source == target:
        require_node(G, source)
        return 0
    require_source(G, source)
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
    snapshot = snapshot_of(G, weight)  # a refusal has to come before the first result
    require_all_arcs(snapshot, "Bellman–Ford")
    lowest_distance(snapshot)
    return each_source(G, single_source_bellman_ford_path_length, theirs, weight)


def require_node(G: Any, node: Any) -> None:
    """In the words of NetworkX's Dijkstra."""
    if node not in G:
        raise nx.NodeNotFound(f"Node {node} not found in graph")


def require_source(G: Any, source: Any) -> None:
    """In the words of NetworkX's Bellman–Ford."""
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} not in G")
