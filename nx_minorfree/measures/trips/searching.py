"""Trips and skims by a search from each origin, for graphs that the shortcuts do not suit."""

import math

import numpy as np

from nx_minorfree.graph.adjacency import arcs_out_of, group_by
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.ties import exact_lengths
from nx_minorfree.measures.betweenness.brandes import Traffic
from nx_minorfree.measures.betweenness.wide_brandes import WideArcs, tight_from
from nx_minorfree.measures.measure import Request
from nx_minorfree.measures.trips.demand import Trips
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Indices, infinity
from nx_minorfree.runtime.parallel.jobs import AHEAD
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all, run_tasks, spans
from nx_minorfree.runtime.parallel.tasks import combine_all
from nx_minorfree.runtime.simd import counts
from nx_minorfree.search.single_source import dijkstra, search_state
from nx_minorfree.search.tight import TightArcs, carry, find_shares, send_back

_TASKS = 32
_LIMIT = infinity(np.int64) - 1


class SearchRouter:
    """Has the methods of `HubRouter`. Without an encoding it searches in Python."""

    def __init__(
        self,
        metric: Metric,
        encoding: Encoding | None,
        dtype: np.dtype,
        columns: int,
        request: Request,
    ) -> None:
        n, m, self._request = metric.n, metric.m, request
        each = (100 + 8 * columns) * n + 110 * m if encoding else 400 * (n + m)
        request.workers.reserved += 100 * n + 80 * m  # the encoding, and any tree and shortcuts
        request.workers.fit(each, f"a search of {n:,} nodes")
        self._metric, self._ways = metric, np.full(m, counts.one(dtype), dtype)
        self._encoding = encoding and encoding.in_lanes(np.int64)
        if encoding is None:
            exact = exact_lengths(metric, math.inf)
            self._wide = WideArcs.of(metric.topology.arcs(exact.length), exact.error), exact.limit

    def _search(self, origin: int) -> tuple[TightArcs, Flags]:
        """The tight arcs, and which nodes are reached."""
        checkpoint()
        topology, n = self._metric.topology, self._metric.n
        arc: Array
        if self._encoding is None:
            arc = np.array([arc for _, arc, _ in tight_from(*self._wide, origin)[1]], np.int32)
        else:
            arcs, state = self._encoding.arcs, search_state(n, n + topology.m, np.int64)
            found = dijkstra(
                arcs, np.array([origin], np.int32), _LIMIT, -1, state, np.empty(n, np.int64)
            )
            arc, tail = arcs_out_of(arcs.first, state.order[:found])
            there = state.distance[state.order[:found]][tail] + arcs.length[arc]
            tied = state.distance[arcs.head[arc]] + self._encoding.tolerance
            arc = arc[there <= tied.clip(max=_LIMIT)].astype(np.int32)
        tight = TightArcs(topology.tail[arc], topology.head[arc], arc, np.empty(len(arc)))
        paths = np.zeros(n, self._ways.dtype)
        paths[origin] = counts.one(paths.dtype)
        find_shares(tight, len(arc), self._ways, paths)
        return tight, paths != 0

    def load(self, trips: Trips) -> tuple[Traffic, Flags]:
        n, m, progress = self._metric.n, self._metric.m, self._request.progress
        (first, order), is_routed = group_by(trips.origin, n), np.empty(len(trips.origin), bool)
        origins = np.flatnonzero(np.diff(first)).tolist()

        def task(span: tuple[int, int]) -> Traffic:
            through, along = np.zeros(n), np.zeros(m)
            for origin in origins[slice(*span)]:
                tight, is_reached = self._search(origin)
                pairs = order[first[origin] : first[origin + 1]]
                ending = np.bincount(trips.destination[pairs], trips.amount[pairs], n)
                send_back(tight, len(tight.arc), ending, onward := np.zeros(n), along)
                onward[origin], is_routed[pairs] = 0, is_reached[trips.destination[pairs]]
                through += onward
                progress.advance()
            return Traffic(through, along)

        progress.stage("searching", len(origins))
        tasks = spans(len(origins), 1 + len(origins) // _TASKS)
        threads = self._request.workers.threads
        return combine_all(Traffic.plus, run_tasks(task, tasks, threads, AHEAD)), is_routed

    def skim(self, origins: Indices, destinations: Indices, values: Floats, tables: Floats) -> None:
        def task(row: int) -> None:
            tight, is_reached = self._search(origins.item(row))
            totals = np.zeros((self._metric.n, len(tables)))
            carry(tight, len(tight.arc), values, totals)
            tables[:, row] = np.where(is_reached[destinations], totals[destinations].T, np.inf)
            self._request.progress.advance()

        self._request.progress.stage("searching", len(origins))
        run_all(task, range(len(origins)), self._request.workers.threads)
