"""Trips and skims by the shortcuts: cutting the pairs into blocks and tasks for `hubs.py`."""

import functools
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.division.triangles import count_paths, mean_totals, unpack
from nx_minorfree.graph.adjacency import group_by
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.measures.betweenness.brandes import Traffic
from nx_minorfree.measures.measure import Request
from nx_minorfree.measures.trips import hubs
from nx_minorfree.measures.trips.demand import Trips
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, bytes_of, offsets
from nx_minorfree.runtime.parallel.jobs import AHEAD
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all, run_tasks, spans
from nx_minorfree.runtime.parallel.tasks import combine_all
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.simd import counts
from nx_minorfree.search.tight import TightArcs

_BLOCK_BYTES = 2**25  # of the destinations' rows; each block makes the origins climb again
_CLIMBED_PER_CALL = 2**21  # ancestors; a few hundredths of a second
_SMALL_TASK = 2**13  # pairs


class HubRouter:
    """Routes pairs of node numbers. `columns` is the number of values that a skim will add up."""

    def __init__(
        self,
        shortcuts: Shortcuts,
        encoding: Encoding,
        dtype: np.dtype,
        columns: int,
        request: Request,
    ) -> None:
        (tree, up, down), self._request, self._columns = shortcuts, request, columns
        self._depth, both = int(tree.depth.max()) + 1, len(up.head) + len(down.head)
        widest = max(int(np.diff(side.first).max()) for side in (up, down))
        self._tight = min(both, self._depth * widest) + 1
        self._divide_memory(bytes_of(shortcuts) + 50 * len(encoding.length), both, len(tree.rank))
        self._counted = counted = count_paths(shortcuts, encoding, dtype)
        lists = counted.lists._replace(length=counted.lists.length.astype(np.int64, copy=False))
        one, means = np.full(1, counts.one(dtype), dtype), np.empty((both, columns))
        depths = tree.depth[lists.head]
        self._network = hubs.Network(
            tree, lists, depths, counted.ways, one, counted.tolerance, means
        )

    def _divide_memory(self, held: int, shortcuts: int, n: int) -> None:
        """Choose the threads and the size of a block, or raise MemoryLimitError."""
        workers, entry = self._request.workers, 24 + 8 * self._columns
        shared = held + (48 + 8 * self._columns) * shortcuts + 40 * n
        task = 8 * AHEAD * (shortcuts + n) + 24 * n + 20 * self._tight + 4 * entry * self._depth
        require_memory(workers.reserved + shared + task, "routing by shortcuts")
        workers.limit_threads((workers.room - shared) // task)
        spare = (workers.room - shared) // workers.threads - task
        self._block = min(spare, _BLOCK_BYTES) // entry + self._depth

    def _rows(self, size: int) -> hubs.HubRows:
        paths = np.empty(size, self._counted.ways.dtype)
        return hubs.HubRows(
            np.empty(size, np.int64), paths, np.empty(size), np.empty((size, self._columns))
        )

    def _climber(self) -> hubs.Climber:
        node, listed = np.empty((2, self._depth), np.int32)
        onward, shares = np.empty((2, self._depth))
        tight = TightArcs.empty(self._tight)
        return hubs.Climber(self._rows(self._depth), node, onward, tight, listed, shares)

    def _blocks(self, rank: Indices) -> Iterator[tuple[int, hubs.Destinations]]:
        """The destinations with their rows, a block at a time, and where each block starts."""
        first = offsets(self._network.tree.depth[rank] + 1)
        cuts = np.searchsorted(first, range(0, first[-1], self._block))
        rows, climber = self._rows(min(first[-1], self._block + self._depth)), self._climber()
        for low, high in pairwise(np.unique([*cuts, len(rank)]).tolist()):
            checkpoint()
            ends = hubs.Destinations(rank[low:high], first[low:high] - first[low], rows)
            hubs.fill_rows(self._network, ends, climber)
            yield low, ends

    def load(self, trips: Trips) -> tuple[Traffic, Flags]:
        """The traffic of some trips, and for each pair whether it has a route."""
        network = self._network
        threads = self._request.workers.threads
        progress = self._request.progress
        rank, n = network.tree.rank, len(network.tree.rank)
        destination = rank.take(trips.destination)
        order, is_routed = group_by(destination, n)[1], np.empty(len(destination), bool)

        def task(span: tuple[int, int]) -> Traffic:
            """Its flows are by rank and by shortcut."""
            through, flow, climber = np.zeros(n), np.zeros(len(network.ways)), self._climber()
            pairs = order[slice(*span)]
            is_new = np.diff(ranks := destination.take(pairs), prepend=-1) != 0
            slot = is_new.cumsum(dtype=np.int32)
            starts = np.append(np.flatnonzero(is_new), len(pairs))
            for low, ends in self._blocks(ranks[is_new]):
                block = slice(starts[low], starts[low + len(ends.rank)])
                origin = rank.take(trips.origin.take(pairs[block]))
                by_origin = group_by(origin, n)[1]
                for some in spans(len(origin), 1 + _CLIMBED_PER_CALL // self._depth):
                    chosen = by_origin[slice(*some)]
                    pair, found = pairs[block].take(chosen), np.empty(len(chosen), bool)
                    slots = slot[block].take(chosen) - np.int32(low + 1)
                    given = origin.take(chosen), slots, trips.amount.take(pair)
                    hubs.load_origins(network, ends, climber, *given, found, flow, through)
                    is_routed[pair] = found
                    progress.advance(len(pair))
                    checkpoint()
                hubs.unload_rows(network, ends, climber, flow, through)
            return Traffic(through, flow)

        progress.stage("routing", len(order))
        tasks = spans(len(order), max(_SMALL_TASK, -(-len(order) // (AHEAD * threads))))
        through, flow = combine_all(Traffic.plus, run_tasks(task, tasks, threads, AHEAD))
        along = unpack(self._counted, flow, through)
        return Traffic(through[rank], along), is_routed

    def skim(self, origins: Indices, destinations: Indices, values: Floats, tables: Floats) -> None:
        """Fill a table for each column of `values`, which is by arc."""
        network = self._network
        threads = self._request.workers.threads
        progress = self._request.progress
        for column in range(self._columns):
            network.means[:, column] = mean_totals(self._counted, values[:, column])
        rank = network.tree.rank.take(origins)

        def task(ends: hubs.Destinations, left: int, span: tuple[int, int]) -> None:
            some = rank[slice(*span)]
            hubs.skim_origins(network, ends, self._climber(), some, tables, span[0], left)
            progress.advance(len(some) * len(ends.rank))

        progress.stage("routing", len(origins) * len(destinations))
        for left, ends in self._blocks(network.tree.rank.take(destinations)):
            step = 1 + _CLIMBED_PER_CALL // (self._depth * (1 + len(ends.rank) // 4))
            run_all(functools.partial(task, ends, left), spans(len(rank), step), threads)
