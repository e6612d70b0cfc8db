"""The shortest way round every edge."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import select
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.edge_rows import Edges
from nx_minorfree.graph.edges import moved, rows_of, spare_weights
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.topology import Topology
from nx_minorfree.measures.frames import edge_frame
from nx_minorfree.measures.measure import Request, requested
from nx_minorfree.runtime.arrays import Array, Floats
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all, spans
from nx_minorfree.search.both_ends import PairSearch
from nx_minorfree.search.bridges import bridge_arcs

_TASK = 2048  # searches


@dataclass(frozen=True, eq=False, repr=False)
class Detours:
    """For every edge, the shortest way between its ends without it.

    Attributes
    ----------
    edges : tuple
        ``(u, v)``, or in a multigraph ``(u, v, key)``: as in ``G.edges``, or a table's rows.
    distance : numpy.ndarray
        The length of each one's detour as float64: ``inf`` if there is none, and 0 for a loop.
    """

    distance: Floats
    _nodes: tuple[Any, ...]
    _edges: Edges

    @cached_property
    def edges(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(self._edges.named(self._nodes))

    def to_pandas(self, *, both_directions: bool = False) -> Any:
        """A DataFrame with the column ``distance``, like the edges of `BetweennessResult`."""
        ends = self._edges.columns(self._nodes)
        return edge_frame(ends, {"distance": self.distance}, both_directions)

    def __repr__(self) -> str:
        return f"<Detours round {len(self.distance):,} edges>"


def detours(
    G: Any, weight: Weight = None, *, threads: int | None = None, progress: bool | None = None
) -> Detours:
    """For every edge, the distance from its first node to its second once it is removed.

    A parallel edge counts as a way round.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    threads : int, optional
    progress : bool, optional
        These two default to `nx.config.backends.minorfree`.

    Returns
    -------
    Detours

    Raises
    ------
    TypeError, ValueError
        If a weight is not a number, or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If one search does not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> found = mf.detours(nx.lollipop_graph(3, 1))
    >>> dict(zip(found.edges, found.distance.tolist()))
    {(0, 1): 2.0, (0, 2): 2.0, (1, 2): 2.0, (2, 3): inf}
    """
    with requested("auto", None, threads, progress, None) as request:
        metric = requested_metric(G, weight)
        metric.require_nonnegative()
        rows, (n, m) = rows_of(G, metric), (metric.n, metric.m)
        request.workers.reserved = 50 * n + 110 * m + 40 * len(rows)
        request.workers.fit(24 * n + 32 * m, f"searching round {len(rows):,} edges")
        length = moved(metric.float_lengths(), metric.topology, rows.topology, np.inf)
        distance = _round_arcs(rows.topology, length, rows.arc, request)
        if rows.is_multigraph:
            distance = np.minimum(distance, spare_weights(G, weight, rows))
    return Detours(distance, metric.nodes, rows.edges())


def _round_arcs(topology: Topology, length: Floats, arcs: Array, request: Request) -> Floats:
    """No detour crosses a bridge, and a bridge has none. So the searches never see them."""
    is_open, distance = ~bridge_arcs(topology), np.full(topology.m, np.inf)
    search = PairSearch(select(topology.arcs(length), is_open), around=True)
    is_wanted = np.zeros(topology.m, bool)
    is_wanted[arcs] = True
    wanted = np.flatnonzero(is_wanted & is_open)

    def task(span: tuple[int, int]) -> None:
        left = wanted[slice(*span)]
        while len(left):
            checkpoint()
            found = search.some(topology.tail[left], topology.head[left])
            distance[left[: len(found)]], left = found, left[len(found) :]
            request.progress.advance(len(found))

    request.progress.stage("searching", len(wanted))
    run_all(task, spans(len(wanted), _TASK), request.workers.threads)
    return distance[arcs]
