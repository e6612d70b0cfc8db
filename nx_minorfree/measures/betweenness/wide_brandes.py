"""Brandes's algorithm in Python, for weights that span more magnitudes than 64 bits hold.

No single tolerance suits such weights. So each arc has an error of its own, and two paths tie if
they differ by no more than the errors of the arcs that they do not share.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.measures.betweenness.brandes import Demand, Traffic
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.parallel.pool import checkpoint


class WideArcs(NamedTuple):
    """An `Adjacency` as lists, with the error of each length."""

    first: list[int]
    head: list[int]
    length: list[int]
    error: list[int]

    @classmethod
    def of(cls, arcs: Adjacency, error: Array) -> "WideArcs":
        return cls(*(array.tolist() for array in (*arcs, error)))


class _Label(NamedTuple):
    """A node's place in a tree of shortest paths."""

    distance: int
    node: int
    parent: int
    error: int  # of the distance


def wide_brandes(
    arcs: Adjacency,
    error: Array,
    sources: Indices,
    demand: Demand,
    limit: int,
    faded: Callable[[int], float] | None = None,
) -> Traffic:
    """Like `brandes`, for lengths and errors that are Python ints. Lengths must be positive."""
    lists = WideArcs.of(arcs, error)
    traffic = Traffic(np.zeros(len(lists.first) - 1), np.zeros(len(lists.head)))
    for source in sources.tolist():
        checkpoint()
        tree, tight = tight_from(lists, limit, source)
        paths, onward = dict.fromkeys(tree, 0) | {source: 1}, dict.fromkeys(tree, 0.0)
        for tail, _, head in tight:
            paths[head] += paths[tail]
        for tail, arc, head in reversed(tight):
            factor = faded(tree[head].distance) if faded else 1
            arriving = onward[head] + demand.source[source] * demand.target[head] * factor
            flow = arriving * (paths[tail] / paths[head])
            traffic.along[arc] += flow
            onward[tail] += flow
        del onward[source]
        traffic.through[list(onward)] += list(onward.values())
    return traffic


def tight_from(
    arcs: WideArcs, limit: int, source: int
) -> tuple[dict[int, _Label], list[tuple[int, int, int]]]:
    """One search's labels, and its tight arcs."""
    tree = _shortest_paths(arcs, source, limit)
    return tree, _tight_arcs(arcs, tree)


def _shortest_paths(arcs: WideArcs, source: int, limit: int) -> dict[int, _Label]:
    """The label of each node within the limit, the nearest first."""
    tree: dict[int, _Label] = {}
    heap = [_Label(0, source, source, 0)]
    while heap:
        here, node, _, error = label = heappop(heap)
        if tree.setdefault(node, label) is label:
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                head, there = arcs.head[arc], here + arcs.length[arc]
                if head not in tree and there <= limit:
                    heappush(heap, _Label(there, head, node, error + arcs.error[arc]))
    return tree


def _tight_arcs(arcs: WideArcs, tree: dict[int, _Label]) -> list[tuple[int, int, int]]:
    """The tail, number and head of each arc that ends a shortest path, by the tails' distances."""
    tight = []
    for tail in tree.values():
        for arc in range(arcs.first[tail.node], arcs.first[tail.node + 1]):
            if (head := tree.get(arcs.head[arc])) is None:
                continue
            excess = tail.distance + arcs.length[arc] - head.distance
            error = tail.error + arcs.error[arc] + head.error
            may_tie = excess <= error and 2 * excess < arcs.length[arc]  # so no cycle is tight
            if not excess or (
                may_tie and excess <= error - 2 * _last_shared(tree, tail, head).error
            ):
                tight.append((tail.node, arc, head.node))
    return tight


def _last_shared(tree: dict[int, _Label], first: _Label, second: _Label) -> _Label:
    """Where the paths to two nodes part."""
    while first is not second:
        first, second = min(first, second), tree[max(first, second).parent]
    return first
