"""From NetworkX's arguments to metrics and node numbers, and the way back to NetworkX."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.components import strong_components
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.prepared import PreparedGraph, recorded_weight
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.measures.choosing import engine_beats
from nx_minorfree.measures.crossovers import FEW_SOURCES
from nx_minorfree.measures.measure import Measure
from nx_minorfree.runtime.errors import reads_input
from nx_minorfree.search.single_source import search

_HOP_SEARCH_GAIN = 16  # about what searching from many nodes at once saves


def measurable(G: Any, weight: Weight = None, *, reverse: bool = False) -> Metric:
    """A fresh metric whose distances are those of NetworkX's Dijkstra."""
    metric = metric_of(G, weight, reverse=reverse)
    metric.require_nonnegative()
    return metric


def incoming(G: Any, weight: Weight) -> Metric:
    """What NetworkX searches when it reverses a digraph. A function then sees swapped ends."""
    if not G.is_directed():
        return measurable(G, weight)
    if callable(weight):
        return measurable(G, weight, reverse=True)
    return measurable(G, weight).reversed()


def require_all_arcs(metric: Metric, method: str) -> None:
    """Decline weights of None, which only Dijkstra's algorithm takes for a hidden edge."""
    if metric.has_hidden_arcs:
        raise UnsupportedWeightError(
            f"some weight is None, which {method} cannot add", "remove the edge, or use Dijkstra"
        )


def all_arcs(G: Any, metric: Metric) -> Metric:
    """The metric, or one of hops if its weight hides edges that NetworkX would count."""
    return metric_of(G) if metric.has_hidden_arcs else metric


def is_connected(metric: Metric) -> bool:
    """Whether every node reaches every other."""
    return strong_components(metric)[0] == 1


def counts_as_connected(metric: Metric) -> bool:
    """NetworkX's test before a sum. In an undirected graph it searches from the first node only."""
    if metric.topology.one_sided:
        return len(search(metric.unweighted(), [0]).nodes) == metric.n
    return is_connected(metric)


def are_few(count: int, measure: Measure) -> bool:
    """Whether so many of the nodes should get a search each, instead of the measure for all."""
    metric = measure.metric
    if count >= metric.n or count <= FEW_SOURCES:
        return count < metric.n
    cheaper = count * (_HOP_SEARCH_GAIN if metric.has_unit_lengths else 1) < metric.n
    return cheaper and not engine_beats(measure, count)


@reads_input
def as_set(node: Any) -> set[Any]:
    """Where NetworkX first hashes a node, an unhashable one is a TypeError, and no missing node."""
    return {node}


def is_node(G: Any, node: Any) -> bool:
    """`node in G`, but with NetworkX's TypeError for an unhashable one."""
    return node in G or not as_set(node)


def nodes_in(G: Any, nbunch: Any) -> Iterator[Any]:
    """The nodes that an `nbunch` argument names, by NetworkX's rules and with its errors."""
    if isinstance(G, PreparedGraph):
        index, G = metric_of(G).topology.index, nx.Graph()
        G._node = G._adj = index
    return G.nbunch_iter(nbunch)


@reads_input
def by_networkx(function: Any, G: Any, *args: Any, **kwargs: Any) -> Any:
    """NetworkX's own answer, for calls with nothing to speed up or that differ by version."""
    if isinstance(G, PreparedGraph):
        args = tuple(recorded_weight(G, value) for value in args)
        kwargs = {name: recorded_weight(G, value) for name, value in kwargs.items()}
    return function(as_networkx(G), *args, **kwargs, backend="networkx")


def as_networkx(G: Any) -> Any:
    """`G` itself, unless it is prepared."""
    return G.to_networkx() if isinstance(G, PreparedGraph) else G
