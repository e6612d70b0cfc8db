"""Eccentricities and the measures that follow from them."""

import math
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import (
    are_few,
    as_networkx,
    by_networkx,
    is_connected,
    measurable,
    nodes_in,
)
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.driver import kept_result
from nx_minorfree.measures.summary.bounds import Goal, bounded_eccentricities
from nx_minorfree.measures.summary.computing import Summary, summary_of
from nx_minorfree.measures.summary.ties import extreme, farthest, python_figures, searched, total
from nx_minorfree.measures.summary.totals import distance_totals
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.search.single_source import Reached, search


def eccentricity(G: Any, v: Any = None, sp: Any = None, weight: Weight = None) -> Any:
    if sp is not None or len(G) == 0:
        return by_networkx(nx.eccentricity, G, v, sp, weight)
    metric = measurable(G, weight)
    if v is None:
        values = python_figures(metric, _eccentricities(metric, "all"), farthest)
        return dict(zip(metric.nodes, values, strict=True))
    nodes = list(nodes_in(G, v))
    values = _some_eccentricities(metric, list(map(metric.topology.number, nodes)))
    return values[0] if v in G else dict(zip(nodes, values, strict=True))


def diameter(G: Any, e: Any = None, usebounds: bool = False, weight: Weight = None) -> Any:
    return _extreme(G, e, usebounds, weight, "diameter")


def radius(G: Any, e: Any = None, usebounds: bool = False, weight: Weight = None) -> Any:
    return _extreme(G, e, usebounds, weight, "radius")


def periphery(G: Any, e: Any = None, usebounds: bool = False, weight: Weight = None) -> Any:
    return _extreme(G, e, usebounds, weight, "periphery")


def center(G: Any, e: Any = None, usebounds: bool = False, weight: Weight = None) -> Any:
    return _extreme(G, e, usebounds, weight, "center")


def centroid(G: Any, weight: Weight = None, attr: Any = None, sp: Any = None) -> Any:
    if attr is not None and isinstance(G, PreparedGraph):
        raise TypeError(f"a prepared graph cannot store {attr!r}; pass the original graph")
    if sp is not None or len(G) == 0:
        return by_networkx(getattr(nx, "centroid", None) or nx.barycenter, G, weight, attr, sp)
    metric = measurable(G, weight)
    if weight is None and attr is None and hasattr(nx.tree, "centroid") and _is_tree(G, metric):
        return by_networkx(nx.tree.centroid, G)  # linear, and with an order of its own
    if not is_connected(metric):
        raise nx.NetworkXNoPath(f"{G} is disconnected, so each node has infinite barycentricity")
    sums = summary_of(metric).distance_sum
    if attr is not None:
        values = python_figures(metric, sums, total)
        nx.set_node_attributes(G, dict(zip(metric.nodes, values, strict=True)), attr)
    return [metric.nodes[node] for node in extreme(metric, sums, total, min)[1]]


barycenter = centroid  # its name before NetworkX 3.7


def harmonic_diameter(G: Any, sp: Any = None, *, weight: Weight = None) -> Any:
    if sp is not None or len(G) == 0:
        return by_networkx(nx.harmonic_diameter, G, sp, weight=weight)
    n = len(G)
    if reciprocals := float(distance_totals(measurable(G, weight), -1).sum()):
        return n * (n - 1) / reciprocals
    return math.inf if n > 1 else math.nan


def _extreme(G: Any, e: Any, usebounds: bool, weight: Weight, goal: Goal) -> Any:
    """The function that `goal` names."""
    if e is not None or len(G) == 0:
        return by_networkx(getattr(nx, goal), G, e, usebounds, weight)
    metric = measurable(G, weight)
    bounded = usebounds is True and not metric.topology.directed
    # NetworkX's shortcuts assume symmetry. Without it only they know what they will answer.
    if metric.topology.one_sided and (
        bounded or (goal == "center" and weight is None and _is_tree(G, metric))
    ):
        return by_networkx(getattr(nx, goal), G, e, usebounds, weight)
    if bounded and not is_connected(metric):
        raise nx.NetworkXError("Cannot compute metric because graph is not connected.")
    pick = max if goal in ("diameter", "periphery") else min
    value, numbers = extreme(metric, _eccentricities(metric, goal), farthest, pick)
    return value if goal in ("diameter", "radius") else [metric.nodes[node] for node in numbers]


def _eccentricities(metric: Metric, goal: Goal) -> Array:
    """All of them, or figures that are as good for `goal`."""
    if not is_connected(metric):
        raise _not_connected(metric)
    bounded = None if kept_result(Summary(metric)) else bounded_eccentricities(metric, goal)
    return summary_of(metric).eccentricity if bounded is None else bounded


def _some_eccentricities(metric: Metric, numbers: list[int]) -> list[Any]:
    """In a digraph these nodes may reach all others although not every node does."""
    if are_few(len(numbers), Summary(metric)):
        return searched(metric, numbers, _farthest_of_all)
    if is_connected(metric):
        estimate = _eccentricities(metric, "all")
    else:
        _farthest_of_all(metric, search(metric, numbers[:1]))  # usually spares the summary
        summary = summary_of(metric)
        if (summary.reached[numbers] < metric.n).any():
            raise _not_connected(metric)
        estimate = summary.eccentricity
    values = python_figures(metric, estimate, farthest)
    return [values[node] for node in numbers]


def _farthest_of_all(metric: Metric, reached: Reached) -> Any:
    if len(reached.nodes) < metric.n:
        raise _not_connected(metric)
    return farthest(metric, reached)


def _not_connected(metric: Metric) -> Exception:
    what = "digraph is not strongly" if metric.topology.directed else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {what} connected")


def _is_tree(G: Any, hops: Metric) -> bool:
    """Whether NetworkX takes the graph for an undirected tree."""
    if hops.topology.directed or not (hops.topology.one_sided or hops.m == 2 * (hops.n - 1)):
        return False
    return bool(nx.is_tree(as_networkx(G), backend="networkx"))
