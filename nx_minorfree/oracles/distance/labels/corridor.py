"""Dijkstra's search, kept to the shortest paths by labels.

Floats add up differently in every order, and labels hold them rounded. But labels do tell which
nodes lie on an almost shortest path. A search among those settles them in the same order, by the
same arcs, as a search of the whole graph. So it finds the same path, and the same sum of the same
type. A node that is alone in its heap lies on every such path.
"""

import sys
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT
from nx_minorfree.lengths.encoding import TOLERANCE
from nx_minorfree.oracles.distance.labels.queries import Labels, label_query, prefetch_label
from nx_minorfree.oracles.distance.units import IndexLengths
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, Integers
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import Compiled, bind, int64, kernel, uint64
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.runtime.simd.prefetch import prefetch
from nx_minorfree.search.heap import NODE_BITS, NODE_MASK, heap_drop, heap_push
from nx_minorfree.search.replay import Forks
from nx_minorfree.search.single_source import horizon


class _Guide(NamedTuple):
    """What all searches of one metric read."""

    arcs: Adjacency
    is_float: Flags  # by arc; empty if all are of the lengths' type
    labels: Any  # the arguments of `label_query`
    resolution: float  # the weight of one unit in the labels


class _CorridorState(NamedTuple):
    """What one thread writes. A search numbers the nodes as it sees them, to stay in cache."""

    place: Indices  # by node: that number, if `node` agrees
    node: Indices  # by that number, like the next four
    parent: Indices
    distance: Floats
    remaining: Floats  # the labels' distance to the target
    is_float: Flags
    keys: Floats
    items: Integers
    found: Forks  # its path stands at the end of its array


class Corridor:
    """Answers pairs of node numbers from any thread, given the labels' `estimate` for them.

    It can guide a search only if that is below `reach`.
    """

    def __init__(self, indexed: IndexLengths, labels: Labels) -> None:
        metric, codec = indexed.metric, indexed.codec
        is_float = np.empty(0, bool) if metric.is_float is None else metric.is_float
        guide = _Guide(metric.out, is_float, labels.arguments, codec.resolution)
        self._tracers = ScratchPool(partial(_tracer, guide))
        self._floats = metric.has_float_lengths
        slack = 1 + 4 * TOLERANCE + metric.n * 2.0**-50  # the encoding's, and the sums'
        self._limit_per_unit = slack * codec.resolution
        exact = horizon(metric) or sys.float_info.max if self._floats else LARGEST_WHOLE_FLOAT
        self.reach = min(codec.least_penalised, exact / 2 / codec.resolution, labels.far)

    def trace(
        self, source: int, target: int, estimate: Any, most: int = sys.maxsize
    ) -> tuple[Any, Forks]:
        """The distance and path of NetworkX's Dijkstra; no path if forks hold over `most` nodes."""
        limit = estimate * self._limit_per_unit
        distance, is_float, forks = self._tracers.use(_trace, limit, source, target, most)
        return distance if is_float and self._floats else int(distance), forks


def _tracer(guide: _Guide) -> tuple[Compiled, Forks]:
    """`_search_corridor` with scratch space of its own."""
    n, room = len(guide.arcs.first) - 1, len(guide.arcs.head) + 1
    place, node, parent, *found = np.zeros((6, n), np.int32)
    by_number = node, parent, np.empty(n), np.empty(n), np.empty(n, bool)
    heap = np.empty(room), np.empty(room, np.int64)
    scratch = _CorridorState(place, *by_number, *heap, Forks(*found))
    return bind(_search_corridor, (guide, scratch), 0.0, 0, 0, 0), scratch.found


def _trace(tracer: tuple[Compiled, Forks], *question: Any) -> tuple[float, bool, Forks]:
    search, (path, starts, ends) = tracer
    distance, is_float, begin, count = search(*question)
    found = Forks(path[begin:].copy(), starts[:count].copy(), ends[:count].copy())
    return distance, is_float, found


@kernel
@steps.completes(steps.CORRIDOR, "guide.labels.3", "guide.arcs.length")
def _search_corridor(
    guide: _Guide, scratch: _CorridorState, limit: float, source: int, target: int, most: int
) -> tuple[float, bool, int, int]:
    """Search along paths that may be at most `limit` long.

    Returns the distance, whether it is a float, where the path begins, and the number of forks.
    """
    first, head, length = guide.arcs
    place, nodes, parent, distance, remaining, is_float, keys, items, found = scratch
    place[source] = distance[0] = remaining[0] = keys[0] = items[0] = 0
    nodes[0], parent[0], is_float[0] = source, -1, False
    size = entries = count = 1
    at = forks = forked = 0
    gate, is_open = source, False  # the last node on every path, and whether a fork follows it
    while size and forked <= most:
        here, at = keys[0], items[0] & NODE_MASK
        node, is_alone = int64(nodes[at]), size == 1
        heap_drop(keys, items, size)
        size -= 1
        if here > distance[at]:
            continue
        is_open |= not is_alone
        forked += not is_alone
        if is_alone or node == target:
            found.starts[forks], found.ends[forks] = gate, node
            forks += is_open
            gate, is_open = node, False
        if node == target:
            break
        arcs = uint64(first[node]), uint64(first[node + 1])
        for arc in range(*arcs):
            prefetch(first, head[arc])
            prefetch_label(guide.labels, int64(head[arc]))
        for arc in range(*arcs):
            onward, there = int64(head[arc]), here + length[arc]
            to = int64(place[onward])
            if to >= count or nodes[to] != onward:
                prefetch(head, first[onward])
                prefetch(length, first[onward])
                to = count
                place[onward], nodes[to], distance[to] = to, onward, np.inf
                remaining[to] = label_query(*guide.labels, onward, target) * guide.resolution
                count += 1
            if there < distance[to] and there + remaining[to] <= limit:
                distance[to], parent[to] = there, at
                is_float[to] = is_float[at] or not len(guide.is_float) or guide.is_float[arc]
                heap_push(keys, items, size, there, entries << NODE_BITS | to)
                size += 1
                entries += 1
    begin, step = len(found.path), at if gate == target else -1
    while step >= 0:
        begin -= 1
        found.path[begin], step = nodes[step], parent[step]
    return distance[at], is_float[at], begin, forks
