"""Choosing between the shortcuts and searches, and keeping routes out of some nodes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.topology import Topology
from nx_minorfree.measures.betweenness.brandes import Demand
from nx_minorfree.measures.betweenness.traffic import COUNT_TYPES, Betweenness, has_fit
from nx_minorfree.measures.driver import warn_if_slow
from nx_minorfree.measures.measure import Columns, Request
from nx_minorfree.measures.plan import Plan, plan_if_possible
from nx_minorfree.measures.trips.climbing import HubRouter
from nx_minorfree.measures.trips.searching import SearchRouter
from nx_minorfree.runtime.arrays import Indices

Router = HubRouter | SearchRouter


class Routed(NamedTuple):
    """The metric to route on. Its arcs, and its first nodes, are those of the graph."""

    metric: Metric
    arrival: Indices  # by node of the graph: where a route to it ends


def with_barred(metric: Metric, no_through: Any) -> Routed:
    """A node that no route may cross gets a copy, which takes over the arcs that lead to it."""
    metric.require_nonnegative()
    topology, arrival = metric.topology, np.arange(metric.n, dtype=np.int32)
    barred = np.unique(topology.numbers(() if no_through is None else no_through, "no_through"))
    if not len(barred):
        return Routed(metric, arrival)
    arrival[barred] = metric.n + np.arange(len(barred))

    def split() -> Topology:
        first = np.append(topology.first, np.full(len(barred), metric.m))
        return Topology(tuple(range(len(first) - 1)), first, arrival[topology.head])

    # New weights find the same topology, and so its tree.
    shared = topology.memo.latest("barred", barred.tobytes(), split)
    return Routed(
        metric.memo.latest("barred", shared, lambda: metric.moved_to(shared, np.arange(metric.m))),
        arrival,
    )


def route(
    metric: Metric,
    origins: Indices,
    columns: int,
    request: Request,
    work: Callable[[Router], Columns],
) -> tuple[Columns, Plan]:
    """Let the best router do some work; a second time if its counts of paths have overflowed."""
    is_origin = np.zeros(metric.n)
    is_origin[origins] = 1
    measure = Betweenness(metric, Demand(is_origin, is_origin))
    for dtype in COUNT_TYPES:
        router, plan = _choose(measure, dtype, columns, request)
        with np.errstate(invalid="ignore", over="ignore"):
            found = work(router)
        if has_fit(found):
            break
    return found, plan


def _choose(
    measure: Betweenness, dtype: np.dtype, columns: int, request: Request
) -> tuple[Router, Plan]:
    routers: list[Router] = []

    def by_hubs(reason: str) -> Plan:
        assert measure.encoding is not None
        how: dict[str, Any] = {"threads": request.workers.threads, "progress": request.progress}
        tree = separator_tree(measure.metric.topology, **how)
        shortcuts = shortcuts_of(measure.encoding, tree, **how)
        request.progress.stage("counting paths", 0)
        routers.append(HubRouter(shortcuts, measure.encoding, dtype, columns, request))
        return Plan("hubs", reason)

    plan = plan_if_possible(measure, request, by_hubs)
    if not routers:
        routers.append(SearchRouter(measure.metric, measure.encoding, dtype, columns, request))
        warn_if_slow(measure, plan, request.workers.threads)
    return routers[0], plan
