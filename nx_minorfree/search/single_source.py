"""Compiled searches that find NetworkX's distances, bit for bit and in NetworkX's order."""

import math
import sys
import weakref
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.components import distances_fit
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, LARGEST_WHOLE_FLOAT
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.compiled import is_ready
from nx_minorfree.runtime.jit.kernels import int64, kernel, uint32, uint64
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.runtime.simd.prefetch import prefetch
from nx_minorfree.search.heap import NODE_BITS, NODE_MASK, heap_drop, heap_push
from nx_minorfree.search.wide import search_on

_UNSEEN, _START = -2, -1
_BY_HOPS, _BY_INTEGERS, _BY_FLOATS = map(steps.SEARCH.on, (steps.HOPS, "int64", "float64"))


class SearchState(NamedTuple):
    """Scratch arrays. A search leaves them clean, so the next costs only what it visits."""

    order: Indices  # (n,) nodes as they are settled
    distance: Lengths  # (n,) by node
    via: Indices  # (n,) the arc that reached each node, _START or _UNSEEN
    heap_key: Lengths  # (n + m,)
    heap_item: Integers  # (n + m,)


def search_state(n: int, entries: int, dtype: Any) -> SearchState:
    """A clean state, with room for so many entries in its heap."""
    return SearchState(
        order=np.empty(n, np.int32),
        distance=np.zeros(n, dtype),
        via=np.full(n, _UNSEEN, np.int32),
        heap_key=np.empty(entries, dtype),
        heap_item=np.empty(entries, np.int64),
    )


class Reached(NamedTuple):
    """The nodes that one search settled, in order, and their distances."""

    nodes: Indices
    distance: Lengths  # Python numbers if any lies beyond the metric's `horizon`
    via: Integers  # the last arc of each node's path; negative for a source


def horizon(metric: Metric) -> int | None:
    """The distance up to which 64 bits add as Python does; None if no shortest path is longer."""

    def find() -> int | None:
        if metric.has_float_lengths and metric.exact is None:
            return None
        limit = LARGEST_WHOLE_FLOAT if metric.has_float_lengths else LARGEST_DISTANCE
        return None if distances_fit(metric, limit) else limit

    return metric.memo.get("horizon", find)


def length_limit(metric: Metric, cutoff: Any) -> Any:
    """The largest length of the metric's type that does not exceed `cutoff`; None for all."""
    if cutoff is None:
        return None
    if cutoff < 0:
        return -1
    cutoff = cutoff.item() if hasattr(cutoff, "item") else cutoff  # NumPy compares inexactly
    if not cutoff < math.inf:
        return None  # NaN too, which no length exceeds
    if cutoff > (horizon(metric) or math.inf):
        return cutoff
    cutoff = min(cutoff, sys.float_info.max if metric.has_float_lengths else LARGEST_DISTANCE)
    if not metric.has_float_lengths:
        return math.floor(cutoff)
    limit = float(cutoff)
    return limit if limit <= cutoff else math.nextafter(limit, 0)


def search_step(metric: Metric) -> steps.Step:
    """The kernel that searches a metric. That for floats also serves integers that it can add."""
    if metric.has_unit_lengths:
        return _BY_HOPS
    if metric.has_float_lengths:
        return _BY_FLOATS
    may_borrow = not is_ready(_BY_INTEGERS) and is_ready(_BY_FLOATS)
    return _BY_FLOATS if may_borrow and distances_fit(metric, LARGEST_WHOLE_FLOAT) else _BY_INTEGERS


class Searcher:
    """Searches one metric again and again. Each thread needs its own."""

    def __init__(self, metric: Metric) -> None:
        metric.require_nonnegative()
        self.metric = metric
        n, dtype = metric.n, np.float64 if search_step(metric) is _BY_FLOATS else np.int64
        self._arcs = metric.topology.arcs(metric.length.astype(dtype, copy=False))
        self._unit, self._horizon = metric.has_unit_lengths, horizon(metric)
        self._unbounded = np.inf if metric.has_float_lengths else np.iinfo(np.int64).max
        self._state = search_state(n, 0 if self._unit else n + metric.m, dtype)
        self._via = np.empty(n, np.int64)

    def search(
        self, sources: Sequence[int] | Array, limit: Any = None, target: int = -1
    ) -> Reached:
        """Settle the sources and all nodes within `limit` of them, stopping after `target`.

        `limit` must be exactly representable in the type of the lengths, or beyond the horizon.
        """
        if self._horizon is None or (limit is not None and limit <= self._horizon):
            return self._compiled(sources, limit, target)
        near = self._compiled(sources, self._horizon, target)
        if len(near.nodes) in (0, self.metric.n) or near.nodes[-1] == target:
            return near
        distances = python_distances(self.metric, near)
        limit = math.inf if limit is None else limit
        if not (far := search_on(self.metric, near.nodes, distances, limit, target)):
            return near
        nodes, beyond, via = zip(*far, strict=True)
        return Reached(
            np.append(near.nodes, np.array(nodes, np.int32)),
            np.array([*distances, *beyond], object),
            np.append(near.via, via),
        )

    def _compiled(self, sources: Sequence[int] | Array, limit: Any, target: int) -> Reached:
        state = self._state
        limit = state.distance.dtype.type(self._unbounded if limit is None else limit)
        run = breadth_first if self._unit else dijkstra
        count = run(self._arcs, np.array(sources, np.int32), limit, target, state, self._via)
        nodes = state.order[:count].copy()
        distance = state.distance.take(nodes).astype(self.metric.length.dtype, copy=False)
        return Reached(nodes, distance, self._via[:count].copy())


def search(
    metric: Metric, sources: Sequence[int] | Array, limit: Any = None, target: int = -1
) -> Reached:
    """`Searcher.search` with scratch arrays that the metric lends, so any thread may call it."""
    pool: ScratchPool[Searcher] = metric.memo.get(Searcher, lambda: _searchers(metric))
    return pool.use(Searcher.search, sources, limit, target)


def _searchers(metric: Metric) -> ScratchPool[Searcher]:
    return ScratchPool(partial(Searcher, weakref.proxy(metric)))  # a cycle would delay freeing


def last_distance(metric: Metric, reached: Reached) -> Any:
    """The last of `python_distances`."""
    if metric.is_float is None and reached.via[-1] >= 0:
        return reached.distance.item(-1)
    return python_distances(metric, reached)[-1]


def python_distances(metric: Metric, reached: Reached) -> list[Any]:
    """The distances as NetworkX types them: a path of ints alone, even an empty one, is an int."""
    values: list[Any] = reached.distance.tolist()
    if reached.distance.dtype.kind != "f":
        return values
    whole = reached.via < 0
    if metric.is_float is not None:
        tail = np.searchsorted(metric.out.first, reached.via, "right") - 1
        _mark_whole(reached, tail, metric.is_float, np.empty(metric.n, bool), whole)
    for position in np.flatnonzero(whole).tolist():
        values[position] = int(values[position])
    return values


@kernel
def _mark_whole(
    reached: Reached, tail: Integers, is_float: Flags, by_node: Flags, whole: Flags
) -> None:
    for position in range(len(whole)):
        arc = reached.via[position]
        whole[position] = arc < 0 or (by_node[tail[position]] and not is_float[arc])
        by_node[reached.nodes[position]] = whole[position]


@kernel
@steps.completes(steps.SEARCH.on(steps.HOPS))
def breadth_first(
    arcs: Adjacency, sources: Indices, limit: int, target: int, state: SearchState, used: Integers
) -> int:
    order, distance, via = state.order, state.distance, state.via
    found = settled = 0
    for source in sources:
        if via[source] == _UNSEEN:
            order[found], distance[source], via[source] = source, 0, _START
            found += 1
    while settled < found:
        node = order[settled]
        settled += 1
        if node == target:
            break
        if distance[node] < limit and found < len(order):
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                head = arcs.head[arc]
                if via[head] == _UNSEEN:
                    order[found], distance[head], via[head] = head, distance[node] + 1, arc
                    found += 1
    for position in range(found):
        used[position] = via[order[position]]
        via[order[position]] = _UNSEEN
    return settled


@kernel
@steps.completes(steps.SEARCH, "arcs.length")
def dijkstra(
    arcs: Adjacency, sources: Indices, limit: Any, target: int, state: SearchState, used: Integers
) -> int:
    first, head, length = arcs
    order, distance, via, keys, items = state
    entries = settled = 0
    for source in sources:
        if via[source] == _UNSEEN:
            distance[source], via[source] = 0, _START
            keys[entries], items[entries] = 0, entries << NODE_BITS | source
            entries += 1
    size = entries
    while size > 0:
        here, node = keys[0], uint64(items[0] & NODE_MASK)
        low, high = uint64(first[node]), uint64(first[node + uint64(1)])
        prefetch(head, low)
        prefetch(length, low)
        heap_drop(keys, items, size)
        size -= 1
        if here > distance[node]:
            continue
        order[uint64(settled)], used[uint64(settled)] = node, via[node]
        settled += 1
        if int64(node) == target:
            break
        for arc in range(low, high):
            onward, there = uint32(head[arc]), here + length[arc]
            if there <= limit and (via[onward] == _UNSEEN or there < distance[onward]):
                distance[onward], via[onward] = there, arc
                prefetch(first, onward)
                heap_push(keys, items, size, there, entries << NODE_BITS | int64(onward))
                size += 1
                entries += 1
    for position in range(settled):
        via[uint32(order[position])] = _UNSEEN
    for position in range(size):
        via[uint64(items[position] & NODE_MASK)] = _UNSEEN
    return settled
