"""Whether automatic dispatch is worth it. Imports no array library.

Each function has a rule with its own parameters, which describes what NetworkX would do: one
`Search`, or a `Loop` of them. A string instead is a reason to decline.
"""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import networkx as nx

from nx_minorfree.backend.policy.costs import BELLMAN_FORD, LABELS, REACHABILITY, SEARCH, count_arcs
from nx_minorfree.backend.policy.ledger import Search, weigh_search
from nx_minorfree.backend.policy.loops import Loop, weigh_loop
from nx_minorfree.graph.notes import (
    BACKWARD,
    BOTH_ENDS,
    FORWARD,
    Direction,
    is_ordinary,
    is_view,
    may_watch,
)

Verdict = bool | str | Callable[[], Any]

_TINY = 48  # nodes; below this, deciding would take longer than we could save
_FEW = 32  # sources; NetworkX's function then asks for each search, and the ledger decides
_BOUNDED_SEARCHES = 30  # about what `usebounds` costs NetworkX where it works well
_ONE_BY_ONE = "NetworkX will ask for these searches one by one"
_GIVEN = "the distances are given"
_TREE = "NetworkX has a linear method for trees"


def verdict_on(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Verdict:
    """True, the reason why NetworkX should answer, or a function that has the answer at once."""
    G = args[0]
    if type(G._node) is dict and len(G._node) < _TINY:  # counting a view's nodes takes long
        return "the graph is tiny"
    if not is_ordinary(G.__class__):
        return "this class has its own idea of its nodes and edges"
    describe = _SEARCHES.get(name)
    if describe is not None and (describe is not _path_length or _has_end(*args, **kwargs)):
        return weigh_search(name, args, kwargs, describe)
    if len(G) < _TINY:
        return "the graph is tiny"
    loop = _LOOPS[name](*args, **kwargs)
    if isinstance(loop, str):
        return loop
    if loop.streams and not may_watch(G, loop.weight):
        return "an edit between two results would go unseen"
    verdict = weigh_loop(G, loop)
    if verdict is not None:
        return verdict
    # Bounds start from another node, and the error of `centroid` describes the graph.
    if loop.most is not None or _LOOPS[name] is _centroid:
        return "the graph is not connected"
    return partial(getattr(nx, name), _disconnected(G, loop), *args[1:], **kwargs)


def _disconnected(G: Any, loop: Loop) -> Any:
    """A tiny graph on which NetworkX gives up at once, and in the words that it has for `G`.

    Declining would make it repeat the search that has shown `G` not to be connected.
    """
    nodes = next(iter(loop.sources or G)), object()
    return nx.empty_graph(nodes, nx.DiGraph if G.is_directed() else nx.Graph)


def _has_end(
    G: Any, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> bool:
    return source is not None or target is not None


def _path_length(
    G: Any, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Search:
    any_sign = weight is not None and method == "bellman-ford"
    if source is not None and target is not None:
        return Search(LABELS, weight, BOTH_ENDS if weight is None else FORWARD, any_sign=any_sign)
    direction = BACKWARD if source is None else FORWARD
    return Search(BELLMAN_FORD if any_sign else SEARCH, weight, direction, any_sign=any_sign)


def _within(cutoff: Any, weight: Any = None, direction: Direction = FORWARD) -> Search | str:
    try:
        return Search(SEARCH, weight, direction, None if cutoff is None else math.frexp(cutoff)[1])
    except (OverflowError, TypeError):
        return "the cutoff is not a float"


def _from_many(G: Any, sources: Any, cutoff: Any = None, weight: Any = "weight") -> Search | str:
    return _within(cutoff, weight) if isinstance(sources, Collection) else "sources is an iterator"


_SEARCHES: dict[str, Callable[..., Search | str]] = {
    "shortest_path_length": _path_length,
    "has_path": lambda G, source, target: Search(REACHABILITY, direction=BOTH_ENDS),
    "efficiency": lambda G, u, v: Search(LABELS, direction=BOTH_ENDS),
    "dijkstra_path_length": lambda G, source, target, weight="weight": Search(LABELS, weight),
    "bellman_ford_path_length": (
        lambda G, source, target, weight="weight": Search(LABELS, weight, any_sign=True)
    ),
    "single_source_shortest_path_length": lambda G, source, cutoff=None: _within(cutoff),
    "single_target_shortest_path_length": (
        lambda G, target, cutoff=None: _within(cutoff, direction=BACKWARD)
    ),
    "single_source_dijkstra_path_length": (
        lambda G, source, cutoff=None, weight="weight": _within(cutoff, weight)
    ),
    "multi_source_dijkstra_path_length": _from_many,
    "single_source_bellman_ford_path_length": (
        lambda G, source, weight="weight": Search(BELLMAN_FORD, weight, any_sign=True)
    ),
    "descendants": lambda G, source: Search(SEARCH),
    "ancestors": lambda G, source: Search(SEARCH, direction=BACKWARD),
    "descendants_at_distance": lambda G, source, distance: _within(distance),
}


def _members(G: Any, nbunch: Any) -> Collection[Any]:
    """The nodes of an `nbunch`; none for an iterator, since looking would use it up."""
    if nbunch is None:
        nodes: Collection[Any] = G
        return nodes
    if nbunch in G or not isinstance(nbunch, Collection):
        return ()
    return [node for node in nbunch if node in G]


def _may_be_tree(G: Any, weight: Any) -> bool:
    if weight is not None or G.is_directed():
        return False
    arcs = 2 * G.number_of_edges() if is_view(G) else count_arcs(G)
    return bool(arcs == 2 * (len(G) - 1))


def _eccentricity(G: Any, v: Any = None, sp: Any = None, weight: Any = None) -> Loop | str:
    if sp is not None:
        return _GIVEN
    sources = _members(G, v)
    return Loop(weight, sources, spanning=True) if len(sources) > _FEW else _ONE_BY_ONE


def _extreme(G: Any, e: Any = None, usebounds: bool = False, weight: Any = None) -> Loop | str:
    if e is not None:
        return _GIVEN
    bounded = usebounds is True and not G.is_directed()
    return Loop(weight, most=_BOUNDED_SEARCHES if bounded else None, spanning=True)


def _center(G: Any, e: Any = None, usebounds: bool = False, weight: Any = None) -> Loop | str:
    if e is None and usebounds is not True and _may_be_tree(G, weight):
        return _TREE
    return _extreme(G, e, usebounds, weight)


def _centroid(G: Any, weight: Any = None, attr: Any = None, sp: Any = None) -> Loop | str:
    if sp is not None:
        return _GIVEN
    if hasattr(nx.tree, "centroid") and _may_be_tree(G, weight):
        return _TREE
    return Loop(weight, spanning=True)


def _index(G: Any, weight: Any = None) -> Loop:
    return Loop(weight, checked=True)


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
        return Loop(distance, [u], reverse=True, copies=True, kernels=SEARCH)
    return _ONE_BY_ONE


def _harmonic(G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None) -> Loop | str:
    targets, origins = _members(G, nbunch), _members(G, sources)
    fewer = min(origins, targets, key=len)
    return Loop(distance, fewer, fewer is not origins) if len(fewer) > _FEW else _ONE_BY_ONE


def _all_pairs(G: Any, cutoff: Any = None, weight: Any = "weight") -> Loop | str:
    return Loop(weight, kernels=SEARCH, streams=True) if cutoff is None else _ONE_BY_ONE


def _all_path_lengths(
    G: Any, source: None = None, target: None = None, weight: Any = None, method: str = "dijkstra"
) -> Loop:
    return Loop(weight, kernels=_path_length(G, weight=weight, method=method).kernels, streams=True)


def _matrix(G: Any, nodelist: Any = None, weight: Any = "weight") -> Loop:
    return Loop(weight, kernels=SEARCH, cubic=True)


_LOOPS: dict[str, Callable[..., Loop | str]] = {
    "eccentricity": _eccentricity,
    "diameter": _extreme,
    "radius": _extreme,
    "periphery": _extreme,
    "center": _center,
    "barycenter": _centroid,
    "centroid": _centroid,
    "harmonic_diameter": lambda G, sp=None, *, weight=None: Loop(weight) if sp is None else _GIVEN,
    "wiener_index": _index,
    "hyper_wiener_index": _index,
    "schultz_index": _index,
    "gutman_index": _index,
    "average_shortest_path_length": _average,
    "closeness_centrality": _closeness,
    "harmonic_centrality": _harmonic,
    "global_efficiency": lambda G: Loop(None),
    "shortest_path_length": _all_path_lengths,
    "all_pairs_shortest_path_length": lambda G, cutoff=None: _all_pairs(G, cutoff, None),
    "all_pairs_dijkstra_path_length": _all_pairs,
    "all_pairs_bellman_ford_path_length": (
        lambda G, weight="weight": Loop(weight, kernels=BELLMAN_FORD, streams=True)
    ),
    "floyd_warshall_numpy": _matrix,
    "transitive_closure": lambda G, reflexive=False: Loop(None, kernels=SEARCH),
    "transitive_closure_dag": lambda G, topo_order=None: Loop(None, kernels=SEARCH),
}
