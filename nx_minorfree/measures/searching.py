"""The fallback for any graph: a compiled search from every node."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.topology import Topology
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, aligned_empty
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import memory_limit
from nx_minorfree.runtime.simd import lanes
from nx_minorfree.search.single_source import Reached, Searcher

_SECONDS, _HOP_SECONDS, _ROUND_SECONDS = 2.5e-8, 8e-9, 4e-9  # for each node and arc
_TASKS = 64
TOGETHER = 512  # breadth-first searches, with one bit of a vector each
_ALWAYS_ALL = TOGETHER  # with so few nodes, a choice would not repay reversing the arcs
_SMALL_TASK = 2**20  # nodes and arcs visited; less is not worth a task of its own


def search_bytes(metric: Metric, together: bool = False) -> int:
    """The memory of one task, with the results that wait to be combined."""
    return (300 if together else 200) * metric.n + 20 * metric.m


def search_seconds(metric: Metric) -> float:
    """About what one search takes."""
    return (_HOP_SECONDS if metric.has_unit_lengths else _SECONDS) * (metric.n + metric.m)


def together_seconds(metric: Metric) -> float:
    """About what a `HopSearchJob` takes on one core, if the graph is as wide as a mesh."""
    rounds = metric.n / TOGETHER * math.sqrt(metric.n)
    return _ROUND_SECONDS * rounds * (metric.n + metric.m)


def can_search_together(metric: Metric) -> bool:
    """Whether a `HopSearchJob` applies, and fits the memory limit."""
    return metric.has_unit_lengths and search_bytes(metric, True) <= memory_limit()


def _node_spans(n: int, m: int, together: int) -> list[tuple[tuple[int, int], int]]:
    groups = max(n // _TASKS, _SMALL_TASK // (n + m + 1)) // together + 1
    return [(span, span[1] - span[0]) for span in spans(n, groups * together) or [(0, 0)]]


class SearchJob:
    """Applies `measure`, which must pickle, to each node's search. The result is by node."""

    title = "searching"

    def __init__(
        self, metric: Metric, measure: Callable[[Reached], Any], limit: Any = None
    ) -> None:
        # The user's nodes stay behind: they may not pickle.
        topology = Topology(tuple(range(metric.n)), metric.topology.first, metric.topology.head)
        self._metric = replace(metric, topology=topology)
        self._measure, self._limit = measure, limit

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        return _node_spans(self._metric.n, self._metric.m, 64)

    def run(self, span: tuple[int, int], progress: Progress) -> dict[int, Any]:
        searcher, values = Searcher(self._metric), {}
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
    """Searches backwards from 512 targets at once, so that bits are counted, not read.

    A round visits the nodes beside those that have news, or if these are many, simply all nodes.
    """

    out: Adjacency
    into: Adjacency  # not used if `many` is 0
    many: int
    title = "searching"

    @classmethod
    def of(cls, metric: Metric) -> "HopSearchJob":
        if metric.n <= _ALWAYS_ALL:
            return cls(metric.out, metric.out, 0)
        return cls(metric.out, metric.into, metric.n // 4)

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        return _node_spans(len(self.out.first) - 1, len(self.out.head), TOGETHER)

    def run(self, span: tuple[int, int], progress: Progress) -> HopFigures:
        n = len(self.out.first) - 1
        figures = HopFigures(*(np.zeros(n, kind) for kind in (int, int, int, float)))
        lists, bits = np.empty((3, n + 1), np.int32), aligned_empty(16 * n, np.int64)
        for low in range(*span, TOGETHER):
            checkpoint()
            high, bits[:], lists[:] = min(low + TOGETHER, span[1]), 0, 0
            _search_together(self.out, self.into, self.many, low, high, bits, *lists, figures)
            progress.advance(high - low)
        return figures

    @staticmethod
    def combine(first: HopFigures, second: HopFigures) -> HopFigures:
        total, reached = first.total + second.total, first.reached + second.reached
        farthest = np.maximum(first.farthest, second.farthest)
        return HopFigures(farthest, total, reached, first.reciprocal + second.reciprocal)


@kernel
@steps.completes(steps.HOP_SEARCHES)
def _search_together(
    out: Adjacency,
    into: Adjacency,
    many: int,
    low: int,
    high: int,
    bits: Integers,
    news: Indices,
    visits: Indices,
    listed: Indices,
    figures: HopFigures,
) -> None:
    """A node has two vectors of `bits`: the targets that it reaches by even rounds, and by odd."""
    n, changed, hops = len(figures.total), high - low, 0
    for target in range(low, high):
        bits[16 * target + (target - low) // 64] = 1 << (target - low) % 64
        news[target - low] = target
        figures.reached[target] += 1
    while changed:
        then, now, hops = 8 * (hops & 1), 8 * (~hops & 1), hops + 1
        everyone, inverse = changed >= many, 1 / hops
        size = n if everyone else _beside(into, news[:changed], hops, listed, visits)
        changed = 0
        for place in range(size):
            node = uint32(place if everyone else visits[place])
            known = found = lanes.load(bits, 16 * int64(node) + then)
            for arc in range(uint64(out.first[node]), uint64(out.first[node + 1])):
                theirs = lanes.load(bits, 16 * int64(out.head[arc]) + then)
                found = lanes.bit_or(found, theirs)
            lanes.store(bits, 16 * int64(node) + now, found)
            count = lanes.bit_count(lanes.bit_xor(found, known))
            figures.farthest[node] = max(figures.farthest[node], hops * (count > 0))
            figures.total[node] += count * hops
            figures.reached[node] += count
            figures.reciprocal[node] += count * inverse
            news[uint32(changed)] = node
            changed += count > 0


@inlined
def _beside(into: Adjacency, nodes: Indices, turn: int, listed: Indices, visits: Indices) -> int:
    """List some nodes and those with an arc to them, each once. Returns how many they are."""
    size = len(nodes)
    for place, node in enumerate(nodes):
        visits[place], listed[node] = node, turn
    for node in nodes:
        for arc in range(uint64(into.first[node]), uint64(into.first[node + 1])):
            other = visits[uint32(size)] = uint32(into.head[arc])
            size += listed[other] < turn
            listed[other] = turn
    return size
