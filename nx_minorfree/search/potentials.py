"""Potentials that turn negative lengths into ones of at least 0 with the same shortest paths."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, UnsupportedWeightError
from nx_minorfree.runtime.arrays import Flags, Indices, Integers
from nx_minorfree.runtime.jit.kernels import kernel

_ARCS_PER_CALL = 2**23
_CYCLE, _OVERFLOW = 1, 2


class _Relaxation(NamedTuple):
    """A tree of shortest paths from an extra node n, as a ring in pre-order, and a queue."""

    potential: Integers
    following: Indices
    preceding: Indices
    depth: Indices  # 0 for the root, and for a node that is out of the tree
    queue: Indices  # a ring too
    queued: Flags
    cursor: Integers  # the queue's front and size, and the last arc looked at


def potentials(metric: Metric, length: Integers) -> Integers:
    """Each node's least distance from any node, under integer lengths for the metric's arcs."""
    n = metric.n
    ring = np.arange(n + 1, dtype=np.int32)
    search = _Relaxation(
        potential=np.zeros(n, np.int64),
        following=np.roll(ring, -1),
        preceding=np.roll(ring, 1),
        depth=(ring < n).astype(np.int32),
        queue=ring[:n],
        queued=np.ones(n, bool),
        cursor=np.array([0, n, 0]),
    )
    while search.cursor[1]:
        if fault := _relax(metric.topology.arcs(length), search):
            edge = metric.topology.ends(int(search.cursor[2]))
            if fault == _CYCLE:
                raise nx.NetworkXUnbounded(f"Negative cycle detected, through edge {edge!r}.")
            raise UnsupportedWeightError(
                f"distances through edge {edge!r} fall below -2**62",
                "scale the weights down, or use NetworkX",
            )
    return search.potential


@kernel
def _relax(arcs: Adjacency, search: _Relaxation) -> int:
    """Bellman and Ford's method with Tarjan's rule: an improved node's subtree leaves the tree.

    That skips labels which are about to improve, and finds a negative cycle as it closes.
    """
    potential, following, preceding, depth, queue, queued, cursor = search
    n, budget = len(queue), _ARCS_PER_CALL
    while cursor[1] and budget > 0:
        node = queue[cursor[0]]
        queued[node] = False
        cursor[0], cursor[1] = (cursor[0] + 1) % n, cursor[1] - 1
        if depth[node] == 0:
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            head, there = arcs.head[arc], potential[node] + arcs.length[arc]
            budget -= 1
            if there >= potential[head]:
                continue
            cursor[2] = arc
            if head == node:
                return _CYCLE
            if depth[head]:
                below = following[head]
                while depth[below] > depth[head]:
                    if below == node:
                        return _CYCLE
                    depth[below] = 0
                    below = following[below]
                following[preceding[head]], preceding[below] = below, preceding[head]
            if there < -LARGEST_DISTANCE:
                return _OVERFLOW
            potential[head], depth[head] = there, depth[node] + 1
            following[head], preceding[head] = following[node], node
            preceding[following[node]] = head
            following[node] = head
            if not queued[head]:
                queue[(cursor[0] + cursor[1]) % n], queued[head] = head, True
                cursor[1] += 1
    return 0
