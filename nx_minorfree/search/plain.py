"""Searches in Python on the graph's own dictionaries, for when arrays would not pay.

They do NetworkX's arithmetic, and check each weight that they meet as reading the graph would.
"""

from collections.abc import Callable, Iterable
from functools import partial
from heapq import heappop, heappush
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.graph.prepared import PreparedGraph, recorded_weight
from nx_minorfree.graph.reading import Weight, describe_weight
from nx_minorfree.graph.weights import UnsupportedWeightError, check_number
from nx_minorfree.runtime.errors import reads_input

_USUAL = frozenset({int, float, np.float64})
_WIDENED = (np.integer, np.bool_, np.float64)  # results of these types are Python numbers


@reads_input
def dijkstra(
    G: Any,
    sources: Iterable[Any],
    weight: Weight,
    *,
    cutoff: Any = None,
    target: Any = None,
    reverse: bool = False,
) -> dict[Any, Any]:
    """Distances in the order of settling, up to the cutoff; or only the target's, perhaps None."""
    G, weight = _thawed(G, weight, reverse)
    reverse = reverse and G.is_directed()
    adjacency = G._pred if reverse else G._adj
    weigh = _weigher(G, weight, reverse) if callable(weight) or G.is_multigraph() else None
    seen_from_both_ends = not (G.is_directed() or callable(weight))  # so one check will do
    settled: dict[Any, Any] = {}
    best = dict.fromkeys(sources, 0)
    heap = [(0, entry, source) for entry, source in enumerate(best)]
    entries = len(heap)
    while heap:
        here, _, u = heappop(heap)
        if u in settled:
            continue
        settled[u] = here
        if u == target:
            break
        for v, data in adjacency[u].items():
            if seen_from_both_ends and v in settled:
                continue
            length = data.get(weight, 1) if weigh is None else weigh(u, v, data)
            if type(length) not in _USUAL or not length >= 0:
                if length is None:
                    continue
                length = _nonnegative(length, (v, u) if reverse else (u, v), weight, cutoff)
            there = here + length
            if (v not in best or there < best[v]) and (cutoff is None or not there > cutoff):
                best[v] = there
                heappush(heap, (there, entries, v))
                entries += 1
    return _widened(settled if target is None else {target: settled.get(target)})


@reads_input
def bellman_ford(G: Any, source: Any, weight: Weight, *, reverse: bool = False) -> dict[Any, Any]:
    """NetworkX's own search, with its weights checked, like each of the following."""
    graph, checked = _checked(G, weight, reverse, _any_sign)
    search = partial(nx.single_source_bellman_ford_path_length, backend="networkx")
    return _widened(search(graph, source, checked))


@reads_input
def bellman_ford_paths(
    G: Any, source: Any, target: Any, weight: Weight, *, reverse: bool = False
) -> Any:
    """The path to a target, or without one all paths."""
    graph, checked = _checked(G, weight, reverse, _any_sign)
    return nx.single_source_bellman_ford(graph, source, target, checked, backend="networkx")[1]


@reads_input
def dijkstra_paths(
    G: Any, sources: Any, target: Any, cutoff: Any, weight: Weight, *, reverse: bool = False
) -> tuple[Any, Any]:
    """The length and the path to a target, or without one all of them."""
    graph, checked = _checked(G, weight, reverse, partial(_for_dijkstra, cutoff))
    search = partial(nx.multi_source_dijkstra, backend="networkx")
    length, path = search(graph, sources, target, cutoff, checked)
    return _widened(length) if target is None else _wide(length), path


@reads_input
def two_way_path(G: Any, source: Any, target: Any, weight: Weight) -> tuple[Any, list[Any]]:
    """The length and the path that the search from both ends finds."""
    graph, checked = _checked(G, weight, False, partial(_for_dijkstra, None))
    length, path = nx.bidirectional_dijkstra(graph, source, target, checked, backend="networkx")
    return _wide(length), path


@reads_input
def hop_path(G: Any, source: Any, target: Any) -> Any:
    """The path of fewest hops that the search from both ends finds."""
    graph = _thawed(G, None, False)[0]
    return nx.bidirectional_shortest_path(graph, source, target, backend="networkx")


def _checked(
    G: Any, weight: Weight, reverse: bool, check: Callable[[Any, tuple[Any, Any], Weight], Any]
) -> tuple[Any, Callable[[Any, Any, Any], Any]]:
    """The graph to search, and a weight function that passes unusual values through `check`."""
    G, weight = _thawed(G, weight, reverse)
    reverse = reverse and G.is_directed()
    weigh = _weigher(G, weight, reverse) if callable(weight) or G.is_multigraph() else None

    def checked(u: Any, v: Any, data: Any) -> Any:
        length = data.get(weight, 1) if weigh is None else weigh(u, v, data)
        if type(length) in _USUAL and length >= 0:
            return length
        return check(length, (v, u) if reverse else (u, v), weight)

    return G.reverse(copy=False) if reverse else G, checked


def _any_sign(length: Any, edge: tuple[Any, Any], weight: Weight) -> Any:
    if length is None:
        raise UnsupportedWeightError(
            f"{describe_weight(edge, weight)} is None, which Bellman–Ford cannot add",
            "remove the edge, or use Dijkstra",
        )
    return _number(length, edge, weight)


def _for_dijkstra(cutoff: Any, length: Any, edge: tuple[Any, Any], weight: Weight) -> Any:
    return None if length is None else _nonnegative(length, edge, weight, cutoff)


def _thawed(G: Any, weight: Weight, reverse: bool) -> tuple[Any, Weight]:
    """A NetworkX graph and its weight. A prepared function's results stay what they were."""
    if not isinstance(G, PreparedGraph):
        return G, weight
    return G._thawed, recorded_weight(G, weight, reverse=reverse)


def _weigher(G: Any, weight: Weight, reverse: bool) -> Callable[[Any, Any, Any], Any]:
    if callable(weight):
        return weight

    def lightest(u: Any, v: Any, keys: Any) -> Any:
        options = [data.get(weight, 1) for data in keys.values()]
        if len(options) == 1:
            return options[0]
        for option in options:
            if type(option) not in _USUAL or option != option:
                _number(option, (v, u) if reverse else (u, v), weight)
        return min(options)

    return lightest


def _number(value: Any, edge: tuple[Any, Any], weight: Weight) -> Any:
    """A checked weight. NumPy's integers would wrap round."""
    if isinstance(value, np.integer | np.bool_) and type(value) is not np.timedelta64:
        return int(value)
    if not (isinstance(value, np.floating) and value == value):
        check_number(value, describe_weight(edge, weight))
    return value


def _nonnegative(value: Any, edge: tuple[Any, Any], weight: Weight, cutoff: Any) -> Any:
    number = _number(value, edge, weight)
    if number < 0:
        raise UnsupportedWeightError(
            f"edge {edge!r} has the negative weight {number!r}, "
            "but this computation needs weights of at least 0"
        )
    # A NumPy cutoff compares with a NumPy integer more precisely than with a Python one.
    return value if type(value) is np.int64 and isinstance(cutoff, np.generic) else number


def _widened(lengths: dict[Any, Any]) -> dict[Any, Any]:
    if set(map(type, lengths.values())) <= {int, float, type(None)}:
        return lengths
    return {node: _wide(length) for node, length in lengths.items()}


def _wide(length: Any) -> Any:
    return length.item() if isinstance(length, _WIDENED) else length
