"""Path lengths by Dijkstra's algorithm and by Bellman–Ford."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import measurable, require_all_arcs, require_wide_floats
from nx_minorfree.backend.lengths import (
    all_lengths,
    by_bellman_ford,
    by_dijkstra,
    lengths,
    pair_length,
)
from nx_minorfree.graph.bellman_ford import lowest_distance
from nx_minorfree.graph.cache import snapshot_of, trusted_snapshot
from nx_minorfree.graph.reading import Weight


def dijkstra_path_length(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    _require_node(G, source)
    if source == target:
        return 0
    length = pair_length(trusted_snapshot(G, weight), source, target) if target in G else None
    if length is None:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return length


def single_source_dijkstra_path_length(
    G: Any, source: Any, cutoff: Any = None, weight: Weight = "weight"
) -> dict[Any, Any]:
    return dijkstra_lengths(G, {source}, cutoff, weight)


def multi_source_dijkstra_path_length(
    G: Any, sources: Any, cutoff: Any = None, weight: Weight = "weight"
) -> dict[Any, Any]:
    if not sources:
        raise ValueError("sources must not be empty")
    return dijkstra_lengths(G, sources, cutoff, weight)


def all_pairs_dijkstra_path_length(
    G: Any, cutoff: Any = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    snapshot = measurable(G, weight)
    return all_lengths(snapshot, lambda source: by_dijkstra(snapshot, [source], cutoff))


def bellman_ford_path_length(G: Any, source: Any, target: Any, weight: Weight = "weight") -> Any:
    if source == target:
        _require_node(G, source)
        return 0
    _require_source(G, source)
    snapshot = trusted_snapshot(G, weight)
    require_all_arcs(snapshot, "Bellman–Ford")
    if snapshot.has_negative_lengths or snapshot.is_float is not None:  # ties decide the type
        length = bellman_ford_lengths(G, source, weight).get(target)
    else:
        length = pair_length(snapshot, source, target) if target in G else None
    if length is None:
        raise nx.NetworkXNoPath(f"node {target} not reachable from {source}")
    return length


def single_source_bellman_ford_path_length(
    G: Any, source: Any, weight: Weight = "weight"
) -> dict[Any, Any]:
    return bellman_ford_lengths(G, source, weight)


def all_pairs_bellman_ford_path_length(
    G: Any, weight: Weight = "weight"
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    snapshot = snapshot_of(G, weight)
    # NetworkX can take over only before the first result, so every refusal comes now.
    require_wide_floats(snapshot)
    require_all_arcs(snapshot, "Bellman–Ford")
    lowest_distance(snapshot)
    return all_lengths(snapshot, lambda source: by_bellman_ford(snapshot, source))


def dijkstra_lengths(
    G: Any, sources: Any, cutoff: Any, weight: Weight, *, reverse: bool = False
) -> dict[Any, Any]:
    """Distances from the nearest source, or with `reverse` to it."""
    for source in sources:
        _require_node(G, source)
    return lengths(G, weight, lambda it: by_dijkstra(it, sources, cutoff), reverse=reverse)


def bellman_ford_lengths(
    G: Any, source: Any, weight: Weight, *, reverse: bool = False
) -> dict[Any, Any]:
    """Distances from the source, or with `reverse` to it."""
    _require_source(G, source)
    return lengths(G, weight, lambda it: by_bellman_ford(it, source), reverse=reverse)


def _require_node(G: Any, node: Any) -> None:
    if node not in G:
        raise nx.NodeNotFound(f"Node {node} not found in graph")


def _require_source(G: Any, source: Any) -> None:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} not in G")
