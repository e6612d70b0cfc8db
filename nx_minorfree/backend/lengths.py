"""Path lengths in NetworkX's form: dictionaries in the order of discovery, and single numbers."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import require_all_arcs
from nx_minorfree.backend.automatic import report_failure
from nx_minorfree.backend.single_search import one_search
from nx_minorfree.graph.cache import read_anew, unchanged_metric
from nx_minorfree.graph.directions import BACKWARD, BOTH_ENDS, FORWARD, Reading
from nx_minorfree.graph.metric import Metric, are_mirrored
from nx_minorfree.graph.notes import notes_of
from nx_minorfree.graph.reading import Weight
from nx_minorfree.oracles.adaptive import pair_distance, pair_reachable, pair_step
from nx_minorfree.runtime.cpython.bulk import bulk_for
from nx_minorfree.search import plain
from nx_minorfree.search.bellman_ford import bellman_ford, bellman_ford_step, lowest_distance
from nx_minorfree.search.single_source import Reached, length_limit, python_distances, search

Lengths = dict[Any, Any]


def dijkstra_lengths(
    G: Any, sources: Iterable[Any], cutoff: Any, weight: Weight, *, reverse: bool = False
) -> Lengths:
    """Distances from the nearest source, or with `reverse` to it."""

    def compiled(metric: Metric) -> Any:
        if metric.has_narrow_floats or rounds_lengths(cutoff):
            return NotImplemented
        return within(metric, sources, cutoff)

    def by_python() -> Lengths:
        return plain.dijkstra(G, sources, weight, cutoff=cutoff, reverse=reverse)

    return one_search(G, weight, BACKWARD if reverse else FORWARD, compiled, by_python)


def bellman_ford_lengths(G: Any, source: Any, weight: Weight, *, reverse: bool = False) -> Lengths:
    """Distances from the source, or with `reverse` to it, whatever the signs of the weights."""
    return one_search(
        G,
        weight,
        BACKWARD if reverse else FORWARD,
        lambda metric: _by_bellman_ford(metric, source),
        lambda: plain.bellman_ford(G, source, weight, reverse=reverse),
        bellman_ford_step,
    )


def dijkstra_pair(G: Any, source: Any, target: Any, weight: Weight) -> Any:
    """The distance between two nodes of the graph, or None."""
    return one_search(
        G,
        weight,
        FORWARD,
        lambda metric: _by_index(metric, source, target),
        lambda: plain.dijkstra(G, [source], weight, target=target)[target],
        pair_step,
    )


def bellman_ford_pair(G: Any, source: Any, target: Any, weight: Weight) -> Any:
    """A distance under weights of any sign, or None. The target need not be in the graph."""

    def compiled(metric: Metric) -> Any:
        require_all_arcs(metric, "Bellman–Ford")
        if metric.has_negative_lengths or metric.is_float is not None:  # ties decide the type
            found = _by_bellman_ford(metric, source)
            return found if found is NotImplemented else found.get(target)
        length = _by_index(metric, source, target) if target in G else None
        return None if length == math.inf else length

    return one_search(
        G,
        weight,
        FORWARD,
        compiled,
        lambda: plain.bellman_ford(G, source, weight).get(target),
        pair_step,
    )


def hops_between(G: Any, source: Any, target: Any, *, any_path: bool = False) -> Any:
    """The hops between two nodes of the graph, or None. With `any_path`, any number will do."""

    def compiled(metric: Metric, backward: Metric) -> Any:
        if not are_mirrored(metric, backward):
            return NotImplemented  # NetworkX's search from the target then goes its own way
        ends = metric.topology.index[source], metric.topology.index[target]
        if any_path:
            return 0 if pair_reachable(metric, *ends) else None
        return pair_distance(metric, *ends)

    def by_python() -> int | None:
        try:
            return len(plain.hop_path(G, source, target)) - 1
        except nx.NetworkXNoPath:
            return None

    return one_search(G, None, BOTH_ENDS, compiled, by_python, pair_step)


def each_source(
    G: Any, ours: Callable[..., Any], theirs: Callable[..., Any] | None, *args: Any
) -> Iterator[tuple[Any, Any]]:
    """`ours(G, source, *args)` for each node, on the graph as it is when that node's turn comes.

    By then it is too late to decline, so in automatic dispatch NetworkX's function stands by.
    """
    for source in G:
        try:
            found = ours(G, source, *args)
        except Exception as error:
            if theirs is None:
                raise
            report_failure(ours.__name__, error)
            ours, theirs = theirs, None
            found = ours(G, source, *args)
        yield source, found


def obstacle_to_searching(G: Any, reading: Reading, any_sign: bool) -> str | None:
    """Convert the graph for a series of searches. Says or raises why they cannot be compiled."""
    metric = unchanged_metric(G, reading) or read_anew(G, reading)
    require_all_arcs(metric, "a series of compiled searches")
    (lowest_distance if any_sign else Metric.require_nonnegative)(metric)
    if metric.has_narrow_floats:
        return "NetworkX adds these weights in float32 or float16"
    return None if reading in notes_of(G).watches else "this graph cannot be watched for edits"


def within(metric: Metric, sources: Iterable[Any], cutoff: Any) -> Lengths:
    """One compiled search."""
    sources = list(dict.fromkeys(sources))
    reached = search(
        metric, list(map(metric.topology.number, sources)), length_limit(metric, cutoff)
    )
    return lengths_of(metric, sources, reached)


def lengths_of(metric: Metric, sources: list[Any], reached: Reached) -> Lengths:
    """What a search from some different sources has found, as NetworkX gives it."""
    if metric.is_float is not None or metric.topology.aliases:
        names = reached_names(metric, sources, reached)
        return dict(zip(names, python_distances(metric, reached), strict=True))
    found, rest = dict.fromkeys(sources, 0), slice(len(sources), None)
    bulk_for(metric.n).fill(found, metric.nodes, reached.nodes[rest], reached.distance[rest])
    return found


def reached_names(metric: Metric, sources: list[Any], reached: Reached) -> list[Any]:
    """The objects that NetworkX lists for such a search: the caller's sources come first."""
    return sources + metric.topology.heads_named(reached.via[len(sources) :])


def rounds_lengths(cutoff: Any) -> bool:
    """Whether NumPy may round a length to the cutoff's type before it compares the two."""
    if not isinstance(cutoff, np.generic | np.ndarray):
        return False
    return cutoff.dtype in (np.float16, np.float32) or 2**53 <= cutoff.item() < math.inf


def depth_limit(cutoff: Any) -> int | None:
    """A breadth-first search goes on from every level below the cutoff, so 1.5 acts as 2."""
    if cutoff is None or cutoff == math.inf:
        return None
    return math.ceil(cutoff) if cutoff > 0 else 0


def _by_bellman_ford(metric: Metric, source: Any) -> Any:
    require_all_arcs(metric, "Bellman–Ford")
    if metric.has_narrow_floats or metric.topology.aliases:
        return NotImplemented
    nodes, values = bellman_ford(metric, metric.topology.number(source))
    return dict(zip([source, *metric.topology.named(nodes[1:])], values, strict=True))


def _by_index(metric: Metric, source: Any, target: Any) -> Any:
    if metric.has_narrow_floats:
        return NotImplemented
    return pair_distance(metric, metric.topology.index[source], metric.topology.index[target])
