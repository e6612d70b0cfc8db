"""The fallback for any graph: a compiled search from every node."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, aligned_empty
from nx_minorfree.runtime.jit import int64, kernel, uint32, uint64
from nx_minorfree.runtime.jobs import Workers
from nx_minorfree.runtime.memo import Memo
from nx_minorfree.runtime.pool import checkpoint, run_all, spans
from nx_minorfree.runtime.progress import Progress
from nx_minorfree.search.single_source import Reached, Searcher, search

_TASKS = 64
_TOGETHER = 256  # breadth-first searches, with one bit of a vector each
_SMALL_TASK = 2**20  # nodes and arcs visited; less is not worth a task of its own


def search_bytes(snapshot: Snapshot) -> int:
    """The memory of one task, with the results that wait to be combined."""
    return (280 if snapshot.has_unit_lengths else 200) * snapshot.n + 20 * snapshot.m


def fit_searches(snapshot: Snapshot, workers: Workers) -> None:
    """Make sure that the workers' searches fit the memory limit."""
    workers.fit(search_bytes(snapshot), f"a search of {snapshot.n:,} nodes")


def search_some(
    snapshot: Snapshot,
    sources: Indices,
    measure: Callable[[Reached], Any],
    workers: Workers,
    limit: Any = None,
) -> dict[int, Any]:
    """Like `SearchJob` for a few sources, on this machine."""
    values = run_all(lambda v: measure(search(snapshot, [v], limit)), sources, workers.threads)
    return dict(zip(sources.tolist(), values, strict=True))


def _node_spans(n: int, m: int, together: int) -> list[tuple[tuple[int, int], int]]:
    groups = max(n // _TASKS, _SMALL_TASK // (n + m + 1)) // together + 1
    return [(span, span[1] - span[0]) for span in spans(n, groups * together) or [(0, 0)]]


class SearchJob:
    """Applies `measure`, which must pickle, to each node's search. The result is by node."""

    title = "searching"

    def __init__(
        self, snapshot: Snapshot, measure: Callable[[Reached], Any], limit: Any = None
    ) -> None:
        # The user's nodes stay behind: they may not pickle.
        self._snapshot = replace(
            snapshot, nodes=tuple(range(snapshot.n)), memo=Memo(), topology_memo=Memo()
        )
        self._measure, self._limit = measure, limit

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        return _node_spans(self._snapshot.n, self._snapshot.m, 64)

    def run(self, span: tuple[int, int], progress: Progress) -> dict[int, Any]:
        searcher, values = Searcher(self._snapshot), {}
        for source in range(*span):
            checkpoint()
            values[source] = self._measure(searcher.search([source], self._limit))
            progress.advance()
        return values

    @staticmethod
    def combine(first: dict[int, Any], second: dict[int, Any]) -> dict[int, Any]:
        return first | second


class HopFigures(NamedTuple):
    """By source, over some of the targets."""

    farthest: Integers
    total: Integers
    reached: Integers
    reciprocal: Floats


@dataclass(frozen=True)
class HopSearchJob:
    """Searches backwards from 256 targets at once, so that bits are counted, not read."""

    into: Adjacency
    title = "searching"

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        return _node_spans(len(self.into.first) - 1, len(self.into.head), _TOGETHER)

    def run(self, span: tuple[int, int], progress: Progress) -> HopFigures:
        n = len(self.into.first) - 1
        figures = HopFigures(*(np.zeros(n, kind) for kind in (int, int, int, float)))
        queues, bits = np.empty((2, n + 1), np.int32), aligned_empty(12 * n, np.int64)
        for low in range(*span, _TOGETHER):
            checkpoint()
            high, bits[:] = min(low + _TOGETHER, span[1]), 0
            _search_together(self.into, low, high, bits, np.zeros(n, np.int32), queues, figures)
            progress.advance(high - low)
        return figures

    @staticmethod
    def combine(first: HopFigures, second: HopFigures) -> HopFigures:
        total, reached = first.total + second.total, first.reached + second.reached
        farthest = np.maximum(first.farthest, second.farthest)
        return HopFigures(farthest, total, reached, first.reciprocal + second.reciprocal)


@kernel
def _search_together(
    into: Adjacency,
    low: int,
    high: int,
    bits: Integers,
    queued: Indices,
    queues: Indices,
    figures: HopFigures,
) -> None:
    """A node has three vectors of `bits`: the targets that it found at even hops, odd, and all."""
    size, hops, shape = high - low, 0, lanes.four()
    for target in range(low, high):
        word = 12 * target + (target - low) // 64
        bits[word] = bits[word + 8] = 1 << (target - low) % 64
        queues[0, target - low] = target
    while size:
        now, then, found = hops & 1, ~hops & 1, 0
        inverse = 1 / hops if hops else 0.0
        for place in range(size):
            node = uint32(queues[now, place])
            news = lanes.load_as(shape, bits, 12 * int64(node) + 4 * now)
            lanes.store(bits, 12 * int64(node) + 4 * now, lanes.fill(news, 0))
            count = lanes.bit_count(news)
            figures.farthest[node] = max(figures.farthest[node], hops)
            figures.total[node] += count * hops
            figures.reached[node] += count
            figures.reciprocal[node] += count * inverse
            for arc in range(uint64(into.first[node]), uint64(into.first[node + 1])):
                other = uint32(into.head[arc])
                coming, seen = 12 * int64(other) + 4 * then, 12 * int64(other) + 8
                fresh = lanes.bit_and(news, lanes.bit_xor(lanes.load_as(shape, bits, seen), -1))
                lanes.store(bits, coming, lanes.bit_or(lanes.load_as(shape, bits, coming), fresh))
                lanes.store(bits, seen, lanes.bit_or(lanes.load_as(shape, bits, seen), fresh))
                joins = lanes.any_set(fresh) & (queued[other] <= hops)
                queues[then, found], found = other, found + joins
                queued[other] = hops + 1 if joins else queued[other]
        size, hops = found, hops + 1
