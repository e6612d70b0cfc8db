"""Queue-based Bellman–Ford with NetworkX's distances, bit for bit, and NetworkX's order.

The order of the result is the order in which nodes get their first distance, so it depends on
every shortcut that the search takes. Like NetworkX, it skips a node while one that precedes it on
a shortest path is queued, and stops when an improvement comes back to the arc that started it.
"""

import sys
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, UnsupportedWeightError
from nx_minorfree.runtime.arrays import Flags, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.search.trees import Forest, forest_of

_STEPS_PER_CALL = 2**24  # about a tenth of a second
_FINISHED, _PAUSED, _NEGATIVE_CYCLE = range(3)
# Columns by node. VERSION dates its distance; LAST heads the list of arcs on shortest paths in.
_VERSION, _QUEUED, _TURNS, _PARENT, _ORIGIN_TAIL, _ORIGIN_HEAD, _LAST, _IS_FLOAT = range(8)
# Columns by arc: the version of its head for which it is listed, its tail and the arc before it.
_LISTED, _TAIL, _EARLIER = range(3)


class _State(NamedTuple):
    order: Indices  # (n,)
    queue: Indices  # (n,) a ring
    distance: Lengths  # (n,)
    by_node: Integers  # (n, 8)
    by_arc: Integers  # (m, 3)
    cursor: Integers  # the queue's start and size, the number of nodes found, the last version


def bellman_ford_step(metric: Metric) -> steps.Step:
    """What a search of the metric must have compiled."""
    return steps.BELLMAN_FORD.on(metric.length.dtype)


def bellman_ford(metric: Metric, source: int) -> tuple[Indices, list[Any]]:
    """The nodes that `source` reaches and their distances, or NetworkXUnbounded."""
    floor = lowest_distance(metric)
    if (wide := metric.memo.get("wide graph", lambda: _wide_graph(metric))) is not None:
        found = nx.single_source_bellman_ford_path_length(wide, source, backend="networkx")
        return np.fromiter(found, np.int32, len(found)), list(found.values())
    return _states(metric).use(_search, metric, source, floor)[:2]


def bellman_ford_forest(metric: Metric, source: int) -> Forest | None:
    """NetworkX's paths to those nodes; None if they might need Python's ints."""
    floor = lowest_distance(metric)
    if metric.memo.get("wide graph", lambda: _wide_graph(metric)) is not None:
        return None
    nodes, _, parents = _states(metric).use(_search, metric, source, floor)
    parents[0] = source
    forest = forest_of(metric.n, nodes, parents)
    return None if forest.roots().any() else forest  # rounding can close a cycle of parents


def _states(metric: Metric) -> ScratchPool[_State]:
    make = partial(_new_state, metric.n, metric.m, metric.length.dtype)
    return metric.memo.get(_State, lambda: ScratchPool(make))


def _search(
    state: _State, metric: Metric, source: int, floor: Any
) -> tuple[Indices, list[Any], Indices]:
    state.order[0] = state.queue[0] = source
    state.distance[source] = 0
    version = state.cursor[3] + 1  # never reused, so `by_arc` needs no cleaning
    state.by_node[source] = version, 1, 0, -1, -1, -1, -1, 0
    state.cursor[:] = 0, 1, 1, version
    is_float = np.empty(0, bool) if metric.is_float is None else metric.is_float
    while (outcome := _relax(metric.out, is_float, floor, state)) == _PAUSED:
        checkpoint()
    if outcome == _NEGATIVE_CYCLE:
        raise nx.NetworkXUnbounded("Negative cycle detected.")
    nodes = state.order[: state.cursor[2]].copy()
    values = state.distance[nodes].tolist()
    if metric.has_float_lengths:
        for position in np.flatnonzero(state.by_node[nodes, _IS_FLOAT] == 0).tolist():
            values[position] = int(values[position])
    parents = state.by_node[nodes, _PARENT].astype(np.int32)
    state.by_node[nodes] = 0
    return nodes, values, parents


def _wide_graph(metric: Metric) -> Any:
    """The numbered arcs as a NetworkX graph, if paths might need Python's ints; else None.

    Here even a path that is too long to be a shortest one decides the order of the result.
    """
    if metric.exact is None and (
        metric.has_float_lengths or _path_bound(np.abs(metric.length), metric.n) <= LARGEST_DISTANCE
    ):
        return None
    graph = nx.DiGraph()
    graph.add_nodes_from(range(metric.n))
    columns = metric.topology.tail, metric.out.head, metric.python_lengths()
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in columns), strict=True))
    return graph


def _path_bound(size: Lengths, n: int) -> float:
    with np.errstate(over="ignore"):
        return min(float(size.sum(dtype=float)), float(size.max(initial=0)) * n) * (1 + 1e-6)


def _new_state(n: int, m: int, dtype: Any) -> _State:
    return _State(
        order=np.empty(n, np.int32),
        queue=np.empty(n, np.int32),
        distance=np.empty(n, dtype),
        by_node=np.zeros((n, 8), np.int64),
        by_arc=np.zeros((m, 3), np.int64),
        cursor=np.zeros(4, np.int64),
    )


def lowest_distance(metric: Metric) -> Any:
    """A number that no path's length is below, or UnsupportedWeightError if one might overflow.

    Stopping there keeps a negative cycle from overflowing.
    """
    return metric.memo.get("lowest distance", lambda: _lowest_distance(metric))


def _lowest_distance(metric: Metric) -> Any:
    length = metric.length
    bound = _path_bound(-length[length < 0], metric.n)
    limit = sys.float_info.max / 4 if metric.has_float_lengths else LARGEST_DISTANCE
    if bound > limit:
        arc = int(length.argmin())
        raise UnsupportedWeightError(
            f"edge {metric.topology.ends(arc)!r} weighs {length[arc].item()!r}, and distances "
            f"might overflow past {-limit:.3g}",
            "scale the weights down, or use NetworkX",
        )
    return length.dtype.type(-bound)


@kernel
@steps.completes(steps.BELLMAN_FORD, "arcs.length")
def _relax(arcs: Adjacency, is_float: Flags, floor: Any, state: _State) -> int:
    order, queue, distance, by_node, by_arc, cursor = state
    n = len(order)
    scanned = 0
    while cursor[1] > 0:
        if scanned > _STEPS_PER_CALL:
            return _PAUSED
        node = queue[cursor[0]]
        cursor[0] = (cursor[0] + 1) % n
        cursor[1] -= 1
        by_node[node, _QUEUED] = 0
        listed = by_node[node, _LAST]
        while listed >= 0 and not by_node[by_arc[listed, _TAIL], _QUEUED]:
            listed = by_arc[listed, _EARLIER]
        if listed >= 0:
            continue
        here = distance[node]
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            scanned += 1
            head, there = arcs.head[arc], here + arcs.length[arc]
            unseen = by_node[head, _VERSION] == 0
            if unseen and there == np.inf:  # to this method of NetworkX's, that is no path
                continue
            if unseen or there < distance[head]:
                tail, origin = by_node[node, _ORIGIN_TAIL], by_node[node, _ORIGIN_HEAD]
                if (head == tail) | (head == origin) | (there < floor):
                    return _NEGATIVE_CYCLE
                if unseen or by_node[head, _PARENT] != node:
                    tail, origin = node, head
                by_node[head, _ORIGIN_TAIL], by_node[head, _ORIGIN_HEAD] = tail, origin
                if unseen:
                    order[cursor[2]] = head
                    cursor[2] += 1
                if not by_node[head, _QUEUED]:
                    queue[(cursor[0] + cursor[1]) % n] = head
                    cursor[1] += 1
                    by_node[head, _QUEUED] = 1
                    by_node[head, _TURNS] += 1
                    if by_node[head, _TURNS] == n:
                        return _NEGATIVE_CYCLE
                cursor[3] += 1
                distance[head], by_node[head, _VERSION] = there, cursor[3]
                by_node[head, _PARENT], by_node[head, _LAST] = node, -1
                inexact = len(is_float) == 0 or is_float[arc]
                by_node[head, _IS_FLOAT] = by_node[node, _IS_FLOAT] | inexact
            if there == distance[head] and by_arc[arc, _LISTED] != by_node[head, _VERSION]:
                by_arc[arc, _LISTED], by_arc[arc, _TAIL] = by_node[head, _VERSION], node
                by_arc[arc, _EARLIER], by_node[head, _LAST] = by_node[head, _LAST], arc
    return _FINISHED
