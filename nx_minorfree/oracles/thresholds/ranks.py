"""Weights of any real type as their ranks, which is all that a bottleneck depends on.

The distinct weights, best first, are *levels* 1, 2 and so on. Level 0 is that of an empty path.
"""

import contextlib
import numbers
from collections.abc import Hashable
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.columns import EdgeTable
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.prepared import PreparedGraph, prepared_metric, table_of
from nx_minorfree.graph.reading import Weight, describe_weight, read_arcs
from nx_minorfree.graph.topology import Topology
from nx_minorfree.graph.weights import check_number
from nx_minorfree.oracles.thresholds.level_weights import spelled
from nx_minorfree.runtime.arrays import Array, offsets


def ranked_graph(G: Any, weight: Weight, widest: bool) -> tuple[Metric, Array]:
    """The graph with levels for lengths, and the array "levels" that says what they stand for."""
    table = table_of(G)
    if table is not None and not callable(weight) and weight in table.columns:
        if (plain := _best_rows(table, weight, widest)) is not None:
            return rank_lengths(plain, widest)
        G = G.to_networkx()
    metric = prepared_metric(G, weight) if isinstance(G, PreparedGraph) else None
    # A metric has the lightest of parallel edges, and floats for ints that are among them.
    if metric is None or (G.is_multigraph() and not callable(weight)):
        graph = G if metric is None else G.to_networkx()
        nodes, first, head, values, types, _ = read_arcs(graph, weight, pick=max if widest else min)
    elif metric.exact is None and (metric.is_float is None or callable(weight)):
        return rank_lengths(metric, widest)
    else:
        nodes, (first, head, _) = metric.nodes, metric.out
        values = metric.python_lengths().tolist()
        types = set(map(type, values))
    if weight is None:
        values, types = [1] * len(head), {int}
    if type(None) in types:
        shown = np.array([value is not None for value in values])
        first, head, values = offsets(shown)[first], head[shown], list(compress(values, shown))
    array = _plain_array(values, types - {type(None)})
    if array is not None:
        return rank_lengths(Metric(Topology(nodes, first, head), array), widest)
    ends = zip(tails(first).tolist(), head.tolist(), strict=True)
    for arc, (u, v) in enumerate(ends):
        if type(values[arc]) not in (int, float) or values[arc] != values[arc]:
            values[arc] = _exact(values[arc], describe_weight((nodes[u], nodes[v]), weight))
    with localcontext(Context(traps=[])):  # the host's would note or trap a comparison with a float
        distinct = sorted(set(values), reverse=widest)
        level = {value: number for number, value in enumerate(distinct, 1)}
        length = np.fromiter(map(level.__getitem__, values), np.int32, len(values))
    return Metric(Topology(nodes, first, head), length), spelled(distinct)


def rank_lengths(metric: Metric, widest: bool = False) -> tuple[Metric, Array]:
    """`ranked_graph` for a graph that has been read already."""
    distinct, index = np.unique(metric.length, return_inverse=True)
    level = len(distinct) - index if widest else index + 1
    ranked = Metric(metric.topology, level.astype(np.int32))
    return ranked, distinct[::-1].copy() if widest else distinct


def _best_rows(table: EdgeTable, name: Hashable, widest: bool) -> Metric | None:
    """Each arc with the best of its rows; None unless the column is all int64 or all float64."""
    rows, column = table.rows, table.columns[name]
    if column.dtype == object:
        array = _plain_array(values := column.tolist(), set(map(type, values)))
    else:
        weights = table.weights(name)
        array = weights.length if weights.exact is None else None
    if array is None:
        return None
    worse = (~array if array.dtype.kind == "i" else -array) if widest else array
    return Metric(rows.topology, array[rows.by_arc(rows.lightest(worse))])


def _plain_array(values: list[Any], types: set[type]) -> Array | None:
    """The values as int64 or float64, if they all are one or all the other."""
    if types <= {float, np.float64}:
        array = np.array(values, np.float64)
        return None if np.isnan(array).any() else array
    if types <= {int, np.int64}:
        with contextlib.suppress(OverflowError):
            return np.fromiter(values, np.int64, len(values))
    return None


def _exact(value: Any, where: str) -> Any:
    """An equal int, float, Fraction or Decimal, since those compare exactly with each other."""
    if isinstance(value, np.generic):
        value = value.item()
    check_number(value, where)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Decimal):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and float(value) == value:
        return float(value)
    if not hasattr(value, "as_integer_ratio"):
        raise TypeError(f"{where} is {value!r}, which has no exact ratio; convert it to a Fraction")
    return Fraction(*value.as_integer_ratio())
