"""Whether automatic dispatch is worth it, by a function's rule."""

from functools import partial
from typing import Any

import networkx as nx

from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.backend.policy.costs import count_arcs
from nx_minorfree.backend.policy.loops import weigh_loop
from nx_minorfree.backend.policy.searches import weigh_search
from nx_minorfree.backend.policy.work import Loop, Verdict
from nx_minorfree.graph.notes import is_ordinary, is_view, may_watch

_TINY = 48  # nodes; below this, deciding would take longer than we could save


def verdict_on(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Verdict:
    """For a call as `should_run` gets it."""
    G = args[0]
    if type(G._node) is dict and len(G._node) < _TINY:  # counting a view's nodes takes long
        return "the graph is tiny"
    if not is_ordinary(G.__class__):
        return "this class has its own idea of its nodes and edges"
    _, _, as_loop, as_search = FUNCTIONS[name]
    if as_search is not None and (as_loop is None or _has_end(*args, **kwargs)):
        return weigh_search(name, args, kwargs, as_search)
    assert as_loop is not None
    loop = "the graph is tiny" if len(G) < _TINY else as_loop(*args, **kwargs)
    if isinstance(loop, str):
        return loop
    if loop.on_trees and hasattr(nx.tree, loop.on_trees) and _may_be_tree(G, loop.weight):
        return "NetworkX has a linear method for trees"
    if loop.streams and not may_watch(G, loop.weight):
        return "an edit between two results would go unseen"
    if (verdict := weigh_loop(G, loop)) is not None:
        return verdict
    if loop.quotes or loop.most is not None:  # bounds start from another node
        return "the graph is not connected"
    return partial(getattr(nx, name), _disconnected(G, loop), *args[1:], **kwargs)


def _has_end(G: Any, source: Any = None, target: Any = None, *others: Any, **more: Any) -> bool:
    return source is not None or target is not None


def _may_be_tree(G: Any, weight: Any) -> bool:
    if weight is not None or G.is_directed():
        return False
    arcs = 2 * G.number_of_edges() if is_view(G) else count_arcs(G)
    return bool(arcs == 2 * (len(G) - 1))


def _disconnected(G: Any, loop: Loop) -> Any:
    """A tiny graph on which NetworkX gives up at once, and in the words that it has for `G`.

    Declining would make it repeat the search that has shown `G` not to be connected.
    """
    nodes = next(iter(loop.sources or G)), object()
    return nx.empty_graph(nodes, nx.DiGraph if G.is_directed() else nx.Graph)
