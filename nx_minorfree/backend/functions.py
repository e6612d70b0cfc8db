"""The dispatched functions: where each one's code is, how it works, and its rule for dispatch.

A rule has the function's own parameters, and says what NetworkX would do: one `Search`, or a
`Loop` of them. A string instead is a reason to decline. This file is read midway through every
`import networkx`, so it imports next to nothing.
"""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from nx_minorfree.backend.policy.work import Loop, Search
from nx_minorfree.graph.directions import BACKWARD, BOTH_ENDS, FORWARD, Direction
from nx_minorfree.measures.crossovers import FEW_SOURCES
from nx_minorfree.runtime.jit.steps import BETWEENNESS, REPLAYS, SEARCHES, SIGNED_SEARCHES


class Function(NamedTuple):
    """With both rules, a call that has a `source` or a `target` is a search."""

    module: str  # in `backend/algorithms`
    how: str  # for the manual and for NetworkX's docstring
    loop: Callable[..., Loop | str] | None = None
    search: Callable[..., Search | str] | None = None


_BOUNDED_SEARCHES = 30  # about what `usebounds` costs NetworkX where it works well
_ONE_BY_ONE = "NetworkX will ask for these searches one by one"
_GIVEN = "the distances are given"


def _within(cutoff: Any, weight: Any = None, direction: Direction = FORWARD) -> Search | str:
    try:
        return Search(weight, direction, None if cutoff is None else math.frexp(cutoff)[1])
    except (OverflowError, TypeError):
        return "the cutoff is not a float"


def _from_source(G: Any, source: Any, cutoff: Any = None) -> Search | str:
    return _within(cutoff)


def _to_target(G: Any, target: Any, cutoff: Any = None) -> Search | str:
    return _within(cutoff, None, BACKWARD)


def _from_one(G: Any, source: Any, cutoff: Any = None, weight: Any = "weight") -> Search | str:
    return _within(cutoff, weight)


def _from_many(G: Any, sources: Any, cutoff: Any = None, weight: Any = "weight") -> Search | str:
    return _within(cutoff, weight) if isinstance(sources, Collection) else "sources is an iterator"


def _path_length(
    G: Any, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Search:
    any_sign = weight is not None and method == "bellman-ford"
    if source is not None and target is not None:
        return Search(weight, BOTH_ENDS if weight is None else FORWARD, any_sign=any_sign)
    return Search(weight, BACKWARD if source is None else FORWARD, any_sign=any_sign)


def _path(
    G: Any, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Search:
    search = _path_length(G, source, target, weight, method)
    has_one_end = source is None or target is None or search.any_sign
    return search if has_one_end else search._replace(direction=BOTH_ENDS)


def _all_path_lengths(
    G: Any, source: None = None, target: None = None, weight: Any = None, method: str = "dijkstra"
) -> Loop:
    any_sign = weight is not None and method == "bellman-ford"
    return Loop(weight, tiers=SIGNED_SEARCHES if any_sign else SEARCHES, streams=True)


def _all_pairs(G: Any, cutoff: Any = None, weight: Any = "weight") -> Loop | str:
    return Loop(weight, tiers=SEARCHES, streams=True) if cutoff is None else _ONE_BY_ONE


def _simple_paths(G: Any, source: Any, target: Any, weight: Any = None) -> Loop | str:
    if source not in G or target not in G:
        return "an end is not in the graph"
    return Loop(weight, [source], spurs_to=[target], tiers=REPLAYS, streams=True)


def _members(G: Any, nbunch: Any) -> Collection[Any]:
    """The nodes of an `nbunch`; none for an iterator, since looking would use it up."""
    if nbunch is None:
        return G
    if nbunch in G or not isinstance(nbunch, Collection):
        return ()
    return [node for node in nbunch if node in G]


def _eccentricity(G: Any, v: Any = None, sp: Any = None, weight: Any = None) -> Loop | str:
    if sp is not None:
        return _GIVEN
    sources = _members(G, v)
    return Loop(weight, sources, spanning=True) if len(sources) > FEW_SOURCES else _ONE_BY_ONE


def _extreme(G: Any, e: Any = None, usebounds: bool = False, weight: Any = None) -> Loop | str:
    if e is not None:
        return _GIVEN
    bounded = usebounds is True and not G.is_directed()
    return Loop(weight, most=_BOUNDED_SEARCHES if bounded else None, spanning=True)


def _center(G: Any, e: Any = None, usebounds: bool = False, weight: Any = None) -> Loop | str:
    if e is None and usebounds is not True:
        return Loop(weight, spanning=True, on_trees="center")
    return _extreme(G, e, usebounds, weight)


def _centroid(G: Any, weight: Any = None, attr: Any = None, sp: Any = None) -> Loop | str:
    return Loop(weight, spanning=True, quotes=True, on_trees="centroid") if sp is None else _GIVEN


def _index(G: Any, weight: Any = None) -> Loop:
    return Loop(weight, checked=True)


def _reciprocals(G: Any, sp: Any = None, *, weight: Any = None) -> Loop | str:
    return Loop(weight) if sp is None else _GIVEN


def _average(G: Any, weight: Any = None, method: str | None = None) -> Loop:
    return _index(G, None if method == "unweighted" else weight)


def _closeness(
    G: Any, u: Any = None, distance: Any = None, wf_improved: bool = True, *, sp: Any = None
) -> Loop | str:
    if sp is not None:
        return _GIVEN
    if u is None:
        return Loop(distance, reverse=True, copies=G.is_directed())
    if G.is_directed() and u in G:
        return Loop(distance, [u], reverse=True, copies=True, tiers=SEARCHES)
    return _ONE_BY_ONE


def _harmonic(G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None) -> Loop | str:
    targets, origins = _members(G, nbunch), _members(G, sources)
    fewer = min(origins, targets, key=len)
    if len(fewer) <= FEW_SOURCES:
        return _ONE_BY_ONE
    return Loop(distance, fewer, fewer is not origins)


def _vitality(G: Any, node: Any = None, weight: Any = None, wiener_index: Any = None) -> Loop:
    return Loop(weight, checked=True, quotes=True, views=len(G) if node is None else 1)


def _reaching(G: Any, weight: Any = None, normalized: bool = True) -> Loop | str:
    if weight is not None:
        return _ONE_BY_ONE
    return Loop(None) if G.is_directed() else _reciprocals(G)


def _betweenness(k: Any, weight: Any) -> Loop | str:
    return Loop(weight, most=k, tiers=BETWEENNESS) if k is None or k > 0 else "there is no source"


def _subset(
    G: Any, sources: Any, targets: Any, normalized: bool = False, weight: Any = None
) -> Loop | str:
    if not (isinstance(sources, Collection) and isinstance(targets, Collection)):
        return "looking at an iterator would use it up"
    return Loop(weight, sources, tiers=BETWEENNESS) if len(sources) else "there is no source"


_BACKWARDS = "Runs the engine backwards, or Brandes's search for few sources."
_BOUNDS = "Tries bounds first, whatever `usebounds` says, then the engine."
_ENGINE = "Runs the engine, and shares its work with later calls."
_PAIR = "Searches until an oracle has become worth building."
_ROUTE = "Replays NetworkX's search until an oracle has become worth building."
_SEARCH = "One compiled search."
_STREAM = "A compiled search for each source, as the results are consumed."

FUNCTIONS = {
    "eccentricity": Function(
        "distance_measures",
        f"Searches for up to {FEW_SOURCES} nodes. For more: bounds, then the engine.",
        _eccentricity,
    ),
    "diameter": Function("distance_measures", _BOUNDS, _extreme),
    "radius": Function("distance_measures", _BOUNDS, _extreme),
    "center": Function("distance_measures", _BOUNDS, _center),
    "periphery": Function("distance_measures", _BOUNDS, _extreme),
    "barycenter": Function("distance_measures", _ENGINE, _centroid),
    "centroid": Function(
        "distance_measures", "The name of `barycenter` from NetworkX 3.7 on.", _centroid
    ),
    "harmonic_diameter": Function("distance_measures", _ENGINE, _reciprocals),
    "wiener_index": Function("wiener", _ENGINE, _index),
    "hyper_wiener_index": Function("wiener", _ENGINE, _index),
    "schultz_index": Function("wiener", _ENGINE, _index),
    "gutman_index": Function("wiener", _ENGINE, _index),
    "closeness_centrality": Function(
        "closeness", "Searches for one node, and runs the engine for all.", _closeness
    ),
    "harmonic_centrality": Function(
        "harmonic",
        f"Searches for up to {FEW_SOURCES} nodes, and runs the engine for more.",
        _harmonic,
    ),
    "betweenness_centrality": Function(
        "betweenness",
        _BACKWARDS,
        lambda G, k=None, normalized=True, weight=None, endpoints=False, seed=None: _betweenness(
            k, weight
        ),
    ),
    "edge_betweenness_centrality": Function(
        "betweenness",
        "Shares the work of `betweenness_centrality`.",
        lambda G, k=None, normalized=True, weight=None, seed=None: _betweenness(k, weight),
    ),
    "betweenness_centrality_subset": Function("betweenness_subset", _BACKWARDS, _subset),
    "percolation_centrality": Function(
        "percolation",
        _BACKWARDS,
        lambda G, attribute="percolation", states=None, weight=None: _betweenness(None, weight),
    ),
    "closeness_vitality": Function("vitality", "Runs the engine without each node.", _vitality),
    "global_reaching_centrality": Function(
        "reaching", "Runs the engine for hops. With weights, NetworkX's own code runs.", _reaching
    ),
    "global_efficiency": Function("efficiency_measures", _ENGINE, lambda G: _reciprocals(G)),
    "efficiency": Function(
        "efficiency_measures", _PAIR, search=lambda G, u, v: Search(None, BOTH_ENDS)
    ),
    "average_shortest_path_length": Function("generic", _ENGINE, _average),
    "shortest_path_length": Function(
        "generic",
        "Works like the function for its form: one pair, one end or all.",
        _all_path_lengths,
        _path_length,
    ),
    "shortest_path": Function(
        "generic",
        "Works like the function for its form: one pair, one end or all.",
        _all_path_lengths,
        _path,
    ),
    "bidirectional_shortest_path": Function(
        "unweighted", _SEARCH, search=lambda G, source, target: Search(None, BOTH_ENDS)
    ),
    "single_source_shortest_path": Function("unweighted", _SEARCH, search=_from_source),
    "single_target_shortest_path": Function("unweighted", _SEARCH, search=_to_target),
    "bidirectional_dijkstra": Function(
        "weighted",
        _ROUTE,
        search=lambda G, source, target, weight="weight": Search(weight, BOTH_ENDS),
    ),
    "dijkstra_path": Function(
        "weighted", _ROUTE, search=lambda G, source, target, weight="weight": Search(weight)
    ),
    "single_source_dijkstra": Function(
        "weighted",
        "One compiled search, or with a target like `dijkstra_path`.",
        search=lambda G, source, target=None, cutoff=None, weight="weight": _within(cutoff, weight),
    ),
    "single_source_dijkstra_path": Function("weighted", _SEARCH, search=_from_one),
    "multi_source_dijkstra": Function(
        "weighted",
        _SEARCH,
        search=lambda G, sources, target=None, cutoff=None, weight="weight": _from_many(
            G, sources, cutoff, weight
        ),
    ),
    "multi_source_dijkstra_path": Function("weighted", _SEARCH, search=_from_many),
    "voronoi_cells": Function(
        "voronoi",
        _SEARCH,
        search=lambda G, center_nodes, weight="weight": _from_many(G, center_nodes, None, weight),
    ),
    "has_path": Function(
        "generic", _PAIR, search=lambda G, source, target: Search(None, BOTH_ENDS)
    ),
    "single_source_shortest_path_length": Function("unweighted", _SEARCH, search=_from_source),
    "single_target_shortest_path_length": Function("unweighted", _SEARCH, search=_to_target),
    "all_pairs_shortest_path_length": Function(
        "unweighted", _STREAM, lambda G, cutoff=None: _all_pairs(G, cutoff, None)
    ),
    "all_pairs_shortest_path": Function(
        "unweighted", _STREAM, lambda G, cutoff=None: _all_pairs(G, cutoff, None)
    ),
    "all_pairs_dijkstra": Function("weighted", _STREAM, _all_pairs),
    "all_pairs_dijkstra_path": Function("weighted", _STREAM, _all_pairs),
    "shortest_simple_paths": Function(
        "simple_paths",
        "Replays NetworkX's searches round blocked nodes, on all cores.",
        _simple_paths,
    ),
    "dijkstra_path_length": Function(
        "weighted", _PAIR, search=lambda G, source, target, weight="weight": Search(weight)
    ),
    "single_source_dijkstra_path_length": Function("weighted", _SEARCH, search=_from_one),
    "multi_source_dijkstra_path_length": Function("weighted", _SEARCH, search=_from_many),
    "all_pairs_dijkstra_path_length": Function("weighted", _STREAM, _all_pairs),
    "bellman_ford_path_length": Function(
        "weighted",
        "Like `dijkstra_path_length`; one search if a weight is < 0.",
        search=lambda G, source, target, weight="weight": Search(weight, any_sign=True),
    ),
    "single_source_bellman_ford_path_length": Function(
        "weighted",
        _SEARCH,
        search=lambda G, source, weight="weight": Search(weight, any_sign=True),
    ),
    "all_pairs_bellman_ford_path_length": Function(
        "weighted",
        _STREAM,
        lambda G, weight="weight": Loop(weight, tiers=SIGNED_SEARCHES, streams=True),
    ),
    "floyd_warshall_numpy": Function(
        "dense",
        "A compiled search for each row, on all cores.",
        lambda G, nodelist=None, weight="weight": Loop(weight, tiers=SEARCHES, cubic=True),
    ),
    "descendants_at_distance": Function(
        "breadth_first_search", _SEARCH, search=lambda G, source, distance: _within(distance)
    ),
    "descendants": Function("dag", _SEARCH, search=lambda G, source: Search()),
    "ancestors": Function("dag", _SEARCH, search=lambda G, source: Search(None, BACKWARD)),
    "transitive_closure": Function(
        "dag",
        "A compiled search for each node.",
        lambda G, reflexive=False: Loop(None, tiers=SEARCHES),
    ),
    "transitive_closure_dag": Function(
        "dag",
        "Merges the finished rows of each node's children.",
        lambda G, topo_order=None: Loop(None, tiers=SEARCHES),
    ),
}
