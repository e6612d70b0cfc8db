"""Hop counts from one node, to one node, and between all."""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import by_networkx
from nx_minorfree.backend.automatic import standby
from nx_minorfree.backend.lengths import each_source, rounds_lengths, within
from nx_minorfree.backend.renting import one_search
from nx_minorfree.graph.directions import BACKWARD, FORWARD, Direction
from nx_minorfree.graph.snapshot import Snapshot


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


def _hops(G: Any, node: Any, cutoff: Any, direction: Direction, theirs: Any) -> Any:
    def compiled(snapshot: Snapshot) -> Any:
        return (
            NotImplemented if rounds_lengths(cutoff) else within(snapshot, [node], _depth(cutoff))
        )

    return one_search(G, None, direction, compiled, lambda: by_networkx(theirs, G, node, cutoff))


def _depth(cutoff: Any) -> int | None:
    """A breadth-first search goes on from every level below the cutoff, so 1.5 acts as 2."""
    if cutoff is None or cutoff == math.inf:
        return None
    return math.ceil(cutoff) if cutoff > 0 else 0
