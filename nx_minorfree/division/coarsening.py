"""Coarse views of a cell: its nodes gathered in clusters, and the graph between the clusters."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array, Indices, Unsigned
from nx_minorfree.runtime.jit.kernels import int64, kernel, uint32

_NONE = -1


class Coarse(NamedTuple):
    """A simple symmetric graph whose nodes stand for disjoint sets of a cell's positions."""

    size: Indices  # (count,) how many positions each node stands for
    first: Unsigned  # (count + 1,) a node's arcs are first[node] to first[node + 1] - 1
    neighbour: Unsigned
    weight: Array  # float32 by arc: the total of the cell's edges that it stands for

    def total_weight(self) -> float:
        """The weight of all edges, each of which is two arcs."""
        return float(self.weight[: self.first[-1]].sum(dtype=np.float64)) / 2


def contract(graph: Skeleton, low: int, owner: Indices) -> Coarse:
    """The graph in which node `owner[i]` stands for position `low + i` of a run.

    An edge weighs the reciprocal of its ends' larger degree. It is nodes that will be cut, and
    one node covers all its edges, so an apex's edges together weigh no more than any other node's.
    """
    count = int(owner.max()) + 1
    arcs = int(graph.end[low + len(owner) - 1] - graph.begin[low])
    room = min(arcs, count * count)
    coarse = Coarse(
        size=np.zeros(count, np.int32),
        first=np.zeros(count + 1, np.uint32),
        neighbour=np.empty(room, np.uint32),
        weight=np.empty(room, np.float32),
    )
    latest, earlier = np.full(count, _NONE, np.int32), np.empty(len(owner), np.int32)
    _contract(graph, low, owner, latest, earlier, np.full(count, _NONE, np.int64), coarse)
    return coarse


def clusters(graph: Coarse, largest: int) -> Indices:
    """Number each node's cluster, from 0. Nodes join only up to a total size of `largest`."""
    count = len(graph.size)
    cluster, waiting = np.full(count, _NONE, np.int32), np.full(count + 1, _NONE, np.int32)
    _gather(
        graph, largest, np.zeros(count, np.int32), np.zeros(count, np.float32), waiting, cluster
    )
    return cluster


@kernel
def _contract(
    graph: Skeleton,
    low: int,
    owner: Indices,
    latest: Indices,
    earlier: Indices,
    arc_to: Array,
    coarse: Coarse,
) -> None:
    """`latest` and `earlier` chain each node's members; `arc_to` holds the last arc to a node."""
    for member in range(len(owner)):
        node = owner[member]
        earlier[member], latest[node] = latest[node], member
        coarse.size[node] += 1
    used = 0
    for node in range(len(latest)):
        start, member = used, latest[node]
        while member != _NONE:
            begin, end = graph.begin[uint32(low + member)], graph.end[uint32(low + member)]
            for arc in range(begin, end):
                position = graph.neighbour[arc]
                other = uint32(owner[uint32(position - low)])
                if other == node:
                    continue
                if arc_to[other] < start:
                    arc_to[other] = used
                    coarse.neighbour[used], coarse.weight[used] = other, 0
                    used += 1
                degree = max(end - begin, graph.end[position] - graph.begin[position])
                coarse.weight[uint32(arc_to[other])] += np.float32(1) / np.float32(uint32(degree))
            member = earlier[member]
        coarse.first[node + 1] = used


@kernel
def _gather(
    graph: Coarse, largest: int, total: Indices, pull: Array, waiting: Indices, cluster: Indices
) -> None:
    """Let each node that is still alone join the neighbour or cluster that suits it best.

    `total` is each cluster's size, and `pull` the weight from the current node to it.
    """
    count = 0
    for node in range(len(cluster)):
        if cluster[node] != _NONE:
            continue
        arcs = range(graph.first[node], graph.first[node + 1])
        room = largest - graph.size[node]
        for arc in arcs:
            if cluster[graph.neighbour[arc]] != _NONE:
                pull[cluster[graph.neighbour[arc]]] += graph.weight[arc]
        partner, best = _NONE, 0.0
        for arc in arcs:
            other = int64(graph.neighbour[arc])
            size, weight = graph.size[other], graph.weight[arc]
            if cluster[other] != _NONE:
                size, weight = total[cluster[other]], pull[cluster[other]]
                pull[cluster[other]] = 0
            if size <= room and weight > best * size:
                partner, best = other, weight / size
        if partner == _NONE:
            # Leaves of a full apex pair up with one another, and so do nodes without neighbours.
            apex = int64(graph.neighbour[arcs.start]) if len(arcs) else len(cluster)
            other, waiting[apex] = waiting[apex], node
            fits = other != _NONE and total[cluster[other]] <= room
            partner = other if fits else node
        if cluster[partner] == _NONE:
            cluster[partner], total[count] = count, graph.size[partner]
            count += 1
        if partner != node:
            cluster[node] = cluster[partner]
            total[cluster[node]] += graph.size[node]
