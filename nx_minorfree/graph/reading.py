"""Reading a NetworkX graph into arrays, by NetworkX's own rules for weights."""

from collections.abc import Callable, Hashable, Iterable
from itertools import chain, compress, repeat
from operator import methodcaller
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import check_number, exact_array
from nx_minorfree.runtime.arrays import Indices, Integers, offsets

# None for hops, an edge attribute, or a function of (u, v, data).
Weight = Hashable | Callable[[Any, Any, Any], Any]

MAX_NODES = 2**28  # sums of 32-bit halves of this many distances fit 64 bits with room to spare
MAX_ARCS = 2**30  # the skeleton lists each up to twice, at 32-bit places
_CHUNK = 512  # nodes whose dictionaries stay in cache from one pass over them to the next


class RawArcs(NamedTuple):
    """A graph's arcs with their weights as Python objects, unchecked."""

    nodes: tuple[Any, ...]
    first: Integers
    head: Indices
    values: list[Any]  # empty when counting hops; None hides an arc
    types: set[type]  # of the values


def read_graph(G: Any, weight: Weight = None, *, reverse: bool = False) -> Snapshot:
    """A new snapshot of `G`, or with `reverse` of `G.reverse(copy=False)`."""
    nodes, first, head, values, types = read_arcs(G, weight, reverse=reverse)
    hidden = type(None) in types
    if hidden:
        shown = np.array([value is not None for value in values])
        first, head, values = offsets(shown)[first], head[shown], list(compress(values, shown))

    def locate(arc: int) -> str:
        ends = nodes[np.searchsorted(first, arc, "right") - 1], nodes[head[arc]]
        return describe_weight(ends[::-1] if reverse and G.is_directed() else ends, weight)

    if weight is None:
        length, is_float = np.ones(len(head), np.int64), None
    else:
        length, is_float = exact_array(values, types - {type(None)}, locate)
    # A function, or an undirected view of a digraph, may weigh an edge's directions differently.
    may_be_lopsided = callable(weight) or type(G._adj) is not dict
    return Snapshot(
        nodes,
        Adjacency(first, head, length),
        directed=G.is_directed(),
        known_symmetric=not G.is_directed() and (weight is None or not may_be_lopsided),
        is_float=is_float,
        has_hidden_arcs=hidden,
        has_narrow_floats=not types.isdisjoint({np.float16, np.float32}),
    )


def describe_weight(edge: tuple[Any, Any], weight: Weight) -> str:
    """The start of a message about one edge's weight."""
    name = "the weight function's result" if callable(weight) else f"weight {weight!r}"
    return f"edge {edge!r}: {name}"


def read_arcs(
    G: Any, weight: Weight, *, reverse: bool = False, pick: Callable[..., Any] = min
) -> RawArcs:
    """One arc per entry of the adjacency, in its order. `pick` chooses among parallel edges."""
    if not isinstance(G, nx.Graph):
        raise TypeError(f"expected a NetworkX graph or a prepared one, not {type(G).__name__}")
    nodes = tuple(G)
    if len(nodes) > MAX_NODES:
        raise NotImplementedError(f"the graph has {len(nodes):,} nodes; the limit is {MAX_NODES:,}")
    adjacency = G._pred if reverse and G.is_directed() else G._adj
    number = _numbering(nodes)
    degrees: list[int] = []
    heads = [np.empty(0, np.int32)]
    values: list[Any] = []
    types: set[type] = set()
    for start in range(0, len(nodes), _CHUNK):
        tails = nodes[start : start + _CHUNK]
        rows = list(map(adjacency.__getitem__, tails))
        if type(adjacency) is not dict:  # a view filters anew on every pass
            rows = [dict(row.items()) for row in rows]
        degrees += map(len, rows)
        heads.append(number(list(chain.from_iterable(rows))))
        if weight is not None:
            found = read_weights(tails, rows, weight, pick if G.is_multigraph() else None)
            types.update(map(type, found))
            values += found
    first = offsets(np.array(degrees, int))
    if first[-1] > MAX_ARCS:
        raise NotImplementedError(f"the graph has {first[-1]:,} arcs; the limit is {MAX_ARCS:,}")
    return RawArcs(nodes, first, np.concatenate(heads), values, types)


def _numbering(nodes: tuple[Any, ...]) -> Callable[[list[Any]], Indices]:
    """A function from a list of nodes to their positions."""
    n = len(nodes)
    if n > _CHUNK and set(map(type, nodes)) == {int} and min(nodes) >= 0 and max(nodes) < 4 * n:
        table = np.empty(4 * n, np.int32)  # far fewer cache misses than a dictionary
        table[np.fromiter(nodes, np.int64, n)] = np.arange(n)
        return lambda some: table[np.fromiter(some, np.int64, len(some))]
    position = dict(zip(nodes, range(n), strict=True)).__getitem__
    return lambda some: np.fromiter(map(position, some), np.int32, len(some))


def read_weights(
    tails: Iterable[Any], rows: list[Any], weight: Weight, pick: Callable[..., Any] | None
) -> list[Any]:
    """The weights in the adjacency `rows` of `tails`. `pick` is None unless it is a multigraph."""
    pairs = zip(tails, rows, strict=True)
    if callable(weight):
        return [weight(u, v, data) for u, row in pairs for v, data in row.items()]
    records = list(chain.from_iterable(map(methodcaller("values"), rows)))
    if pick is None:
        return _attribute(records, weight)
    parallel = _attribute(list(chain.from_iterable(map(methodcaller("values"), records))), weight)
    if len(parallel) == len(records):
        return parallel
    picked = []
    start = 0
    for edge, keys in zip(((u, v) for u, row in pairs for v in row), records, strict=True):
        options = parallel[start : start + len(keys)]
        start += len(options)
        if len(options) > 1:  # a bad weight must not hide behind a good one
            for option in options:
                check_number(option, describe_weight(edge, weight))
        picked.append(pick(options))
    return picked


def _attribute(records: list[Any], name: Hashable) -> list[Any]:
    if set(map(type, records)) == {dict}:
        return list(map(dict.get, records, repeat(name), repeat(1)))
    return [record.get(name, 1) for record in records]
