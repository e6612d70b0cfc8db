"""The fallback for any graph: a compiled search from every node."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers
from nx_minorfree.runtime.bits import count_bits
from nx_minorfree.runtime.jit import kernel, uint32
from nx_minorfree.runtime.jobs import Workers
from nx_minorfree.runtime.memo import Memo
from nx_minorfree.runtime.pool import checkpoint, run_all, spans
from nx_minorfree.runtime.progress import Progress
from nx_minorfree.search.single_source import Reached, Searcher, search

_TASKS = 64
_WORD = 64  # searches that advance together, one bit each
_SMALL_TASK = 2**20  # nodes and arcs visited; less is not worth a task of its own


def search_bytes(snapshot: Snapshot) -> int:
    """The memory of one task, with the results that wait to be combined."""
    return 200 * snapshot.n + 20 * snapshot.m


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


def _node_spans(n: int, m: int) -> list[tuple[tuple[int, int], int]]:
    words = max(n // _TASKS, _SMALL_TASK // (n + m + 1)) // _WORD + 1
    return [(span, span[1] - span[0]) for span in spans(n, words * _WORD) or [(0, 0)]]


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
        return _node_spans(self._snapshot.n, self._snapshot.m)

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
    """Searches backwards from 64 targets at once, so that a word's bits are counted, not read."""

    into: Adjacency
    title = "searching"

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        return _node_spans(len(self.into.first) - 1, len(self.into.head))

    def run(self, span: tuple[int, int], progress: Progress) -> HopFigures:
        n = len(self.into.first) - 1
        figures = HopFigures(*(np.zeros(n, kind) for kind in (int, int, int, float)))
        queues = np.empty((2, n + 1), np.int32)
        for low in range(*span, _WORD):
            checkpoint()
            high = min(low + _WORD, span[1])
            _search_word(self.into, low, high, np.zeros((n, 3), np.int64), queues, figures)
            progress.advance(high - low)
        return figures

    @staticmethod
    def combine(first: HopFigures, second: HopFigures) -> HopFigures:
        total, reached = first.total + second.total, first.reached + second.reached
        farthest = np.maximum(first.farthest, second.farthest)
        return HopFigures(farthest, total, reached, first.reciprocal + second.reciprocal)


@kernel
def _search_word(
    into: Adjacency, low: int, high: int, bits: Array, queues: Indices, figures: HopFigures
) -> None:
    """A node's `bits` are the targets that it found at even hops, at odd hops, and in all."""
    size = high - low
    for target in range(low, high):
        bits[target, 0] = bits[target, 2] = 1 << (target - low)
        queues[0, target - low] = target
    hops = 0
    while size:
        now, then, found = hops & 1, ~hops & 1, 0
        inverse = 1 / hops if hops else 0.0
        for place in range(size):
            node = uint32(queues[now, place])
            news, bits[node, now] = bits[node, now], 0
            count = count_bits(news)
            figures.farthest[node] = max(figures.farthest[node], hops)
            figures.total[node] += count * hops
            figures.reached[node] += count
            figures.reciprocal[node] += count * inverse
            for arc in range(into.first[node], into.first[node + 1]):
                other = uint32(into.head[arc])
                fresh = news & ~bits[other, 2]
                queues[then, found] = other
                found += (fresh != 0) & (bits[other, then] == 0)
                bits[other, then] |= fresh
                bits[other, 2] |= fresh
        size, hops = found, hops + 1
