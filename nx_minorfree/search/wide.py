"""Dijkstra's search in Python's own arithmetic, for distances that 64 bits do not hold."""

import heapq
from itertools import count
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import arcs_out_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.runtime.parallel.pool import checkpoint

_NODES_PER_CHECK = 2**14


def search_on(
    metric: Metric, nodes: Indices, distances: list[Any], limit: Any, target: int
) -> list[tuple[int, Any, int]]:
    """Go on with a search that has settled `nodes`, in that order, at these distances.

    Returns each further node, its distance and its last arc, in NetworkX's order: the arcs that
    leave the settled nodes enter the heap in the order in which NetworkX met them.
    """
    first, head, _ = metric.out
    length = metric.python_lengths()
    done = set(nodes.tolist())
    best: dict[int, Any] = {}
    heap: list[tuple[Any, int, int, int]] = []
    turn = count()

    def relax(here: Any, arc: int) -> None:
        node = head.item(arc)
        if node not in done:
            there = here + length[arc]
            if there <= limit and (node not in best or there < best[node]):
                best[node] = there
                heapq.heappush(heap, (there, next(turn), node, arc))

    arcs, position = arcs_out_of(first, nodes)
    leaving = ~np.isin(head[arcs], nodes)
    for tail, arc in zip(position[leaving].tolist(), arcs[leaving].tolist(), strict=True):
        relax(distances[tail], arc)

    found: list[tuple[int, Any, int]] = []
    while heap and target not in done:
        here, _, node, via = heapq.heappop(heap)
        if node not in done:
            done.add(node)
            found.append((node, here, via))
            for arc in range(first.item(node), first.item(node + 1)):
                relax(here, arc)
            if len(found) % _NODES_PER_CHECK == 0:
                checkpoint()
    return found
