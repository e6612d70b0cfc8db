"""The Wiener index and its relatives."""

import math
import operator
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import all_arcs, by_networkx, counts_as_connected, measurable
from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT, UnsupportedWeightError
from nx_minorfree.measures.summary.computing import summary_of
from nx_minorfree.measures.summary.ties import nearly_whole, search_cap, searched, total
from nx_minorfree.measures.summary.totals import distance_totals
from nx_minorfree.runtime.arrays import Array, Integers


def wiener_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.wiener_index, G, weight)
    metric = measurable(G, weight)
    return wiener_index_of(metric, all_arcs(G, metric))


def wiener_index_of(metric: Metric, edges: Metric) -> Any:
    """`edges` has the hidden arcs too."""
    if not counts_as_connected(edges):
        return math.inf
    value = sum_of_distances(metric)
    return _with_networkx_type(metric, value) if metric.topology.directed else value / 2


def schultz_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.schultz_index, G, weight)
    metric = measurable(G, weight)
    if not counts_as_connected(edges := all_arcs(G, metric)):
        return math.inf
    degree = _degrees(edges)
    ends = metric, metric.reversed()  # the same, unless a function tells directions apart
    return sum(_dot(degree, summary_of(end).distance_sum) for end in ends) / 2


def gutman_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.gutman_index, G, weight)
    metric = measurable(G, weight)
    if not counts_as_connected(edges := all_arcs(G, metric)):
        return math.inf
    degree = _degrees(edges)
    totals = metric.memo.get(
        ("degree totals", degree.tobytes()), lambda: distance_totals(metric, 1, degree)
    )
    return _dot(degree, totals) / 2


def hyper_wiener_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.hyper_wiener_index, G, weight)
    metric = measurable(G, weight)
    if not counts_as_connected(all_arcs(G, metric)):
        return math.inf
    squares = add_floats(distance_totals(metric, 2))
    length = metric.length
    if squares == math.inf and (length[length < math.inf].max(initial=0) > 1e130):
        # NetworkX raises OverflowError if it squares such a distance, and else answers.
        raise UnsupportedWeightError("squared distances might overflow", "scale the weights down")
    return (sum_of_distances(metric) + squares) / 2


def sum_of_distances(metric: Metric) -> Any:
    """Over all ordered pairs with a path; exact for integers."""
    sums = summary_of(metric).distance_sum.tolist()
    return add_floats(sums) if metric.has_float_lengths else sum(sums)


def add_floats(values: Any) -> float:
    """The sum, rounded once. Like Python's `+`, it overflows to infinity."""
    try:
        return math.fsum(values)
    except OverflowError:
        return math.inf


def _with_networkx_type(metric: Metric, value: Any) -> Any:
    """The sum is an int unless a shortest path uses a float; then one from its tail does too."""
    if not metric.has_float_lengths or not nearly_whole(value):
        return value
    arcs = metric.length <= distance_bound(metric)
    if metric.is_float is not None:
        arcs &= metric.is_float
    doubtful = np.unique(metric.topology.tail[arcs]).tolist()
    for count, node in enumerate(doubtful):
        if count == search_cap(metric) or isinstance(searched(metric, [node], total)[0], float):
            return value
    sums = summary_of(metric).distance_sum
    if sums.max() <= LARGEST_WHOLE_FLOAT:
        return sum(map(round, sums.tolist()))
    few = metric.n <= search_cap(metric)
    return sum(searched(metric, range(metric.n), total)) if few else value


def _degrees(metric: Metric) -> Integers:
    """A loop counts twice."""
    degree, tail = np.diff(metric.out.first), metric.topology.tail
    degree[tail[tail == metric.out.head]] += 1
    return degree


def _dot(degree: Integers, sums: Array) -> Any:
    products = map(operator.mul, degree.tolist(), sums.tolist())
    return add_floats(products) if sums.dtype.kind == "f" else sum(products)
