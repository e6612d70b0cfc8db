"""Compiled searches from both ends of a pair, for graphs that have no index.

Both directions search one graph of 2n nodes: node v + n is node v with its arcs turned round.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, side_by_side, transpose
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.search.heap import heap_drop, heap_push
from nx_minorfree.search.semiring import join, no_path

_ARCS_PER_CALL = 2**23
_SAMPLE = 4


class _PairState(NamedTuple):
    """What one thread needs. A search leaves `distance` as it found it."""

    distance: Lengths  # (2n,)
    seen: Indices  # (2n,)
    keys: Lengths  # a heap for each direction, unless hops are counted
    items: Integers
    pair: Indices  # (2, 1) the question and the answer of `one`
    found: Lengths  # (1,)


def _new_scratch(nodes: int, room: int, dtype: Any) -> _PairState:
    return _PairState(
        distance=np.full(nodes, no_path(dtype), dtype),
        seen=np.empty(nodes, np.int32),
        keys=np.empty(room, dtype),
        items=np.empty(room, np.int64),
        pair=np.empty((2, 1), np.int32),
        found=np.empty(1, dtype),
    )


class PairSearch:
    """Answers pairs of node numbers from any thread; `far` means that there is no path.

    Lengths are at least 0, and integer distances below `far`. With `hops` they are ignored, which
    is also the fastest test of reachability. With `bottleneck` a path is as long as its longest
    arc. With `around`, a path may not be the single arc between its ends. `scanned` counts the arcs
    that all searches have looked at.
    """

    def __init__(
        self, out: Adjacency, *, hops: bool = False, bottleneck: bool = False, around: bool = False
    ) -> None:
        n, m = len(out.first) - 1, len(out.head)
        self._hops = hops or (not (bottleneck or around) and bool((out.length == 1).all()))
        self._rules = bottleneck, around
        self._dtype = np.float64 if out.length.dtype.kind == "f" and not hops else np.int64
        self.far = no_path(self._dtype)
        first, head, length = side_by_side(out, transpose(out))
        self._arcs = first, head, length[: 0 if self._hops else None].astype(self._dtype)
        room = 0 if self._hops else 2 * m + 2
        self._pool = ScratchPool(partial(_new_scratch, 2 * n, room, self._dtype))
        self.scanned = 0
        self.derived_bytes = sum(array.nbytes for array in self._arcs)
        self.pairs_per_call = 1 + _ARCS_PER_CALL // (1 + n + m)

    def one(self, source: int, target: int) -> Any:
        """The answer for one pair, as a Python number."""
        return self._pool.use(self._one, source, target)

    def many(self, sources: Indices, targets: Indices) -> Lengths:
        """The answers as int64 or float64. Ask for `pairs_per_call` at most, for Ctrl-C's sake."""
        found = np.empty(len(sources), self._dtype)
        self._pool.use(self._run, sources, targets, found)
        return found

    def some(self, sources: Indices, targets: Indices) -> Lengths:
        """With `around`: the answers for as many of the first pairs as take a moment."""
        found = np.full(len(sources), -1, self._dtype)
        self._pool.use(self._run, sources, targets, found)
        return found[found >= 0]

    def prefers_pairs(self, sources: Indices, targets: Indices) -> bool:
        """Whether a search for each target beats one of the whole graph, judging by a sample."""
        before, sample = self.scanned, min(len(sources), len(targets), _SAMPLE)
        for position in range(sample):
            self.one(sources[position], targets[-1 - position])
        return (self.scanned - before) * len(targets) <= sample * len(self._arcs[1]) / 2

    def _one(self, scratch: _PairState, source: int, target: int) -> Any:
        sources, targets = scratch.pair
        sources[0], targets[0] = source, target
        self._run(scratch, sources, targets, scratch.found)
        return scratch.found.item()

    def _run(self, scratch: _PairState, *batch: Any) -> None:
        if self._hops:
            scanned = _breadth_first(*self._arcs[:2], *scratch[:2], self.far, *batch)
        else:
            scanned = _dijkstra(*self._arcs, *scratch[:4], self.far, *self._rules, *batch)
        self.scanned += scanned


@kernel
@steps.completes(steps.PAIR_SEARCH.on(steps.HOPS))
def _breadth_first(
    first: Integers,
    head: Indices,
    distance: Lengths,
    queue: Indices,
    far: Any,
    sources: Indices,
    targets: Indices,
    found: Lengths,
) -> int:
    """Grow the smaller frontier by a whole level, so that the first meeting is the best."""
    n, scanned = len(queue) // 2, 0
    for pair in range(len(found)):
        queue[0], queue[n] = sources[pair], targets[pair] + n
        distance[queue[0]] = distance[queue[n]] = 0
        best = far if sources[pair] != targets[pair] else 0
        # The side in turn has its frontier in queue[low:high], and its twins at `across`.
        low, high, other_low, other_high, across = 0, 1, n, n + 1, n
        while best == far and low < high:
            if high - low > other_high - other_low:
                low, high, other_low, other_high, across = other_low, other_high, low, high, -across
            level_end, there = high, distance[queue[low]] + 1
            while low < level_end and best == far:
                node = np.uint32(queue[low])
                low += 1
                scanned += first[node + 1] - first[node]
                for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                    onward = np.uint32(head[arc])
                    if distance[onward] == far:
                        distance[onward], queue[np.uint64(high)] = there, onward
                        high += 1
                        best = min(best, there + distance[np.uint64(across + head[arc])])
        found[pair] = best
        for position in range(min(high, other_high)):
            distance[np.uint32(queue[position])] = far
        for position in range(n, max(high, other_high)):
            distance[np.uint32(queue[position])] = far
    return scanned


@kernel
@steps.completes(steps.PAIR_SEARCH, "length")
def _dijkstra(
    first: Integers,
    head: Indices,
    length: Lengths,
    distance: Lengths,
    seen: Indices,
    all_keys: Lengths,
    all_items: Integers,
    far: Any,
    bottleneck: bool,
    around: bool,
    sources: Indices,
    targets: Indices,
    found: Lengths,
) -> int:
    """Advance the side with the smaller heap, until no meeting can beat the best one."""
    n, half, scanned = len(seen) // 2, len(all_keys) // 2, 0
    for pair in range(len(found)):
        seen[0] = all_items[0] = sources[pair]
        seen[1] = all_items[half] = targets[pair] + n
        distance[seen[0]] = distance[seen[1]] = all_keys[0] = all_keys[half] = 0
        best = far if sources[pair] != targets[pair] else 0
        count, size, other_size, base, across = 2, 1, 1, 0, n
        while size and join(all_keys[0], all_keys[half], bottleneck) < best:
            lead = size - other_size
            if around:  # else each edge of an apex would have all the others scanned
                ours, theirs = all_items[base], all_items[half - base]
                lead += first[ours + 1] - first[ours] - first[theirs + 1] + first[theirs]
            if lead > 0:
                size, other_size, base, across = other_size, size, half - base, -across
            keys, items = all_keys[base:], all_items[base:]
            here, node = keys[0], items[0]
            heap_drop(keys, items, size)
            size -= 1
            if here > distance[node]:
                continue
            scanned += first[node + 1] - first[node]
            is_end = around and node == seen[np.uint32(across < 0)]
            banned = seen[np.uint32(across > 0)] - across if is_end else -1
            for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                onward, there = np.uint32(head[arc]), join(here, length[arc], bottleneck)
                if there < distance[onward] and head[arc] != banned:
                    if distance[onward] == far:
                        seen[count] = onward
                        count += 1
                    distance[onward] = there
                    heap_push(keys, items, size, there, np.int64(onward))
                    size += 1
                    best = min(best, join(there, distance[across + head[arc]], bottleneck))
        found[pair] = best
        for position in range(count):
            distance[seen[position]] = far
        if around and scanned > _ARCS_PER_CALL:
            break
    return scanned
