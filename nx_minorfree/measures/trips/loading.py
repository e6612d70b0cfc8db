"""Loading trips on their shortest paths: all-or-nothing assignment that divides ties."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.edge_rows import Edges
from nx_minorfree.graph.edges import edge_flows
from nx_minorfree.graph.reading import Weight
from nx_minorfree.measures.frames import edge_frame, node_frame
from nx_minorfree.measures.measure import Columns, requested
from nx_minorfree.measures.plan import Plan
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.measures.trips.demand import PAIR_BYTES, Trips, read_trips
from nx_minorfree.measures.trips.routers import Router, route, with_barred
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.guest import ignoring_underflow


@dataclass(frozen=True, eq=False, repr=False)
class TripFlows:
    """Where some trips go.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes, in its own order.
    node_flow : numpy.ndarray
        For each of them, the trips that pass through it, without those that start or end there.
    edges : tuple
        ``(u, v)``, or in a multigraph ``(u, v, key)``: as in ``G.edges``, or a table's rows.
    edge_flow : numpy.ndarray
        For each of them, the trips that use it; in an undirected graph, in either direction.
    unrouted : tuple
        ``(origin, destination, trips)`` for each pair that has trips but no route.
    unrouted_trips : float
        The total of those trips.
    intrazonal_trips : float
        The total of the trips whose origin is their destination. They use no edge.
    report : SummaryReport
        Its method is "hubs" or "search".
    """

    nodes: tuple[Any, ...]
    node_flow: Floats
    edge_flow: Floats
    intrazonal_trips: float
    report: SummaryReport
    _edges: Edges
    _unrouted: Trips

    @cached_property
    def edges(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(self._edges.named(self.nodes))

    @cached_property
    def unrouted(self) -> tuple[tuple[Any, Any, float], ...]:
        pairs = zip(*(column.tolist() for column in self._unrouted), strict=True)
        return tuple((self.nodes[u], self.nodes[v], trips) for u, v, trips in pairs)

    @property
    def unrouted_trips(self) -> float:
        return float(self._unrouted.amount.sum())

    def to_pandas(self, *, both_directions: bool = False) -> tuple[Any, Any]:
        """Two DataFrames with the column ``flow``, as `BetweennessResult.to_pandas` gives them."""
        return (
            node_frame(self.nodes, {"flow": self.node_flow}),
            edge_frame(self._edges.columns(self.nodes), {"flow": self.edge_flow}, both_directions),
        )

    def __repr__(self) -> str:
        lost = f"{self.unrouted_trips:,g} trips unrouted"
        return f"<TripFlows on {len(self.edge_flow):,} edges, {lost}, by {self.report.method}>"


@ignoring_underflow
def trip_flows(
    G: Any,
    origins: Any,
    destinations: Any,
    weight: Weight = None,
    *,
    trips: Any = None,
    no_through: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> TripFlows:
    """The trips on every edge and through every node, if each takes a shortest path.

    A pair's trips divide equally among its shortest paths, which tie as in `betweenness`. Nothing
    is halved in an undirected graph. An edge of weight ``inf`` is still used where there is no
    other way; to leave such trips unrouted, remove the edge.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    origins, destinations : sequence, array or Series of nodes
        They pair up by position. If `trips` is a matrix, they name its rows and its columns.
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    trips : number, array, or dense or sparse matrix, optional
        How many trips each pair makes. The default is 1.
    no_through : sequence of nodes, optional
        Nodes, such as zone centroids, at which a route may only start or end.
    threads : int, optional
    progress : bool, optional
        These two default to `nx.config.backends.minorfree`.

    Returns
    -------
    TripFlows

    Raises
    ------
    NodeNotFound
        If an argument lists a node that is not in the graph.
    TypeError, ValueError
        If the lengths differ, trips are negative or NaN, or a weight is no number or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the pairs, or one search, do not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> flows = mf.trip_flows(nx.cycle_graph(4), [0], [2], trips=[10])
    >>> flows.edge_flow.tolist(), flows.node_flow.tolist()
    ([5.0, 5.0, 5.0, 5.0], [0.0, 5.0, 0.0, 5.0])
    """
    with requested("auto", None, threads, progress, None) as request:
        metric = requested_metric(G, weight)
        pairs = read_trips(metric.topology, origins, destinations, trips)
        routed = with_barred(metric, no_through)
        stays = pairs.origin == pairs.destination
        intrazonal = float(pairs.amount[stays].sum())
        pairs = pairs.some(~stays & (pairs.amount > 0))
        request.workers.reserved = PAIR_BYTES * len(pairs.origin)

        def load(router: Router) -> Columns:
            traffic, found = router.load(
                pairs._replace(destination=routed.arrival[pairs.destination])
            )
            return [*traffic, found]

        columns: Columns = [np.zeros(metric.n), np.zeros(metric.m), np.ones(0, bool)]
        plan = Plan("search", "no trip leaves its origin")
        if len(pairs.origin):
            columns, plan = route(routed.metric, pairs.origin, 0, request, load)
        through, along, is_routed = columns
        request.progress.stage("listing the edges", 0)
        rows, along = edge_flows(G, weight, metric, along, each_way=True)
    report = SummaryReport(plan.method, plan.reason, seconds=request.progress.seconds)
    lost = pairs.some(np.flatnonzero(~is_routed))
    return TripFlows(
        metric.nodes, through[: metric.n], along, intrazonal, report, rows.edges(), lost
    )
