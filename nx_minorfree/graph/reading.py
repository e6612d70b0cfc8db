"""Reading a NetworkX graph into arrays, by NetworkX's own rules for weights.

Kernels do not check indices, and programs edit `G._adj` directly. So all that kernels rely on is
made sure of here: every head is a node, no row lists one twice, and each arc has one length.
"""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from itertools import compress, islice
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_minorfree.graph.aliases import are_atoms
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.notes import notes_of
from nx_minorfree.graph.numbering import numbering
from nx_minorfree.graph.topology import Topology, require_size
from nx_minorfree.graph.watching import Watch
from nx_minorfree.graph.weights import Weights, check_number, exact_array
from nx_minorfree.runtime.arrays import Indices, Integers, offsets
from nx_minorfree.runtime.cpython.bulk import Bulk, bulk_for
from nx_minorfree.runtime.errors import reads_input
from nx_minorfree.runtime.guest import warn

# None for hops, an edge attribute, or a function of (u, v, data).
Weight = Hashable | Callable[[Any, Any, Any], Any]

_CHUNK = 512  # nodes whose dictionaries stay in cache from one pass over them to the next
_LISTED = 30  # attributes in a message
_REMEDY = "the graph's adjacency was edited directly, so build the graph anew"


class RawArcs(NamedTuple):
    """A graph's arcs with their weights as Python objects, unchecked."""

    nodes: tuple[Any, ...]
    first: Integers
    head: Indices
    values: list[Any]  # empty when counting hops; None hides an arc
    types: set[type]  # of the values
    neighbours: list[Any]  # the keys of the rows; empty if none can be an alias


@reads_input
def read_graph(
    G: Any, weight: Weight = None, *, reverse: bool = False, watch: Watch | None = None
) -> Metric:
    """A new metric of `G`, or with `reverse` of `G.reverse(copy=False)`.

    Its topology is the one that `G` had at its last reading, unless the arcs have changed since.
    """
    nodes, first, head, values, types, keys = read_arcs(G, weight, reverse=reverse, watch=watch)
    hidden = type(None) in types
    if hidden:
        shown = np.array([value is not None for value in values])
        first, head, values = offsets(shown)[first], head[shown], list(compress(values, shown))
        keys = list(compress(keys, shown))

    def locate(arc: int) -> str:
        ends = nodes[np.searchsorted(first, arc, "right") - 1], nodes[head[arc]]
        return describe_weight(ends[::-1] if reverse and G.is_directed() else ends, weight)

    if weight is None:
        weights = Weights(np.ones(len(head), np.int64))
    else:
        weights = exact_array(values, types - {type(None)}, locate, bulk_for(len(nodes)))
    topology = Topology(nodes, first, head, G.is_directed(), tuple(keys) or None)
    known = notes_of(G).topologies
    topology = next(filter(topology.matches, known.copy().values()), topology)
    known[reverse and topology.directed, hidden] = topology
    return Metric(
        topology,
        *weights,
        has_hidden_arcs=hidden,
        has_numpy_weights=any(issubclass(kind, np.generic) for kind in types),
        has_narrow_floats=not types.isdisjoint({np.float16, np.float32}),
    )


def warn_of_attribute(G: Any, weight: Weight) -> None:
    """Warn if `weight` names an attribute that no edge has, which is mostly a slip."""
    records = (record for row in G._adj.values() for record in row.values())
    if G.is_multigraph():
        records = (record for keys in records for record in keys.values())
    names: dict[Hashable, Any] = {}
    has_edges = False
    for record in records:
        if weight in record:
            return
        names.update(record)
        has_edges = True
    if has_edges:
        known = f"the edges have {', '.join(map(repr, islice(names, _LISTED)))}" if names else ""
        warn(
            f"no edge has the attribute {weight!r}, so each counts as 1; "
            f"{known or 'the edges have no attributes'}, and weight=None counts hops"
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
    require_size(len(nodes), 0)
    adjacency = G._pred if reverse and G.is_directed() else G._adj
    bulk = bulk_for(len(nodes))
    number, has_records = numbering(nodes, bulk), weight is not None and not callable(weight)
    degrees, heads = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    in_order = _rows_in_order(adjacency, nodes)
    values: list[Any] = []
    types: set[type] = set()
    keys: list[Any] = []  # from the first chunk on that may hold an alias
    kinds = bulk.types(list(nodes))
    kinds = kinds if len(kinds) == 1 and are_atoms(kinds) else set()
    for start in range(0, len(nodes), _CHUNK):
        tails = nodes[start : start + _CHUNK]
        try:
            rows = in_order[start : start + _CHUNK] or list(map(adjacency.__getitem__, tails))
            rows = _opened(rows, watch, bulk)
            degree, neighbours, records = bulk.items(rows, keys=True, values=has_records)
            heads.append(number(neighbours))
        except KeyError:
            _require_closed(G, adjacency, tails)
            raise
        degrees.append(degree)
        if keys or not (kinds and bulk.types(neighbours) <= kinds):
            keys += neighbours
        if callable(weight):
            pairs = zip(tails, rows, strict=True)
            found = [weight(u, v, data) for u, row in pairs for v, data in row.items()]
        elif has_records and G.is_multigraph():
            found = _picked(
                partial(_edge, tails, offsets(degree), neighbours),
                records,
                weight,
                pick,
                watch,
                bulk,
            )
        else:
            found = _attribute(records, weight, watch, bulk) if has_records else []
        types |= bulk.types(found)
        values += found
    first, head = offsets(np.concatenate(degrees)), np.concatenate(heads)
    require_size(len(nodes), first[-1])
    if len(head) != first[-1] or (weight is not None and len(values) != len(head)):
        raise RuntimeError("the graph changed while it was being read")
    if keys:
        keys[:0] = map(nodes.__getitem__, head[: -len(keys)].tolist())
    return RawArcs(nodes, first, head, values, types, keys)


def _rows_in_order(adjacency: Any, nodes: tuple[Any, ...]) -> list[Any]:
    """All rows at once, or none unless they stand in the order of the nodes, as they mostly do."""
    if type(adjacency) is not dict:
        return []
    items = adjacency.copy()  # which no other thread can change between the two passes
    return list(items.values()) if tuple(items) == nodes else []


def _require_closed(G: Any, adjacency: Any, tails: Iterable[Any]) -> None:
    """Raise for a node without a row, or for a neighbour that is no node."""
    for u in tails:
        if u not in adjacency:
            raise ValueError(f"node {u!r} has no list of neighbours; {_REMEDY}") from None
        for v in adjacency[u]:
            if v not in G:
                message = f"node {u!r} has the neighbour {v!r}, which is not in the graph"
                raise ValueError(f"{message}; {_REMEDY}") from None


def _edge(tails: tuple[Any, ...], first: Integers, heads: list[Any], arc: int) -> tuple[Any, Any]:
    return tails[np.searchsorted(first, arc, "right") - 1], heads[arc]


def _opened(mappings: list[Any], watch: Watch | None, bulk: Bulk) -> list[Any]:
    """Rows, or the keys of parallel edges, as plain dictionaries that are watched if possible."""
    if watch is not None and watch.cover(mappings):
        return mappings
    if bulk.types(mappings) == {dict}:
        return mappings
    return [dict(mapping.items()) for mapping in mappings]  # a view filters anew on every pass


def _picked(
    edge: Callable[[int], tuple[Any, Any]],
    keys: list[Any],
    weight: Hashable,
    pick: Callable[..., Any],
    watch: Watch | None,
    bulk: Bulk,
) -> list[Any]:
    """One weight for each pair of a multigraph's nodes, given their edges by key."""
    sizes, _, records = bulk.items(_opened(keys, watch, bulk), keys=False, values=True)
    parallel = _attribute(records, weight, watch, bulk)
    if not len(unusual := np.flatnonzero(sizes != 1)):
        return parallel
    first = offsets(sizes)
    for pair in unusual.tolist():
        options = parallel[first[pair] : first[pair + 1]]
        if not options:
            raise ValueError(f"edge {edge(pair)!r} is listed without any key; {_REMEDY}")
        for option in options:  # a bad weight must not hide behind a good one
            if type(option) not in (int, float) or option != option:
                check_number(option, describe_weight(edge(pair), weight))
        parallel[first[pair]] = pick(options)
    return list(map(parallel.__getitem__, first[:-1].tolist()))


def _attribute(records: list[Any], name: Hashable, watch: Watch | None, bulk: Bulk) -> list[Any]:
    if watch is not None and (weights := watch.cover_records(records)) is not None:
        return weights
    if bulk.types(records) == {dict}:
        return bulk.get(records, name, 1)
    return [record.get(name, 1) for record in records]
