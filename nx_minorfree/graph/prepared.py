"""Graphs that are read and checked once, and then stand in for the NetworkX graph."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, tails
from nx_minorfree.graph.columns import DEFAULT_NAME, EdgeTable
from nx_minorfree.graph.edge_rows import EdgeRows
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.notes import notes_of
from nx_minorfree.graph.parallel import lightest_keys, weights_without
from nx_minorfree.graph.reading import Weight, read_graph, warn_of_attribute
from nx_minorfree.runtime.arrays import Integers
from nx_minorfree.runtime.jit.compiled import commit_to
from nx_minorfree.runtime.jit.steps import READING

_CLASSES: list[type] = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


@dataclass(frozen=True, eq=False, repr=False)
class PreparedGraph:
    """An immutable graph in arrays. `prepare`, `from_edges` and `from_scipy` make one.

    It supports `len`, `in`, iteration over its nodes, and pickling.

    Attributes
    ----------
    weight : hashable, callable or None
        The weight that it was prepared with. From a table: the name of its only column, or None.
    edges : tuple
        ``(u, v)``, or in a multigraph ``(u, v, key)``: as in ``G.edges``, or a table's rows.
    """

    __networkx_backend__ = "minorfree"

    weight: Weight
    _class: type
    _hops: Metric
    _weighted: Metric
    _predecessors: Adjacency | None  # of a digraph, in NetworkX's order
    _records: tuple[Any, ...] | None  # each arc's edge data, where its length does not tell all
    _predecessor_aliases: tuple[Any, ...] | None = None
    _lightest: dict[int, list[bool]] | None = None  # by arc with parallel edges, under a function
    _table: EdgeTable | None = None  # if there is one, it has the weights and the edge data
    _spares: dict[int, list[float]] | None = None  # like `_lightest`, from `weights_without`

    def __len__(self) -> int:
        return self._hops.n

    def __iter__(self) -> Iterator[Any]:
        return iter(self._hops.nodes)

    def __contains__(self, node: object) -> bool:
        try:
            return node in self._hops.topology.index
        except TypeError:
            return False

    def __repr__(self) -> str:
        data = f"columns={[*self._table.columns]}" if self._table else f"weight={self.weight!r}"
        return f"<prepared {self._class.__name__} of {len(self):,} nodes, {data}>"

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return PreparedGraph, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def __networkx_cache__(self) -> dict[str, Any]:
        """Where NetworkX keeps the graph that it falls back to."""
        return {}

    def is_directed(self) -> bool:
        """Whether the original graph was directed."""
        return self._hops.topology.directed

    def is_multigraph(self) -> bool:
        """Whether the original graph was a multigraph."""
        return bool(self._class().is_multigraph())

    @cached_property
    def edges(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(self._rows.edges().named(self._hops.nodes))

    def with_weights(self, data: Any) -> "PreparedGraph":
        """A new graph with the same nodes and edges, and `data` in place of their weights.

        The two share all that does not depend on weights, such as the separator tree.

        Parameters
        ----------
        data : array, or mapping or DataFrame of named columns
            As in `from_edges`, in the order of `edges`. A single array is named "weight".

        Examples
        --------
        >>> import networkx as nx, nx_minorfree as mf
        >>> G = mf.prepare(nx.path_graph(3))
        >>> G.edges
        ((0, 1), (1, 2))
        >>> nx.diameter(G.with_weights({"minutes": [4, 5]}), weight="minutes")
        9
        """
        table = EdgeTable.of(self._rows, data)
        changes: dict[str, Any] = {"_weighted": self._hops, "_records": None, "_lightest": None}
        return replace(self, weight=table.only_name, _table=table, **changes)

    @cached_property
    def _rows(self) -> EdgeRows:
        if self._table is not None:
            return self._table.rows
        records = list(self._records or ()) if self.is_multigraph() else None
        return EdgeRows.of_graph(self._hops.topology, records)

    @property
    def _backward(self) -> Adjacency | None:
        """A digraph's predecessors, in NetworkX's order."""
        is_unlisted = self._predecessors is None and self.is_directed()
        return self._rows.predecessors if is_unlisted else self._predecessors

    @cached_property
    def _thawed(self) -> Any:
        """A NetworkX graph for our own use, whose readings share this graph's topology."""
        G = self.to_networkx()
        notes_of(G).topologies[False, False] = self._hops.topology
        return G

    def to_networkx(self) -> Any:
        """A new graph of the original class, with its nodes, edges and edge keys in their order.

        Edges keep the prepared attribute only, or all attributes if the weight is a function.
        Those of a table get all its columns.
        """
        G = self._class()
        G.add_nodes_from(self)
        records = self._edge_data(G.is_multigraph())
        for (u, v), record in zip(
            self._ends(self._hops.out, self._hops.topology.aliases), records, strict=True
        ):
            twin = None if self.is_directed() else G._adj[v].get(u)
            shares = twin is not None and (
                callable(self.weight) or twin is record or twin == record
            )
            G._adj[u][v] = twin if shares else record
        if (predecessors := self._backward) is not None:
            _require_matching(self._hops, predecessors)
            for v, u in self._ends(predecessors, self._predecessor_aliases):
                G._pred[v][u] = G._adj[u][v]
        return G

    def _ends(self, arcs: Adjacency, aliases: Any) -> Iterator[tuple[Any, Any]]:
        node = self._hops.nodes.__getitem__
        ends = tails(arcs.first).tolist(), arcs.head.tolist()
        return zip(map(node, ends[0]), aliases or map(node, ends[1]), strict=True)

    def _edge_data(self, multigraph: bool) -> list[Any]:
        if self._table is not None:
            return self._table.records()
        if self._records is not None:
            return [_copy_record(record, self.weight, multigraph) for record in self._records]
        if self.weight is None:
            return [{} for _ in range(self._hops.m)]
        return [{self.weight: value} for value in self._weighted.python_lengths().tolist()]


def prepare(G: Any, weight: Weight = None) -> PreparedGraph:
    """Read and check a graph once, for many later calls.

    Pass the result in place of `G` to this package's functions and to the NetworkX functions that
    it implements. Each call's own weight argument still decides what is measured: None counts
    hops, the prepared `weight` uses the prepared values, and any other is a ValueError. Later
    changes to `G` have no effect on the result.

    Parameters
    ----------
    G : NetworkX graph
    weight : hashable, callable or None
        An edge attribute, which counts as 1 where it is missing, or a function of `(u, v, data)`.
        A function is called now and never again: once for each direction in which an edge can be
        followed, and for parallel edges also on some of them at a time.

    Returns
    -------
    PreparedGraph

    Raises
    ------
    TypeError, ValueError
        If a weight is not a number, or is NaN.
    UnsupportedWeightError
        If a weight is neither an int nor a float, or is ``-inf`` or an int below -2**62.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> G = nx.path_graph(4)
    >>> nx.set_edge_attributes(G, 5, "km")
    >>> prepared = mf.prepare(G, "km")
    >>> nx.diameter(prepared, weight="km"), nx.diameter(prepared)
    (15, 3)
    """
    if isinstance(G, PreparedGraph):
        prepared_metric(G, weight)
        return G
    commit_to([READING])
    weighted = read_graph(G, weight)
    warn_if_absent(G, weight)
    if weight is None:
        hops = weighted
    elif weighted.has_hidden_arcs:
        hops = read_graph(G)
    else:
        hops = weighted.unweighted()
    records = None
    multigraph = G.is_multigraph()
    if multigraph or callable(weight) or weighted.has_hidden_arcs or weighted.has_numpy_weights:
        originals = (record for node in G for record in G._adj[node].values())
        records = tuple(_copy_record(record, weight, multigraph) for record in originals)
    backward = read_graph(G, reverse=True) if G.is_directed() else None
    predecessors, aliases = (backward.out, backward.topology.aliases) if backward else (None, None)
    lightest, spares = (
        _by_parallel_arc(ask, G, weight) if multigraph and callable(weight) else None
        for ask in (lightest_keys, weights_without)
    )
    cls = _rebuildable_class(G)
    return PreparedGraph(
        weight, cls, hops, weighted, predecessors, records, aliases, lightest, None, spares
    )


def from_table(table: EdgeTable) -> PreparedGraph:
    """The graph of a table's rows."""
    topology = table.rows.topology
    cls = _CLASSES[topology.directed + 2 * table.rows.is_multigraph]
    # These lengths take no memory, and no kernel sees them: `prepared_metric` asks the table.
    hops = Metric(topology, np.broadcast_to(np.int64(1), topology.m))
    return PreparedGraph(table.only_name, cls, hops, hops, None, None, _table=table)


def table_of(G: Any) -> EdgeTable | None:
    """The table that a graph's weights come from, if they do."""
    return G._table if isinstance(G, PreparedGraph) else None


def warn_if_absent(G: Any, weight: Weight) -> None:
    """For our own functions: warn of an attribute that no edge has, and refuse such a column."""
    if weight is None or callable(weight):
        return
    if (table := table_of(G)) is not None:
        table.require(weight)
    elif isinstance(G, nx.Graph):
        warn_of_attribute(G, weight)


def _by_parallel_arc(ask: Callable[..., Any], G: Any, weight: Weight) -> dict[int, Any]:
    arcs = ((u, v, keys) for u in G for v, keys in G._adj[u].items())
    return {arc: ask(u, v, keys, weight) for arc, (u, v, keys) in enumerate(arcs) if len(keys) > 1}


def recorded_keys(G: Any, weight: Weight) -> dict[int, list[bool]]:
    """`lightest_keys` by arc, as far as they were found when a graph was prepared."""
    return (isinstance(G, PreparedGraph) and callable(weight) and G._lightest) or {}


def recorded_spares(G: Any) -> dict[int, list[float]] | None:
    """`weights_without` by arc, if the function was prepared and so may not be called."""
    if not isinstance(G, PreparedGraph) or G._table is not None:
        return None
    if G._spares is None:
        raise ValueError(
            "this graph was prepared by a release that did not weigh its parallel edges apart; "
            "prepare the original graph again"
        )
    return G._spares


def recorded_weight(G: Any, weight: Any, *, reverse: bool = False) -> Any:
    """`weight` itself; or for a prepared graph's function, one that repeats what that gave."""
    if not (isinstance(G, PreparedGraph) and callable(weight) and weight == G.weight):
        return weight
    metric = prepared_metric(G, weight, reverse=reverse)

    def by_ends() -> dict[tuple[Any, Any], Any]:
        lengths = metric.python_lengths().tolist()
        return dict(zip(G._ends(metric.out, None), lengths, strict=True))

    lengths = metric.memo.get("lengths by ends", by_ends)
    return lambda u, v, data: lengths.get((u, v))


def _rebuildable_class(G: Any) -> type:
    """The graph's own class, or NetworkX's if that cannot be made without arguments."""
    try:
        return type(type(G)())
    except TypeError:
        return _CLASSES[G.is_directed() + 2 * G.is_multigraph()]


def _copy_record(record: Any, weight: Weight, multigraph: bool) -> dict[Hashable, Any]:
    if multigraph:
        return {key: _copy_record(data, weight, False) for key, data in record.items()}
    if callable(weight):
        return dict(record)
    return {weight: record[weight]} if weight in record else {}


def prepared_metric(G: PreparedGraph, weight: Weight, *, reverse: bool = False) -> Metric:
    """The metric that a call's weight argument chooses."""
    table = G._table
    if table is not None and callable(weight):
        return read_graph(G._thawed, weight, reverse=reverse)
    if table is not None:
        # Many of NetworkX's functions name this weight by default.
        is_hops = weight is None or (weight == DEFAULT_NAME and not table.columns)
        metric = table.rows.hops if is_hops else table.metric(weight)
    elif weight is None or weight == G.weight:
        metric = G._hops if weight is None else G._weighted
    else:
        choices = "weight=None" if G.weight is None else "that weight, or None for hops"
        raise ValueError(
            f"the graph was prepared with weight={G.weight!r}, so it cannot measure {weight!r}; "
            f"pass {choices}, or prepare the original graph again"
        )
    if not reverse or (predecessors := G._backward) is None:
        return metric
    _require_matching(G._hops, predecessors)
    return metric.memo.get(
        "reversed in order", lambda: metric.reversed_as(predecessors, G._predecessor_aliases)
    )


def _require_matching(hops: Metric, predecessors: Adjacency) -> None:
    """Raise unless every predecessor stands for an arc, whose weight is then known."""

    def strays() -> Integers:
        return np.flatnonzero(
            hops.topology.find_arcs(predecessors.head, tails(predecessors.first)) < 0
        )

    for stray in hops.memo.get("stray predecessors", strays)[:1].tolist():
        v, u = hops.nodes[tails(predecessors.first)[stray]], hops.nodes[predecessors.head[stray]]
        raise ValueError(
            f"the graph listed {u!r} as a predecessor of {v!r} without that edge; its adjacency "
            "was edited directly, so build it anew"
        )
