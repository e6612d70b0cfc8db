"""Bridges: the pairs of neighbours that nothing else connects, even against the arcs."""

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs
from nx_minorfree.graph.topology import Topology
from nx_minorfree.runtime.arrays import Flags, Indices, Integers
from nx_minorfree.runtime.jit.kernels import kernel


def bridge_arcs(topology: Topology) -> Flags:
    """By arc: whether it belongs to a bridge."""
    tail, head, n = topology.tail, topology.head, topology.n
    both = from_arcs(n, ends := np.append(tail, head), np.append(head, tail), ends)
    parent, order, low = np.full((3, n), -1, np.int32)
    _search_depth_first(both, both.first[:-1].copy(), parent, order, low)
    cut_from = np.where(low == order, parent, -1)
    return np.asarray((cut_from[head] == tail) | (cut_from[tail] == head))


@kernel
def _search_depth_first(
    arcs: Adjacency, next_arc: Integers, parent: Indices, order: Indices, low: Indices
) -> None:
    """`low` is the earliest place in the `order` that a subtree touches by another edge."""
    count = 0
    for root in range(len(parent)):
        node = root if order[root] < 0 else -1
        while node >= 0:
            if order[node] < 0:
                order[node] = low[node] = count
                count += 1
            if next_arc[node] == arcs.first[node + 1]:
                if parent[node] >= 0:
                    low[parent[node]] = min(low[parent[node]], low[node])
                node = parent[node]
                continue
            other = arcs.head[next_arc[node]]
            next_arc[node] += 1
            if order[other] < 0:
                parent[other], node = node, other
            elif other != parent[node]:
                low[node] = min(low[node], order[other])
