"""The Wiener index and its relatives."""

import math
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import all_arcs, by_networkx, counts_as_connected, measurable
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.measures.summary import summary_of
from nx_minorfree.measures.ties import nearly_whole, search_cap, searched, total
from nx_minorfree.measures.totals import distance_totals
from nx_minorfree.runtime.arrays import Array, Integers


def wiener_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.wiener_index, G, weight)
    snapshot = measurable(G, weight)
    if not counts_as_connected(all_arcs(G, snapshot)):
        return math.inf
    value = sum_of_distances(snapshot)
    return _with_networkx_type(snapshot, value) if snapshot.directed else value / 2


def schultz_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.schultz_index, G, weight)
    snapshot = measurable(G, weight)
    if not counts_as_connected(edges := all_arcs(G, snapshot)):
        return math.inf
    degree = _degrees(edges)
    ends = snapshot, snapshot.reversed()  # the same, unless a function tells directions apart
    return sum(_dot(degree, summary_of(end).distance_sum) for end in ends) / 2


def gutman_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.gutman_index, G, weight)
    snapshot = measurable(G, weight)
    if not counts_as_connected(edges := all_arcs(G, snapshot)):
        return math.inf
    degree = _degrees(edges)
    totals = snapshot.memo.get(
        ("degree totals", degree.tobytes()), lambda: distance_totals(snapshot, "linear", degree)
    )
    return _dot(degree, totals) / 2


def hyper_wiener_index(G: Any, weight: Weight = None) -> Any:
    if len(G) == 0:
        return by_networkx(nx.hyper_wiener_index, G, weight)
    snapshot = measurable(G, weight)
    if not counts_as_connected(all_arcs(G, snapshot)):
        return math.inf
    if snapshot.out.length.max(initial=0) > 1e130:
        raise UnsupportedWeightError("squared distances might overflow; scale the weights down")
    return (sum_of_distances(snapshot) + math.fsum(distance_totals(snapshot, "square"))) / 2


def sum_of_distances(snapshot: Snapshot) -> Any:
    """Over all ordered pairs with a path; exact for integers."""
    sums = summary_of(snapshot).distance_sum.tolist()
    return math.fsum(sums) if snapshot.has_float_lengths else sum(sums)


def _with_networkx_type(snapshot: Snapshot, value: Any) -> Any:
    """The sum is an int unless a shortest path uses a float; then one from its tail does too."""
    if not snapshot.has_float_lengths or not nearly_whole(value):
        return value
    tail = tails(snapshot.out.first)
    doubtful = np.unique(tail if snapshot.is_float is None else tail[snapshot.is_float]).tolist()
    for count, node in enumerate(doubtful):
        if count == search_cap(snapshot) or isinstance(searched(snapshot, [node], total)[0], float):
            return value
    return sum(map(round, summary_of(snapshot).distance_sum.tolist()))


def _degrees(snapshot: Snapshot) -> Integers:
    """A loop counts twice."""
    degree, tail = np.diff(snapshot.out.first), tails(snapshot.out.first)
    degree[tail[tail == snapshot.out.head]] += 1
    return degree


def _dot(degree: Integers, sums: Array) -> Any:
    products = (degree.astype(object) * sums.astype(object)).tolist()
    return math.fsum(products) if sums.dtype.kind == "f" else sum(products)
