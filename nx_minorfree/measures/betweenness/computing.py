"""The betweenness of all nodes and edges at once, for any weights of sources and targets."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.edge_rows import Edges
from nx_minorfree.graph.edges import edge_flows
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.node_values import node_values
from nx_minorfree.graph.reading import Weight
from nx_minorfree.lengths.radius import as_radius
from nx_minorfree.measures.betweenness.traffic import requested_traffic
from nx_minorfree.measures.frames import edge_frame, node_frame
from nx_minorfree.measures.measure import requested
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.search.brandes import Demand

_HEAVIEST_TOTAL = 1e150  # the product of two such totals is still finite


@dataclass(frozen=True, eq=False, repr=False)
class BetweennessResult:
    """Betweenness as NetworkX gives it with ``normalized=False``.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes, in its own order.
    node_betweenness : numpy.ndarray
        For each of them, the shortest paths that pass through it.
    edges : tuple
        ``(u, v)``, or in a multigraph ``(u, v, key)``: as in ``G.edges``, or a table's rows.
    edge_betweenness : numpy.ndarray
        For each of them, the shortest paths that use it.
    report : SummaryReport
    """

    nodes: tuple[Any, ...]
    node_betweenness: Floats
    edge_betweenness: Floats
    report: SummaryReport
    _edges: Edges

    @cached_property
    def edges(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(self._edges.named(self.nodes))

    def to_pandas(self, *, both_directions: bool = False) -> tuple[Any, Any]:
        """Two DataFrames with the column ``betweenness``, like those of `osmnx.graph_to_gdfs`.

        The first is indexed by node, and the second by ``u``, ``v`` and in a multigraph ``key``.

        Parameters
        ----------
        both_directions : bool
            Also list each edge from ``v`` to ``u`` with the same value, unless it has a row
            already. The result of ``G.to_undirected()`` then fills the edge table of ``G``.
        """
        ends, values = self._edges.columns(self.nodes), {"betweenness": self.edge_betweenness}
        return (
            node_frame(self.nodes, {"betweenness": self.node_betweenness}),
            edge_frame(ends, values, both_directions),
        )

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes):,} nodes and {len(self.edge_betweenness):,} edges"
        return f"<BetweennessResult of {sizes}, by {self.report.method}>"


@ignoring_underflow
def betweenness(
    G: Any,
    weight: Weight = None,
    *,
    radius: float | None = None,
    source_weight: Any = None,
    target_weight: Any = None,
    method: str = "auto",
    r: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> BetweennessResult:
    """The exact betweenness of every node and every edge.

    Each ordered pair of different nodes counts its source's weight times its target's, and divides
    that equally among its shortest paths. As in NetworkX, an undirected graph's results are halved.
    Paths tie if they differ only by the rounding of floats, which is taken to be about 1e-14 of the
    longest distance. A weight of 0, or of about that size, counts as infinitesimal.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    radius : number, optional
        Only pairs at most this far apart count, as in `ball_summary`.
    source_weight, target_weight : node attribute, mapping or array, optional
        A number of at least 0 for every node; an array is in the order of `G`. The default is 1.
    method : {"auto", "patterns", "sweep", "search"}
        As in `distance_summary`. "search" is Brandes's algorithm, compiled.
    r : int, optional
        The most interior nodes of a piece. It affects only the time.
    threads : int, optional
    progress : bool, optional
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the pieces run. These three default to `nx.config.backends.minorfree`.

    Returns
    -------
    BetweennessResult

    Raises
    ------
    TypeError, ValueError
        If a weight is not a number or is NaN, or a node's is missing, negative or infinite. If
        the radius is not a number of at least 0.
    UnsupportedWeightError
        If an edge's weight is negative, or is neither an int nor a float.
    MemoryLimitError
        If the method does not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> result = mf.betweenness(nx.path_graph(4))
    >>> result.node_betweenness.tolist(), result.edge_betweenness.tolist()
    ([0.0, 2.0, 2.0, 0.0], [3.0, 4.0, 3.0])
    >>> street = nx.path_graph(3, nx.DiGraph)
    >>> trips = mf.betweenness(street, source_weight=[10, 5, 0], target_weight=[0, 0, 1])
    >>> dict(zip(trips.edges, trips.edge_betweenness.tolist()))
    {(0, 1): 10.0, (1, 2): 15.0}
    """
    reach = as_radius(math.inf if radius is None else radius)
    with requested(method, r, threads, progress, executor) as request:
        metric, demand = requested_metric(G, weight), None
        if source_weight is not None or target_weight is not None:
            sources = _node_weights(G, metric, source_weight, "source_weight")
            demand = Demand(sources, _node_weights(G, metric, target_weight, "target_weight"))
        (through, along), report = requested_traffic(metric, demand, reach, request)
        request.progress.stage("listing the edges", 0)
        rows, along = edge_flows(G, weight, metric, along)
    scale = 1.0 if metric.topology.directed else 0.5
    report = replace(report, seconds=request.progress.seconds)
    return BetweennessResult(metric.nodes, through * scale, along * scale, report, rows.edges())


def _node_weights(G: Any, metric: Metric, given: Any, name: str) -> Floats:
    weights = np.ones(metric.n) if given is None else node_values(G, metric.nodes, given, name)
    for bad in np.flatnonzero((weights < 0) | (weights > _HEAVIEST_TOTAL / max(1, metric.n)))[:1]:
        raise ValueError(
            f"{name} of node {metric.nodes[bad]!r} is {weights[bad]:g}, "
            f"but must be from 0 to {_HEAVIEST_TOTAL / metric.n:.0e}"
        )
    return weights.astype(float)
