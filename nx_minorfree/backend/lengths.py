"""Path lengths in NetworkX's form: dictionaries in the order of discovery, and single numbers."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import require_all_arcs
from nx_minorfree.backend.automatic import report_failure
from nx_minorfree.backend.single_search import one_search
from nx_minorfree.graph.cache import read_anew, unchanged_snapshot
from nx_minorfree.graph.directions import BACKWARD, BOTH_ENDS, FORWARD, Reading
from nx_minorfree.graph.metric import Snapshot, are_mirrored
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

    def compiled(snapshot: Snapshot) -> Any:
        if snapshot.has_narrow_floats or rounds_lengths(cutoff):
            return NotImplemented
        return within(snapshot, sources, cutoff)

    def by_python() -> Lengths:
        return plain.dijkstra(G, sources, weight, cutoff=cutoff, reverse=reverse)

    found: Lengths = one_search(G, weight, BACKWARD if reverse else FORWARD, compiled, by_python)
    return found


def bellman_ford_lengths(G: Any, source: Any, weight: Weight, *, reverse: bool = False) -> Lengths:
    """Distances from the source, or with `reverse` to it, whatever the signs of the weights."""
    found: Lengths = one_search(
        G,
        weight,
        BACKWARD if reverse else FORWARD,
        lambda snapshot: _by_bellman_ford(snapshot, source),
        lambda: plain.bellman_ford(G, source, weight, reverse=reverse),
        bellman_ford_step,
    )
    return found


def dijkstra_pair(G: Any, source: Any, target: Any, weight: Weight) -> Any:
    """The distance between two nodes of the graph, or None."""
    return one_search(
        G,
        weight,
        FORWARD,
        lambda snapshot: _by_index(snapshot, source, target),
        lambda: plain.dijkstra(G, [source], weight, target=target)[target],
        pair_step,
    )


def bellman_ford_pair(G: Any, source: Any, target: Any, weight: Weight) -> Any:
    """The same for any signs. The target need not be in the graph."""

    def compiled(snapshot: Snapshot) -> Any:
        require_all_arcs(snapshot, "Bellman–Ford")
        if snapshot.has_negative_lengths or snapshot.is_float is not None:  # ties decide the type
            found = _by_bellman_ford(snapshot, source)
            return found if found is NotImplemented else found.get(target)
        length = _by_index(snapshot, source, target) if target in G else None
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

    def compiled(snapshot: Snapshot, backward: Snapshot) -> Any:
        if not are_mirrored(snapshot, backward):
            return NotImplemented  # NetworkX's search from the target then goes its own way
        ends = snapshot.index[source], snapshot.index[target]
        if any_path:
            return 0 if pair_reachable(snapshot, *ends) else None
        return pair_distance(snapshot, *ends)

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
    snapshot = unchanged_snapshot(G, reading) or read_anew(G, reading)
    require_all_arcs(snapshot, "a series of compiled searches")
    (lowest_distance if any_sign else Snapshot.require_nonnegative)(snapshot)
    if snapshot.has_narrow_floats:
        return "NetworkX adds these weights in float32 or float16"
    return None if reading in notes_of(G).watches else "this graph cannot be watched for edits"


def within(snapshot: Snapshot, sources: Iterable[Any], cutoff: Any) -> Lengths:
    """One compiled search."""
    sources = list(dict.fromkeys(sources))
    reached = search(snapshot, list(map(snapshot.number, sources)), length_limit(snapshot, cutoff))
    return lengths_of(snapshot, sources, reached)


def lengths_of(snapshot: Snapshot, sources: list[Any], reached: Reached) -> Lengths:
    """What a search from some different sources has found, as NetworkX gives it."""
    if snapshot.is_float is not None or snapshot.aliases:
        names = reached_names(snapshot, sources, reached)
        return dict(zip(names, python_distances(snapshot, reached), strict=True))
    found, rest = dict.fromkeys(sources, 0), slice(len(sources), None)
    bulk_for(snapshot.n).fill(found, snapshot.nodes, reached.nodes[rest], reached.distance[rest])
    return found


def reached_names(snapshot: Snapshot, sources: list[Any], reached: Reached) -> list[Any]:
    """The objects that NetworkX lists for such a search: the caller's sources come first."""
    return sources + snapshot.heads_named(reached.via[len(sources) :])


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


def _by_bellman_ford(snapshot: Snapshot, source: Any) -> Any:
    require_all_arcs(snapshot, "Bellman–Ford")
    if snapshot.has_narrow_floats or snapshot.aliases:
        return NotImplemented
    nodes, values = bellman_ford(snapshot, snapshot.number(source))
    return dict(zip([source, *snapshot.named(nodes[1:])], values, strict=True))


def _by_index(snapshot: Snapshot, source: Any, target: Any) -> Any:
    if snapshot.has_narrow_floats:
        return NotImplemented
    return pair_distance(snapshot, snapshot.index[source], snapshot.index[target])
