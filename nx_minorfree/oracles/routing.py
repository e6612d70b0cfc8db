"""The same paths that NetworkX's searches return, among all that tie.

Searches answer until they have cost as much as building labels. From then on, the path of the
search from one end comes from a corridor, unless that has too many forks. So does the path from
both ends if it has no fork. Otherwise that search is replayed until it has decided every tie.
"""

import functools
import math
from typing import Any

import networkx as nx

from nx_minorfree.graph.metric import Metric, are_mirrored
from nx_minorfree.oracles.adaptive import charge_search, traced
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.search.replay import NO_NODES, Forks, Replay, Route
from nx_minorfree.search.single_source import last_distance, search
from nx_minorfree.search.trees import searched_forest


def hop_route(forward: Metric, backward: Metric, source: int, target: int) -> tuple[Indices, bool]:
    """What `Replay.by_hops` finds for two different node numbers."""
    return _replay(forward, backward).by_hops(source, target)


def two_way_route(forward: Metric, backward: Metric, source: int, target: int) -> Indices | None:
    """The path of `nx.bidirectional_dijkstra`, or an empty one; None if sums pass 64 bits."""
    replay = _replay(forward, backward)
    found = _trace(forward, source, target) if are_mirrored(forward, backward) else None
    if found is not None and not len(found[1].starts):  # no fork
        return found[1].path
    route = replay.by_weight(source, target, found and found[1])
    if route is None:
        return None
    if are_mirrored(forward, backward):
        _charge(forward, route.seen)
    return route.path


def two_way_length_and_route(
    forward: Metric, backward: Metric, source: int, target: int
) -> tuple[Any, Indices] | None:
    """The length and the path of `nx.bidirectional_dijkstra`, or None to leave them to Python.

    A float length depends on where the two sides meet, so that takes a full replay.
    """
    if not forward.has_float_lengths:
        path = two_way_route(forward, backward, source, target)
        if path is None or not are_mirrored(forward, backward):
            return None
        return _length(forward, path), path
    if (route := _replay(forward, backward).by_weight(source, target)) is None:
        return None
    return route.length if _adds_floats(forward, backward, route) else int(route.length), route.path


def one_way_route(metric: Metric, source: int, target: int) -> tuple[Any, Indices]:
    """The length and the path of `nx.single_source_dijkstra`; the path is empty without one."""
    metric.require_nonnegative()
    if (found := _trace(metric, source, target)) is not None:
        return found[0], found[1].path
    return searched_route(metric, [source], target)


def searched_route(
    metric: Metric, sources: list[int], target: int, limit: Any = None
) -> tuple[Any, Indices]:
    """The length and the path from the nearest of some sources, by a search up to `limit`."""
    reached = search(metric, sources, limit, target)
    if len(sources) == 1 and limit is None:
        _charge(metric, len(reached.nodes))
    if not len(reached.nodes) or reached.nodes[-1] != target:
        return None, NO_NODES
    path = searched_forest(metric, reached).path(len(reached.nodes) - 1)
    return last_distance(metric, reached), path


def _replay(forward: Metric, backward: Metric) -> Replay:
    def make() -> Replay:
        forward.require_nonnegative()
        backward.require_nonnegative()
        return Replay(forward, backward, _freezes_paths())

    return backward.memo.get(Replay, make)


@functools.cache
def _freezes_paths() -> bool:
    """Whether the installed NetworkX keeps the path that it had when the two sides first met.

    The way through "b" is found later and is shorter, but 1e30 absorbs the difference.
    """
    G = nx.DiGraph()
    G.add_weighted_edges_from([(0, "a", 1), (0, "b", 2), ("a", 1, 3), ("b", 1, 1), (1, 2, 1e30)])
    return "a" in nx.bidirectional_dijkstra.orig_func(G, 0, 2)[1]


def _trace(metric: Metric, source: int, target: int) -> tuple[Any, Forks] | None:
    """The distance and the corridor's path; None without labels, or where ties abound."""
    return traced(metric, source, target, 64 + 2 * math.isqrt(metric.n))


def _charge(metric: Metric, nodes: int) -> None:
    """Count a search towards the labels. Breadth-first search is too cheap for them to repay."""
    if not metric.has_unit_lengths:
        charge_search(metric, nodes)


def _length(metric: Metric, path: Indices) -> int:
    return int(metric.length[metric.topology.arcs_along(path)].sum())


def _adds_floats(forward: Metric, backward: Metric, route: Route) -> bool:
    """Whether NetworkX's length is a float: some arc's weight is, in a metric that has floats."""
    halves = route.path[: route.meeting + 1], route.path[route.meeting :][::-1]
    return not len(route.path) or any(
        side.is_float is None or side.is_float[side.topology.arcs_along(half)].any()
        for side, half in zip((forward, backward), halves, strict=True)
    )
