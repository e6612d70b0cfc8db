"""From the flows on a metric's arcs to those on the graph's edges."""

from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import group_by
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.edge_rows import EdgeRows
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.parallel import are_tied, lightest_keys
from nx_minorfree.graph.prepared import PreparedGraph, recorded_keys, table_of
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.topology import Topology
from nx_minorfree.runtime.arrays import Flags, Floats


def edge_flows(G: Any, weight: Weight, metric: Metric, along: Floats) -> tuple[EdgeRows, Floats]:
    """An undirected edge gets both directions' flow. The lightest parallel edges share theirs."""
    rows = rows_of(G, metric)
    if metric.has_hidden_arcs:
        tail, head = rows.topology.tail, rows.topology.head
        along = np.append(along, 0)[metric.topology.find_arcs(tail, head)]
    flows = rows.by_row(along)
    return rows, flows * shares(G, weight, rows) if rows.is_multigraph else flows


def rows_of(G: Any, metric: Metric) -> EdgeRows:
    """All edges of a graph, given its metric under any weight."""
    if isinstance(G, PreparedGraph):
        return G._rows
    topology = metric_of(G).topology if metric.has_hidden_arcs else metric.topology
    return EdgeRows.of_graph(topology, _records(G, topology) if G.is_multigraph() else None)


def shares(G: Any, weight: Weight, rows: EdgeRows) -> Floats:
    """By row: the part of its pair's flow that it gets."""
    attains = _attains(G, weight, rows)
    return np.divide(attains, np.bincount(rows.pair, attains)[rows.pair])


def _attains(G: Any, weight: Weight, rows: EdgeRows) -> Flags:
    """By row: whether it has its pair's weight."""
    attains, table = np.ones(len(rows), bool), table_of(G)
    if weight is None or len(rows) == rows.pairs:
        return attains
    if table is not None and not callable(weight):
        if not table.columns:
            return attains
        length, _, exact = table.weights(weight)
        values = length if exact is None else exact
        return are_tied(values, values[rows.lightest(values)[rows.pair]])
    first, order = group_by(rows.pair, rows.pairs)
    records, known = _records(G, rows.topology), recorded_keys(G, weight)
    for pair in np.flatnonzero(np.diff(first) > 1).tolist():
        arc = rows.topology.edges[0].item(pair)
        lightest = known.get(arc) or lightest_keys(*rows.topology.ends(arc), records[arc], weight)
        attains[order[first[pair] : first[pair + 1]]] = lightest
    return attains


def _records(G: Any, topology: Topology) -> list[Any]:
    """By arc: the parallel edges' data, by key."""
    if isinstance(G, PreparedGraph):
        return list(G._records or ()) if G._table is None else G._table.records()
    adjacency = map(G._adj.__getitem__, topology.nodes)
    return list(chain.from_iterable(map(methodcaller("values"), adjacency)))
