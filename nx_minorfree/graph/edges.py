"""Between a metric's arcs and the graph's edges, of which several may be parallel."""

from collections.abc import Iterator
from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import group_by
from nx_minorfree.graph.cache import metric_of, requested_metric
from nx_minorfree.graph.edge_rows import EdgeRows
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.parallel import are_tied, lightest_keys, weights_without
from nx_minorfree.graph.prepared import PreparedGraph, recorded_keys, recorded_spares, table_of
from nx_minorfree.graph.reading import Weight, describe_weight
from nx_minorfree.graph.topology import Topology
from nx_minorfree.graph.weights import as_floats, check_number
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, Integers


def edge_flows(
    G: Any, weight: Weight, metric: Metric, along: Floats, *, each_way: bool = False
) -> tuple[EdgeRows, Floats]:
    """An undirected edge gets both directions' flow. The lightest parallel edges share theirs.

    `along` is by arc in its last axis. A function is asked which edges are the lightest in one
    direction only, as in NetworkX's betweenness, unless `each_way`.
    """
    rows = rows_of(G, metric)
    if each_way and rows.is_multigraph and len(ways := _directions(rows, weight)) > 1:
        along = moved(along, metric.topology, rows.topology, 0)
        parts = [along[arcs[rows.pair]] * shares(G, weight, rows, arcs) for arcs in ways]
        return rows, np.add(*parts)
    each = [
        rows.by_row(moved(one, metric.topology, rows.topology, 0)) for one in np.atleast_2d(along)
    ]
    flows = np.array(each) if along.ndim > 1 else each[0]
    listed = rows.topology.edges[0]
    return rows, flows * shares(G, weight, rows, listed) if rows.is_multigraph else flows


def _directions(rows: EdgeRows, *weights: Weight) -> list[Indices]:
    """By pair, the arc that `G.edges` lists; and its opposite, if a function may weigh that."""
    topology, listed = rows.topology, rows.topology.edges[0]
    if topology.directed or not any(map(callable, weights)) or topology.opposite is None:
        return [listed]
    return [listed, topology.opposite[listed]]


def moved(values: Floats, old: Topology, new: Topology, missing: float) -> Floats:
    """Values by arc, for another topology of the same graph, which may lack or add some arcs."""
    return values if old is new else np.append(values, missing)[old.find_arcs(new.tail, new.head)]


def arc_values(G: Any, weight: Weight, metric: Metric, name: Weight) -> Floats:
    """Another attribute by the metric's arcs. Of parallel edges, the mean by their flows."""
    other = metric if name == weight else requested_metric(G, name)
    values = moved(other.float_lengths(), other.topology, metric.topology, np.nan)
    for arc in np.flatnonzero(np.isnan(values))[:1].tolist():
        check_number(None, describe_weight(metric.topology.ends(arc), name))
    if not G.is_multigraph() or name == weight or name is None:
        return values
    rows = rows_of(G, metric)
    if len(parallel := rows.parallel()):

        def mean_by_pair(arcs: Indices) -> Floats:
            share, pairs = shares(G, weight, rows, arcs)[parallel], rows.pair[parallel]
            terms = share * np.where(share > 0, _row_values(G, name, rows, parallel, arcs), 0)
            mean = np.full(rows.pairs, np.nan)
            mean[pairs] = np.bincount(pairs, terms)[pairs]
            return mean

        listed, *back = _directions(rows, weight, name)
        means = rows.by_arc(mean_by_pair(listed))
        for arcs in back:
            means[arcs] = mean_by_pair(arcs)
        means = moved(means, rows.topology, metric.topology, np.nan)
        values = np.where(np.isnan(means), values, means)
    return values


def spare_weights(G: Any, weight: Weight, rows: EdgeRows) -> Floats:
    """By row: the weight that its pair has without it; infinity if it has no parallel edge."""
    spare, parallel = np.full(len(rows), np.inf), rows.parallel()
    if callable(weight) and len(parallel):
        known = recorded_spares(G)
        for arcs in _directions(rows, weight):
            for arc, keys, some in _parallel_edges(G, rows, arcs):
                ends = rows.topology.ends(arc)
                found = weights_without(*ends, keys, weight) if known is None else known[arc]
                spare[some] = np.where(rows.arc[some] == arc, found, spare[some])
        for row in np.flatnonzero(np.isnan(spare))[:1].tolist():
            raise ValueError(
                f"the weight function fails for the edges {rows.topology.ends(rows.arc[row])!r} "
                "once one of them is left out; let it take any keys, as min over data.values() does"
            )
    elif len(parallel):
        values = _row_values(G, weight, rows, parallel, rows.topology.edges[0])
        order = np.lexsort((values, rows.pair[parallel]))
        is_least = np.diff(rows.pair[parallel][order], prepend=-1) != 0
        least = np.flatnonzero(is_least)[is_least.cumsum() - 1]
        spare[parallel[order]] = values[order][least + is_least]
    return spare


def _row_values(G: Any, name: Weight, rows: EdgeRows, some: Integers, arcs: Indices) -> Floats:
    """The values of the parallel rows of a multigraph, which reading it has checked."""
    table = table_of(G)
    if callable(name):
        values = np.empty(len(rows))
        for arc, keys, parallel in _parallel_edges(G, rows, arcs):
            alone = ({key: data} for key, data in keys.items())
            values[parallel] = [name(*rows.topology.ends(arc), each) for each in alone]
        return values[some]
    if name is None or (table is not None and not table.columns):
        return np.ones(len(some))
    if table is not None:
        return as_floats(table.columns[name][some])
    records, key = _records(G, rows.topology), rows.given_keys or ()
    edges = zip(rows.arc[some].tolist(), some.tolist(), strict=True)
    return as_floats(np.array([records[arc][key[row]].get(name, 1) for arc, row in edges], object))


def rows_of(G: Any, metric: Metric) -> EdgeRows:
    """All edges of a graph, given its metric under any weight."""
    if isinstance(G, PreparedGraph):
        return G._rows
    topology = metric_of(G).topology if metric.has_hidden_arcs else metric.topology
    return EdgeRows.of_graph(topology, _records(G, topology) if G.is_multigraph() else None)


def shares(G: Any, weight: Weight, rows: EdgeRows, arcs: Indices) -> Floats:
    """By row: the part that it gets of the flow on its pair's arc in `arcs`."""
    attains = _attains(G, weight, rows, arcs)
    return np.divide(attains, np.bincount(rows.pair, attains)[rows.pair])


def _attains(G: Any, weight: Weight, rows: EdgeRows, arcs: Indices) -> Flags:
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
    known = recorded_keys(G, weight)
    for arc, keys, some in _parallel_edges(G, rows, arcs):
        attains[some] = known.get(arc) or lightest_keys(*rows.topology.ends(arc), keys, weight)
    return attains


def _parallel_edges(G: Any, rows: EdgeRows, arcs: Indices) -> Iterator[tuple[int, Any, Integers]]:
    """For each pair that has several: its arc in `arcs`, their data by key, and their rows."""
    (first, order), records = group_by(rows.pair, rows.pairs), _records(G, rows.topology)
    for pair in np.flatnonzero(np.diff(first) > 1).tolist():
        arc = arcs.item(pair)
        yield arc, records[arc], order[first[pair] : first[pair + 1]]


def _records(G: Any, topology: Topology) -> list[Any]:
    """By arc: the parallel edges' data, by key."""
    if isinstance(G, PreparedGraph):
        return list(G._records or ()) if G._table is None else G._table.records()
    adjacency = map(G._adj.__getitem__, topology.nodes)
    return list(chain.from_iterable(map(methodcaller("values"), adjacency)))
