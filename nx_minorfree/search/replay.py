"""NetworkX's two searches from both ends of a pair, compiled step for step.

Which of several shortest paths they return depends on where their two sides meet, and so on every
entry that either has taken from its queue. Node v + n is node v, as the backward side sees it.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, side_by_side
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import Compiled, bind, inlined, int64, kernel, uint64
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.search.heap import NODE_BITS, NODE_MASK, heap_drop, heap_push
from nx_minorfree.search.single_source import horizon

_UNSEEN, _SEEN, _SETTLED = range(3)
_APART, _TOO_FAR = -1, -2  # instead of a meeting node


class Forks(NamedTuple):
    """A shortest path, and the stretches of it that another might avoid, in order."""

    path: Indices
    starts: Indices  # a node on every shortest path, like each of the next
    ends: Indices


class Route(NamedTuple):
    """What a search has found."""

    path: Indices  # empty if there is none
    length: Any  # as the two sides add up; meaningless if `Forks` cut the search short
    meeting: int  # the position up to which the forward side found the path
    seen: int  # nodes


class _ReplayState(NamedTuple):
    """What one thread needs. A search leaves `stage` as it found it."""

    stage: Array  # (2n,) like the next three
    parent: Indices
    seen: Indices
    distance: Lengths
    keys: Lengths  # a heap for each side
    items: Integers
    path: Indices  # (n,)


NO_NODES = np.empty(0, np.int32)


_Searcher = tuple[Compiled, _ReplayState]  # a kernel, and the space that is bound to it


class Replay:
    """Answers pairs of different node numbers from any thread. No length may be negative.

    A shorter way to the meeting node may vanish in the rounding of the total. With `freezes`, as in
    NetworkX 3.5, the path then stays as it was.
    """

    def __init__(self, forward: Metric, backward: Metric, freezes: bool = False) -> None:
        arcs = side_by_side(forward.out, backward.out)
        limits = [limit for limit in map(horizon, (forward, backward)) if limit]
        limit = arcs.length.dtype.type(min(limits, default=_endless(forward)))
        self._by_weight = ScratchPool(partial(_weighted_searcher, arcs, limit, freezes))
        self._by_hops = ScratchPool(partial(_hop_searcher, arcs))

    def by_hops(self, source: int, target: int) -> tuple[Indices, bool]:
        """The path of `nx.bidirectional_shortest_path`, and whether the sides met at the target."""
        return self._by_hops.use(_run_hops, source, target)

    def by_weight(self, source: int, target: int, forks: Forks | None = None) -> Route | None:
        """That of `nx.bidirectional_dijkstra`; None if its sums do not fit 64 bits.

        With `forks`, the search stops as soon as one side or the other has passed each.
        """
        return self._by_weight.use(_run_weighted, source, target, forks)


class BlockedReplay:
    """The searches of `nx.shortest_simple_paths`, which avoid some nodes and arcs. For one thread.

    A blocked node counts as settled already, and a blocked arc becomes a loop. So the kernels need
    not know of either. No sum of lengths may pass the metrics' `horizon`.
    """

    def __init__(self, forward: Metric, backward: Metric, hops: bool) -> None:
        self._arcs = arcs = side_by_side(forward.out, backward.out)
        self._n, self._hops, limit = forward.n, hops, arcs.length.dtype.type(_endless(forward))
        searcher = _hop_searcher(arcs) if hops else _weighted_searcher(arcs, limit, True)
        self._search, self._state = searcher

    def search(self, root: Indices, barred: Indices, target: int) -> tuple[Any, Indices]:
        """The length and the path on from the root's last node, whose next may not be `barred`.

        The path avoids the rest of the root, and is empty if there is none. By hops, its length
        is its number of nodes, as in NetworkX.
        """
        (first, head, _), state, n, source = self._arcs, self._state, self._n, root.item(-1)
        blocked = np.append(root[:-1], root[:-1] + n)
        ends = [(source, node) for node in barred.tolist()]
        ends += [(node + n, source + n) for _, node in ends]
        loops = [
            (first[u] + np.flatnonzero(head[first[u] : first[u + 1]] == v), u, v) for u, v in ends
        ]
        state.stage[blocked], state.distance[blocked] = _SETTLED, 0
        for arc, tail, _ in loops:
            head[arc] = tail
        if self._hops:
            length = size = self._search(source, target)[1]
        else:
            length, _, size, _, _ = self._search(source, target, NO_NODES, NO_NODES)
        for arc, _, old in loops:
            head[arc] = old
        state.stage[blocked] = _UNSEEN
        return length, state.path[: max(size, 0)].copy()


def _endless(metric: Metric) -> Any:
    return np.inf if metric.has_float_lengths else np.iinfo(np.int64).max


def _scratch(arcs: Adjacency, room: int) -> _ReplayState:
    nodes, dtype = len(arcs.first) - 1, arcs.length.dtype
    parent, seen, path = (np.empty(size, np.int32) for size in (nodes, nodes, nodes // 2))
    heaps = np.empty(room, dtype), np.empty(room, np.int64)
    return _ReplayState(
        np.zeros(nodes, np.uint8), parent, seen, np.empty(nodes, dtype), *heaps, path
    )


def _hop_searcher(arcs: Adjacency) -> _Searcher:
    scratch = _scratch(arcs, 0)
    return bind(_breadth_first, (arcs, scratch), 0, 0), scratch


def _weighted_searcher(arcs: Adjacency, limit: Any, freezes: bool) -> _Searcher:
    scratch = _scratch(arcs, len(arcs.head) + 2)
    return bind(_dijkstra, (arcs, scratch, limit, freezes), 0, 0, NO_NODES, NO_NODES), scratch


def _run_hops(searcher: _Searcher, source: int, target: int) -> tuple[Indices, bool]:
    search, scratch = searcher
    ahead, size = search(source, target)
    return scratch.path[:size].copy(), ahead == size


def _run_weighted(
    searcher: _Searcher, source: int, target: int, forks: Forks | None
) -> Route | None:
    search, found = searcher[0], searcher[1].path
    known, starts, ends = forks or (NO_NODES,) * 3
    length, ahead, size, is_whole, seen = search(source, target, starts, ends)
    if size == _TOO_FAR:
        return None
    if is_whole:
        return Route(found[: max(size, 0)].copy(), length, ahead - 1, seen)
    low, high = (np.flatnonzero(known == found[end])[0] for end in (ahead - 1, ahead))
    path = np.concatenate([found[:ahead], known[low + 1 : high], found[ahead:size]])
    return Route(path, length, ahead - 1, seen)


@inlined
def _start(scratch: _ReplayState, node: int, place: int) -> None:
    scratch.stage[node], scratch.parent[node], scratch.seen[place] = _SEEN, -1, node


@inlined
def _unwind(scratch: _ReplayState, last: int, onward: int) -> tuple[int, int]:
    """Write the forward path to `last`, then the backward one from `onward`. Returns both ends."""
    parent, path = scratch.parent, scratch.path
    size = 0
    while last >= 0:
        path[size], last = last, parent[last]
        size += 1
    ahead = size
    for position in range(ahead // 2):
        path[position], path[ahead - 1 - position] = path[ahead - 1 - position], path[position]
    while onward >= 0:
        path[size], onward = onward - len(path), parent[onward]
        size += 1
    return ahead, size


@kernel
@steps.completes(steps.REPLAY.on(steps.HOPS))
def _breadth_first(
    arcs: Adjacency, scratch: _ReplayState, source: int, target: int
) -> tuple[int, int]:
    """The side with the smaller frontier advances by a level, and forward wins a tie."""
    first, head, _ = arcs
    stage, parent, queue = scratch[:3]
    n, meeting = len(scratch.path), _APART
    _start(scratch, source, 0)
    _start(scratch, target + n, n)
    # The side in turn has its frontier in queue[low:high], and its twins at `across`.
    low, high, other_low, other_high, across = 0, 1, n, n + 1, n
    while meeting < 0 and low < high:
        if high - low + (across < 0) > other_high - other_low:
            low, high, other_low, other_high, across = other_low, other_high, low, high, -across
        level_end = high
        while low < level_end and meeting < 0:
            node = uint64(queue[uint64(low)])
            low += 1
            for arc in range(uint64(first[node]), uint64(first[node + uint64(1)])):
                onward = int64(head[arc])
                if stage[uint64(onward)] == _UNSEEN:
                    stage[uint64(onward)], parent[uint64(onward)] = _SEEN, node
                    queue[uint64(high)] = onward
                    high += 1
                    if stage[uint64(onward + across)] != _UNSEEN:
                        meeting = min(onward, onward + across)
                        break
    for position in range(min(high, other_high)):
        stage[uint64(queue[position])] = _UNSEEN
    for position in range(n, max(high, other_high)):
        stage[uint64(queue[position])] = _UNSEEN
    return _unwind(scratch, meeting, int64(parent[meeting + n])) if meeting >= 0 else (0, 0)


@kernel
@steps.completes(steps.REPLAY, "arcs.length")
def _dijkstra(
    arcs: Adjacency,
    scratch: _ReplayState,
    limit: Any,
    freezes: bool,
    source: int,
    target: int,
    starts: Indices,
    ends: Indices,
) -> tuple[Any, int, int, bool, int]:
    """The sides take one entry each in turns, even a stale one, until both have settled a node.

    Returns the length, the ends of the path's two halves, whether they meet, and the nodes seen.
    """
    first, head, length = arcs
    stage, parent, seen, distance, all_keys, all_items, path = scratch
    n, half = len(path), first[len(path)] + 1
    _start(scratch, source, 0)
    _start(scratch, target + n, 1)
    all_items[0], all_items[half] = source, target + n
    distance[source] = distance[target + n] = all_keys[0] = all_keys[half] = 0
    count = entries = 2
    size, other_size, base, across = 1, 1, half, -n
    best, meeting, outcome = limit, _APART, _APART
    before = after = -1  # the meeting node's parents, when the total last fell
    passed, ahead_of = 0, len(starts)  # the forks between these two are still open
    while size and other_size and outcome == _APART:
        size, other_size, base, across = other_size, size, half - base, -across
        keys, items = all_keys[base:], all_items[base:]
        here, node = keys[0], items[0] & NODE_MASK
        heap_drop(keys, items, size)
        size -= 1
        if stage[uint64(node)] == _SETTLED:
            continue
        stage[uint64(node)] = _SETTLED
        if here > limit or stage[uint64(node + across)] == _SETTLED:
            outcome = meeting if here <= limit and meeting >= 0 else _TOO_FAR
            break
        if passed < ahead_of and meeting < 0:
            passed += node == ends[uint64(passed)]
            ahead_of -= node == starts[uint64(ahead_of - 1)] + n
            if passed == ahead_of:
                break
        for arc in range(uint64(first[uint64(node)]), uint64(first[uint64(node + 1)])):
            onward, there = uint64(head[arc]), here + length[arc]
            if stage[onward] == _UNSEEN:
                stage[onward], seen[uint64(count)] = _SEEN, onward
                count += 1
            elif there >= distance[onward]:
                continue
            distance[onward], parent[onward] = there, node
            heap_push(keys, items, size, there, entries << NODE_BITS | int64(onward))
            size += 1
            entries += 1
            twin = uint64(int64(onward) + across)
            if stage[twin] != _UNSEEN and max(there, distance[twin]) <= limit:
                total = there + distance[twin]
                if total < best or (total == best and meeting < 0):
                    best, meeting = total, int64(min(onward, twin))
                    before, after = int64(parent[meeting]), int64(parent[meeting + n])
    for position in range(count):
        stage[uint64(seen[position])] = _UNSEEN
    if outcome >= 0:
        if freezes:
            parent[meeting], parent[meeting + n] = before, after
        ahead, size = _unwind(scratch, meeting, int64(parent[meeting + n]))
    elif outcome == _APART and passed == ahead_of and len(starts):
        last = int64(ends[passed - 1]) if passed else source
        onward_from = int64(starts[passed]) if passed < len(starts) else target
        ahead, size = _unwind(scratch, last, onward_from + n)
        return best, ahead, size, False, count
    else:
        ahead, size = 0, outcome
    return best, ahead, size, True, count
