"""Reading a NetworkX graph into arrays, by NetworkX's own rules for weights.

Kernels do not check indices, and programs edit `G._adj` directly. So all that kernels rely on is
made sure of here: every head is a node, no row lists one twice, and each arc has one length.
"""

import array
import contextlib
import functools
from collections.abc import Callable, Hashable, Iterable
from itertools import chain, compress, repeat
from operator import methodcaller
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.watching import Watch
from nx_minorfree.graph.weights import Weights, check_number, exact_array
from nx_minorfree.runtime.arrays import Indices, Integers, offsets

# None for hops, an edge attribute, or a function of (u, v, data).
Weight = Hashable | Callable[[Any, Any, Any], Any]

MAX_NODES = 2**28  # sums of 32-bit halves of this many distances fit 64 bits with room to spare
MAX_ARCS = 2**30  # the skeleton lists each up to twice, at 32-bit places
_CHUNK = 512  # nodes whose dictionaries stay in cache from one pass over them to the next
_REMEDY = "the graph's adjacency was edited directly, so build the graph anew"


class RawArcs(NamedTuple):
    """A graph's arcs with their weights as Python objects, unchecked."""

    nodes: tuple[Any, ...]
    first: Integers
    head: Indices
    values: list[Any]  # empty when counting hops; None hides an arc
    types: set[type]  # of the values


def read_graph(
    G: Any, weight: Weight = None, *, reverse: bool = False, watch: Watch | None = None
) -> Snapshot:
    """A new snapshot of `G`, or with `reverse` of `G.reverse(copy=False)`."""
    nodes, first, head, values, types = read_arcs(G, weight, reverse=reverse, watch=watch)
    hidden = type(None) in types
    if hidden:
        shown = np.array([value is not None for value in values])
        first, head, values = offsets(shown)[first], head[shown], list(compress(values, shown))

    def locate(arc: int) -> str:
        ends = nodes[np.searchsorted(first, arc, "right") - 1], nodes[head[arc]]
        return describe_weight(ends[::-1] if reverse and G.is_directed() else ends, weight)

    if weight is None:
        weights = Weights(np.ones(len(head), np.int64))
    else:
        weights = exact_array(values, types - {type(None)}, locate)
    return Snapshot(
        nodes,
        Adjacency(first, head, weights.length),
        directed=G.is_directed(),
        is_float=weights.is_float,
        exact=weights.exact,
        has_hidden_arcs=hidden,
        has_numpy_weights=any(issubclass(kind, np.generic) for kind in types),
        has_narrow_floats=not types.isdisjoint({np.float16, np.float32}),
    )


def describe_weight(edge: tuple[Any, Any], weight: Weight) -> str:
    """The start of a message about one edge's weight."""
    name = "the weight function's result" if callable(weight) else f"weight {weight!r}"
    return f"edge {edge!r}: {name}"


def read_arcs(
    G: Any,
    weight: Weight,
    *,
    reverse: bool = False,
    pick: Callable[..., Any] = min,
    watch: Watch | None = None,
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
        try:
            rows = list(map(adjacency.__getitem__, tails))
            if watch is not None:
                watch.cover(rows)
            if set(map(type, rows)) != {dict}:  # a view, for one, filters anew on every pass
                rows = [dict(row.items()) for row in rows]
            heads.append(number(list(chain.from_iterable(rows))))
        except KeyError:
            _require_closed(G, adjacency, tails)
            raise
        degrees += map(len, rows)
        if weight is not None:
            found = _read_weights(tails, rows, weight, pick if G.is_multigraph() else None, watch)
            types.update(map(type, found))
            values += found
    first, head = offsets(np.array(degrees, int)), np.concatenate(heads)
    if first[-1] > MAX_ARCS:
        raise NotImplementedError(f"the graph has {first[-1]:,} arcs; the limit is {MAX_ARCS:,}")
    if len(head) != first[-1] or (weight is not None and len(values) != len(head)):
        raise RuntimeError("the graph changed while it was being read")
    return RawArcs(nodes, first, head, values, types)


def _require_closed(G: Any, adjacency: Any, tails: Iterable[Any]) -> None:
    """Raise for a node without a row, or for a neighbour that is no node."""
    for u in tails:
        if u not in adjacency:
            raise ValueError(f"node {u!r} has no list of neighbours; {_REMEDY}") from None
        for v in adjacency[u]:
            if v not in G:
                message = f"node {u!r} has the neighbour {v!r}, which is not in the graph"
                raise ValueError(f"{message}; {_REMEDY}") from None


def _numbering(nodes: tuple[Any, ...]) -> Callable[[list[Any]], Indices]:
    """A function from a list of nodes to their positions, which raises KeyError for a stranger."""
    n = len(nodes)
    position = functools.cache(lambda: dict(zip(nodes, range(n), strict=True)))

    def by_dictionary(some: list[Any]) -> Indices:
        return np.fromiter(map(position().__getitem__, some), np.int32, len(some))

    if n <= _CHUNK or set(map(type, nodes)) != {int} or min(nodes) < 0 or max(nodes) >= 4 * n:
        return by_dictionary
    table = np.full(4 * n + 2, -1, np.int32)  # far fewer cache misses; strangers clip to its ends
    table[np.fromiter(nodes, np.int64, n) + 1] = np.arange(n)

    def by_table(some: list[Any]) -> Indices:
        with contextlib.suppress(OverflowError, TypeError):  # NumPy would take 1.5 and "1" for 1
            found = table.take(np.frombuffer(array.array("q", some), np.int64) + 1, mode="clip")
            if found.min(initial=0) >= 0:
                return found
        return by_dictionary(some)

    return by_table


def _read_weights(
    tails: Iterable[Any],
    rows: list[Any],
    weight: Weight,
    pick: Callable[..., Any] | None,
    watch: Watch | None,
) -> list[Any]:
    """The weights in the adjacency `rows` of `tails`. `pick` is None unless it is a multigraph."""
    pairs = zip(tails, rows, strict=True)
    if callable(weight):
        return [weight(u, v, data) for u, row in pairs for v, data in row.items()]
    records = list(chain.from_iterable(map(dict.values, rows)))
    if pick is None:
        return _attribute(records, weight, watch)
    if watch is not None:
        watch.cover(records)  # which here are the pairs' keys
    by_key = list(chain.from_iterable(map(methodcaller("values"), records)))
    parallel = _attribute(by_key, weight, watch)
    if len(parallel) == len(records) and all(records):
        return parallel
    picked = []
    start = 0
    for edge, keys in zip(((u, v) for u, row in pairs for v in row), records, strict=True):
        options = parallel[start : start + len(keys)]
        start += len(options)
        if not options:
            raise ValueError(f"edge {edge!r} is listed without any key; {_REMEDY}")
        if len(options) > 1:  # a bad weight must not hide behind a good one
            for option in options:
                check_number(option, describe_weight(edge, weight))
        picked.append(pick(options))
    return picked


def _attribute(records: list[Any], name: Hashable, watch: Watch | None) -> list[Any]:
    if watch is not None and (weights := watch.cover_records(records)) is not None:
        return weights
    if set(map(type, records)) == {dict}:
        return list(map(dict.get, records, repeat(name), repeat(1)))
    return [record.get(name, 1) for record in records]
