"""Paths and their lengths by hops."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import by_networkx
from nx_minorfree.backend.automatic import standby
from nx_minorfree.backend.lengths import depth_limit, each_source, rounds_lengths, within
from nx_minorfree.backend.paths import Path, Paths, hop_path, hop_paths
from nx_minorfree.backend.single_search import one_search
from nx_minorfree.graph.directions import BACKWARD, FORWARD, Direction
from nx_minorfree.graph.metric import Metric


def single_source_shortest_path_length(G: Any, source: Any, cutoff: Any = None) -> Any:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} is not in G")
    return _hops(G, source, cutoff, FORWARD, nx.single_source_shortest_path_length)


def single_target_shortest_path_length(G: Any, target: Any, cutoff: Any = None) -> Any:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} is not in G")
    return _hops(G, target, cutoff, BACKWARD, nx.single_target_shortest_path_length)


def all_pairs_shortest_path_length(
    G: Any, cutoff: Any = None
) -> Iterator[tuple[Any, dict[Any, int]]]:
    theirs = standby(nx.single_source_shortest_path_length)
    return each_source(G, single_source_shortest_path_length, theirs, cutoff)


def all_pairs_shortest_path(G: Any, cutoff: Any = None) -> Iterator[tuple[Any, Paths]]:
    theirs = standby(nx.single_source_shortest_path)
    return each_source(G, single_source_shortest_path, theirs, cutoff)


def bidirectional_shortest_path(G: Any, source: Any, target: Any) -> Path:
    require_ends(G, source, target)
    return [source] if source == target else hop_path(G, source, target)


def single_source_shortest_path(G: Any, source: Any, cutoff: Any = None) -> Paths:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} not in G")
    return hop_paths(G, source, cutoff, reverse=False)


def single_target_shortest_path(G: Any, target: Any, cutoff: Any = None) -> Paths:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} not in G")
    return hop_paths(G, target, cutoff, reverse=True)


def require_ends(G: Any, source: Any, target: Any) -> None:
    """In the words of NetworkX's searches from both ends."""
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} is not in G")
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} is not in G")


def _hops(G: Any, node: Any, cutoff: Any, direction: Direction, theirs: Any) -> Any:
    def compiled(metric: Metric) -> Any:
        return (
            NotImplemented
            if rounds_lengths(cutoff)
            else within(metric, [node], depth_limit(cutoff))
        )

    return one_search(G, None, direction, compiled, lambda: by_networkx(theirs, G, node, cutoff))
