"""Hop counts from one node, to one node, and between all."""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import measurable
from nx_minorfree.backend.lengths import all_lengths, by_dijkstra, lengths


def single_source_shortest_path_length(G: Any, source: Any, cutoff: Any = None) -> dict[Any, int]:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} is not in G")
    depth = _depth(cutoff)
    return lengths(G, None, lambda snapshot: by_dijkstra(snapshot, [source], depth))


def single_target_shortest_path_length(G: Any, target: Any, cutoff: Any = None) -> dict[Any, int]:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} is not in G")
    depth = _depth(cutoff)
    return lengths(G, None, lambda snapshot: by_dijkstra(snapshot, [target], depth), reverse=True)


def all_pairs_shortest_path_length(
    G: Any, cutoff: Any = None
) -> Iterator[tuple[Any, dict[Any, int]]]:
    snapshot = measurable(G)
    return all_lengths(snapshot, lambda source: by_dijkstra(snapshot, [source], _depth(cutoff)))


def _depth(cutoff: Any) -> int | None:
    """A breadth-first search goes on from every level below the cutoff, so 1.5 acts as 2."""
    if cutoff is None or cutoff == math.inf:
        return None
    return math.ceil(cutoff) if cutoff > 0 else 0
