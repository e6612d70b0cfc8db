"""Float distances to the last bit: Dijkstra's search, kept to the shortest paths by labels.

Floats add up differently in every order, and labels hold them rounded. But labels do tell which
nodes lie on an almost shortest path. A search among those settles them in the same order, by the
same arcs, as a search of the whole graph, so it finds the same sum of the same type.
"""

from functools import partial
from operator import call
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.encoding import TOLERANCE
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.oracles.distance.labels.queries import Labels, label_query
from nx_minorfree.runtime.arrays import Flags, Floats, Indices
from nx_minorfree.runtime.jit import Compiled, bind, int64, kernel
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.search.heap import heap_drop, heap_push
from nx_minorfree.search.tables import Heap, heap_for


class _Guide(NamedTuple):
    """What all searches of one snapshot read."""

    arcs: Adjacency
    is_float: Flags  # by arc
    labels: Any  # the arguments of `label_query`
    scale: float  # the labels' units in one of the arcs'


class _Scratch(NamedTuple):
    """What one thread writes."""

    distance: Floats  # by node, like the next two
    remaining: Floats  # the labels' distance to the target; negative for a node not yet seen
    is_float: Flags
    seen: Indices
    heap: Heap  # its items number the entries, which breaks ties as NetworkX does
    pushed: Indices  # each entry's node


class Corridor:
    """Answers pairs of node numbers of a snapshot with float lengths, from any thread."""

    def __init__(self, snapshot: Snapshot, labels: Labels, scale: float) -> None:
        is_float = np.ones(snapshot.m, bool) if snapshot.is_float is None else snapshot.is_float
        guide = _Guide(snapshot.out, is_float, labels.arguments, scale)
        self._labels, self._followers = labels, ScratchPool(partial(_follower, guide))
        slack = 1 + 4 * TOLERANCE + snapshot.n * 2.0**-50  # the encoding's, and the sums'
        self._limit_per_unit = slack / scale

    def one(self, source: int, target: int) -> Any:
        """The distance as NetworkX's Dijkstra finds it, or None."""
        estimate = self._labels.one(source, target)
        if estimate >= self._labels.far:
            return None
        limit = estimate * self._limit_per_unit
        distance, is_float = self._followers.use(call, limit, source, target)
        return distance if is_float else int(distance)


def _follower(guide: _Guide) -> Compiled:
    """`_follow` with scratch space of its own."""
    n, heap = len(guide.arcs.first) - 1, heap_for(guide.arcs)
    by_node = np.empty(n), np.full(n, -1.0), np.empty(n, bool), np.empty(n, np.int32)
    scratch = _Scratch(*by_node, heap, np.empty(len(heap.items), np.int32))
    return bind(_follow, (guide, scratch), 0.0, 0, 0)


@kernel
def _follow(
    guide: _Guide, scratch: _Scratch, limit: float, source: int, target: int
) -> tuple[float, bool]:
    """The distance, and whether it is a float, along paths that may be at most `limit` long."""
    first, head, length = guide.arcs
    distance, remaining, is_float, seen, (keys, items), pushed = scratch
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
                remaining[onward] = label_query(*guide.labels, onward, target) / guide.scale
                distance[onward], seen[count] = np.inf, onward
                count += 1
            if there < distance[onward] and there + remaining[onward] <= limit:
                distance[onward], is_float[onward] = there, is_float[node] | guide.is_float[arc]
                pushed[entries] = onward
                heap_push(keys, items, size, there, entries)
                size += 1
                entries += 1
    for position in range(count):
        remaining[seen[position]] = -1
    return distance[target], is_float[target]
