"""Whether the installed NetworkX breaks ties between paths as the compiled searches do.

Its choice among equally short paths is no part of its documented interface. So each kind of search
is compared once, on a small graph full of ties, and is left to NetworkX if the two differ.
"""

import functools
from itertools import product
from typing import Any

import networkx as nx

from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.search.bellman_ford import bellman_ford_forest
from nx_minorfree.search.replay import Replay
from nx_minorfree.search.single_source import search
from nx_minorfree.search.trees import searched_forest

_SIDE = 5
_SOURCES = 0, 7, 18


@functools.cache
def is_replayed(name: str, floats: bool = False) -> bool:
    """For one of NetworkX's functions. `floats` only chooses the kernel that has to be compiled."""
    G = tied_grid(floats)
    metric = read_graph(G, None if name.endswith("shortest_path") else "weight")
    replay = Replay(metric, metric)
    pairs = ((u, v) for u in _SOURCES for v in range(1, len(G), 2) if u != v)
    return all(
        _ours(name, metric, replay, u, v).tolist() == _theirs(name, G, u, v) for u, v in pairs
    )


@functools.cache
def lists_paths_as_settled() -> bool:
    """NetworkX 3.5 lists the paths of Dijkstra's search as it first sees their ends instead."""
    G = nx.Graph()
    G.add_weighted_edges_from([("start", "far", 2), ("start", "near", 1)])
    return list(nx.multi_source_dijkstra.orig_func(G, ["start"])[1]) == ["start", "near", "far"]


def tied_grid(floats: bool) -> Any:
    G = nx.Graph()
    G.add_nodes_from(range(_SIDE**2))
    for step, node in product((_SIDE, 1), range(_SIDE**2)):
        if node + step < _SIDE**2 and (step == _SIDE or (node + 1) % _SIDE):
            weight = 1 + (node * step % 7 == 0) + (node % 4 == 0)
            G.add_edge(node, node + step, weight=float(weight) if floats else weight)
    return G


def _theirs(name: str, G: Any, source: int, target: int) -> Any:
    """These functions call no other that could be dispatched to us."""
    function = getattr(nx, name).orig_func
    if name == "single_source_shortest_path":
        return function(G, source)[target]
    found = function(G, [source] if name == "multi_source_dijkstra" else source, target)
    return found if name == "bidirectional_shortest_path" else found[1]


def _ours(name: str, metric: Metric, replay: Replay, source: int, target: int) -> Indices:
    if name == "bidirectional_shortest_path":
        return replay.by_hops(source, target)[0]
    if name == "bidirectional_dijkstra":
        route = replay.by_weight(source, target)
        assert route is not None
        return route.path
    if name == "single_source_bellman_ford":
        forest = bellman_ford_forest(metric, source)
        assert forest is not None
    else:
        forest = searched_forest(metric, search(metric, [source]))
    return forest.path(forest.nodes.tolist().index(target))
