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
from nx_minorfree.lengths.radius import as_radii, as_rate
from nx_minorfree.measures.betweenness.brandes import Demand
from nx_minorfree.measures.betweenness.traffic import requested_traffic
from nx_minorfree.measures.frames import by_radius, edge_frame, node_frame
from nx_minorfree.measures.measure import requested
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.resources.memory import require_memory

_HEAVIEST_TOTAL = 1e150  # the product of two such totals is still finite


@dataclass(frozen=True, eq=False, repr=False)
class BetweennessResult:
    """Betweenness as NetworkX gives it with ``normalized=False``.

    For a sequence of radii, each array has a row for each radius.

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
    radius : None, number or tuple
        As it was given.
    """

    nodes: tuple[Any, ...]
    node_betweenness: Floats
    edge_betweenness: Floats
    report: SummaryReport
    _edges: Edges
    radius: Any = None

    @cached_property
    def edges(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(self._edges.named(self.nodes))

    def to_pandas(self, *, both_directions: bool = False) -> tuple[Any, Any]:
        """Two DataFrames with the column ``betweenness``, like those of `osmnx.graph_to_gdfs`.

        The first is indexed by node, and the second by ``u``, ``v`` and in a multigraph ``key``.
        For a sequence of radii each has a column, such as ``betweenness_500``.

        Parameters
        ----------
        both_directions : bool
            Also list each edge from ``v`` to ``u`` with the same value, unless it has a row
            already. The result of ``G.to_undirected()`` then fills the edge table of ``G``.
        """
        through, along = (
            by_radius("betweenness", values, self.radius)
            for values in (self.node_betweenness, self.edge_betweenness)
        )
        ends = self._edges.columns(self.nodes)
        return node_frame(self.nodes, through), edge_frame(ends, along, both_directions)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes):,} nodes and {self.edge_betweenness.shape[-1]:,} edges"
        return f"<BetweennessResult of {sizes}, by {self.report.method}>"


@ignoring_underflow
def betweenness(
    G: Any,
    weight: Weight = None,
    *,
    radius: Any = None,
    decay: float | None = None,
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
    radius : number or sequence of numbers, optional
        Only pairs at most this far apart count, as in `ball_summary`. Each takes one pass.
    decay : float, optional
        A rate: a pair at distance d counts ``exp(-decay * d)`` times as much.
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
        a radius or the decay is not a number of at least 0.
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
    radius, asked = (None, [math.inf]) if radius is None else as_radii(radius)
    rate = 0.0 if decay is None else as_rate(decay)
    with requested(method, r, threads, progress, executor) as request:
        metric, demand = requested_metric(G, weight), None
        if source_weight is not None or target_weight is not None:
            sources = _node_weights(G, metric, source_weight, "source_weight")
            demand = Demand(sources, _node_weights(G, metric, target_weight, "target_weight"))
        size = 8 * (len(asked) - 1) * (2 * metric.n + 4 * metric.m)  # beside one radius's
        require_memory(size, f"the result for {len(asked):,} radii", "ask for fewer at a time")
        request.workers.reserved, found = size, {}
        for reach in sorted(set(asked)):
            found[reach], report = requested_traffic(metric, demand, reach, rate, request)
        request.progress.stage("listing the edges", 0)
        through, along = (np.array([found[reach][side] for reach in asked]) for side in (0, 1))
        rows, along = edge_flows(G, weight, metric, along)
    scale, kept = 1.0 if metric.topology.directed else 0.5, ... if isinstance(radius, tuple) else 0
    report = replace(report, seconds=request.progress.seconds)
    return BetweennessResult(
        metric.nodes, through[kept] * scale, along[kept] * scale, report, rows.edges(), radius
    )


def _node_weights(G: Any, metric: Metric, given: Any, name: str) -> Floats:
    weights = np.ones(metric.n) if given is None else node_values(G, metric.topology, given, name)
    for bad in np.flatnonzero((weights < 0) | (weights > _HEAVIEST_TOTAL / max(1, metric.n)))[:1]:
        raise ValueError(
            f"{name} of node {metric.nodes[bad]!r} is {weights[bad]:g}, "
            f"but must be from 0 to {_HEAVIEST_TOTAL / metric.n:.0e}"
        )
    return weights.astype(float)
