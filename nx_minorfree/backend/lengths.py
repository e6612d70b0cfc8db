"""Path lengths in NetworkX's form: dictionaries in the order of discovery, and single numbers."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.backend.arguments import length_limit, require_all_arcs, require_wide_floats
from nx_minorfree.graph.bellman_ford import bellman_ford
from nx_minorfree.graph.cache import checked_search
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.search import python_distances, search
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.oracles.adaptive import pair_distance
from nx_minorfree.runtime.arrays import Indices


class Found(NamedTuple):
    """Node numbers in order, and their distances as Python numbers."""

    nodes: Indices
    values: list[Any]


def by_dijkstra(snapshot: Snapshot, sources: Iterable[Any], cutoff: Any = None) -> Found:
    """The nodes within `cutoff` of the nearest source."""
    require_wide_floats(snapshot)
    numbers = list(map(snapshot.number, sources))
    reached = search(snapshot, numbers, length_limit(snapshot, cutoff))
    return Found(reached.nodes, python_distances(snapshot, reached))


def by_bellman_ford(snapshot: Snapshot, source: Any) -> Found:
    """The nodes that `source` reaches, whatever the signs of the weights."""
    require_all_arcs(snapshot, "Bellman–Ford")
    return Found(*bellman_ford(snapshot, snapshot.number(source)))


def pair_length(snapshot: Snapshot, source: Any, target: Any) -> Any:
    """The distance between two nodes of the graph, or None. No weight may be negative."""
    require_wide_floats(snapshot)
    return pair_distance(snapshot, snapshot.index[source], snapshot.index[target])


def lengths(
    G: Any, weight: Weight, run: Callable[[Snapshot], Found], *, reverse: bool = False
) -> dict[Any, Any]:
    """One search of the graph as it is now."""
    return _as_dict(*checked_search(G, weight, run, reverse=reverse))


def all_lengths(
    snapshot: Snapshot, run: Callable[[Any], Found]
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    """A search from each node, made only when its turn comes."""
    return ((source, _as_dict(snapshot, run(source))) for source in snapshot.nodes)


def named(snapshot: Snapshot, numbers: Indices) -> list[Any]:
    """The nodes that have these numbers."""
    objects = snapshot.memo.get("objects", lambda: np.fromiter(snapshot.nodes, object, snapshot.n))
    nodes: list[Any] = objects[numbers].tolist()
    return nodes


def _as_dict(snapshot: Snapshot, found: Found) -> dict[Any, Any]:
    return dict(zip(named(snapshot, found.nodes), found.values, strict=True))
