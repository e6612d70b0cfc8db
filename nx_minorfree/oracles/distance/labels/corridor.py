"""Float distances to the last bit: Dijkstra's search, kept to the shortest paths by labels.

Floats add up differently in every order, and labels hold them rounded. But labels do tell which
nodes lie on an almost shortest path. A search among those settles them in the same order, by the
same arcs, as a search of the whole graph, so it finds the same sum of the same type.
"""

from typing import Any

import numpy as np

from nx_minorfree.graph.encoding import TOLERANCE
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.oracles.distance.labels.queries import Labels, label_query
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, Integers
from nx_minorfree.runtime.jit import int64, kernel
from nx_minorfree.search.heap import heap_drop, heap_push


class Corridor:
    """Answers pairs of node numbers of a snapshot with float lengths, from any thread."""

    def __init__(self, snapshot: Snapshot, labels: Labels, scale: float) -> None:
        self._n, self._m = snapshot.n, snapshot.m
        self._labels, self._scale = labels, scale
        mixed = snapshot.is_float
        self._arcs = *snapshot.out, np.ones(snapshot.m, bool) if mixed is None else mixed
        self._slack = 1 + 4 * TOLERANCE + snapshot.n * 2.0**-50  # the encoding's, and the sums'
        self._idle: list[tuple[Any, ...]] = []

    def one(self, source: int, target: int) -> Any:
        """The distance as NetworkX's Dijkstra finds it, or None."""
        estimate = self._labels.one(source, target)
        if estimate >= self._labels.far:
            return None
        try:
            scratch = self._idle.pop()
        except IndexError:
            n, room = self._n, self._m + 1
            by_node = np.empty(n), np.full(n, -1.0), np.empty(n, bool), np.empty(n, np.int32)
            scratch = *by_node, np.empty(room), np.empty(room, np.int64), np.empty(room, np.int32)
        guide = self._labels.arguments, self._scale, estimate / self._scale * self._slack
        distance, is_float = _follow(*self._arcs, *scratch, *guide, source, target)
        self._idle.append(scratch)
        return distance if is_float else int(distance)


@kernel
def _follow(
    first: Integers,
    head: Indices,
    length: Floats,
    arc_is_float: Flags,
    distance: Floats,
    remaining: Floats,
    is_float: Flags,
    seen: Indices,
    keys: Floats,
    items: Integers,
    pushed: Indices,
    labels: Any,
    scale: float,
    limit: float,
    source: int,
    target: int,
) -> tuple[float, bool]:
    """`remaining` is the labels' distance to the target, and negative for a node not yet seen."""
    distance[source] = remaining[source] = keys[0] = 0
    is_float[source], seen[0], pushed[0], items[0] = False, source, source, 0
    size = entries = count = 1
    while size and pushed[items[0]] != target:
        here, node = keys[0], pushed[items[0]]
        heap_drop(keys, items, size)
        size -= 1
        if here > distance[node]:
            continue
        for arc in range(first[node], first[node + 1]):
            onward, there = int64(head[arc]), here + length[arc]
            if remaining[onward] < 0:
                remaining[onward] = label_query(*labels, onward, target) / scale
                distance[onward], seen[count] = np.inf, onward
                count += 1
            if there < distance[onward] and there + remaining[onward] <= limit:
                distance[onward], is_float[onward] = there, is_float[node] | arc_is_float[arc]
                pushed[entries] = onward
                heap_push(keys, items, size, there, entries)
                size += 1
                entries += 1
    for position in range(count):
        remaining[seen[position]] = -1
    return distance[target], is_float[target]
