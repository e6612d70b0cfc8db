"""Distances without any rounding: all weights and shifts over one common denominator."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from nx_minorfree.dimension.radii import Item, Tick, distances_from
from nx_minorfree.dimension.reals import rational
from nx_minorfree.graph.adjacency import transpose
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.search.single_source import Searcher

_STEP = 4096  # Python operations between ticks


class ExactRadii:
    """The critical radii of some items as Python ints, in a unit of their own.

    With `positive`, every arc gains a length so small that no path's worth of it reverses a
    strict comparison. That removes zero weights, as the footnote in §5 suggests.
    """

    def __init__(
        self, metric: Metric, items: Sequence[Item], tick: Tick, *, positive: bool = False
    ) -> None:
        self._items, self._tick = items, tick
        distinct, which = np.unique(metric.length, return_inverse=True)
        require_memory(200 * (metric.n + metric.m), "exact arithmetic on the weights")
        values = []
        for position, length in enumerate(distinct.tolist()):
            if position % _STEP == 0:
                tick()
            values.append(rational(length))
        shifts = [rational(item.shift) for item in items]
        unit = math.lcm(*{value.denominator for value in values + shifts})
        unit *= metric.n if positive else 1
        scaled = [unit // value.denominator * value.numerator + positive for value in values]
        self._shifts = [int(shift * unit) for shift in shifts]
        self._out = metric.topology.arcs(np.array(scaled, object)[which])
        self._into = transpose(self._out)
        longest = max(scaled, default=0) * metric.n
        self._bytes_per_radius = 96 + max([longest, *map(abs, self._shifts)]).bit_length() // 7
        self._searcher = None
        if longest < LARGEST_DISTANCE:
            narrow = self._into._replace(length=self._into.length.astype(np.int64))
            self._searcher = Searcher(Metric.of_arcs(narrow))

    def radii(self, centres: Array) -> Array:
        """An (items, centres) array of objects, with infinity where there is no path."""
        shape = len(self._items), len(centres)
        require_memory(math.prod(shape) * self._bytes_per_radius, "the table of exact radii")
        radii = np.full(shape, math.inf, object)
        searched = None
        for row, (node, _) in enumerate(self._items):
            self._tick()
            if node != searched:
                searched, distance = node, self._distances_to(node)[centres]
                reached = distance >= 0
            radii[row, reached] = distance[reached] - self._shifts[row]
        return radii

    def path(self, centre: int, node: int, radii: Array) -> list[int]:
        """A shortest path to `node`, given its row of radii for all centres and `positive`.

        Each step depends on the current node alone, so all paths to one node form a tree.
        """
        first, head, length = self._out
        path = [centre]
        while (here := path[-1]) != node:
            arcs = range(first[here], first[here + 1])
            tight = (arc for arc in arcs if radii[head[arc]] == radii[here] - length[arc])
            path.append(int(head[next(tight)]))
        return path

    def _distances_to(self, target: int) -> Array:
        """Python ints, and -1 where there is no path."""
        if self._searcher is not None:
            return distances_from(self._searcher, target).astype(object)
        first, head, length = (part.tolist() for part in self._into)
        distance = [-1] * (len(first) - 1)
        heap, settled = [(0, target)], 0
        while heap:
            here, node = heapq.heappop(heap)
            if distance[node] < 0:
                distance[node] = here
                settled += 1
                if settled % _STEP == 0:
                    self._tick()
                for arc in range(first[node], first[node + 1]):
                    if distance[head[arc]] < 0:
                        heapq.heappush(heap, (here + length[arc], head[arc]))
        return np.array(distance, object)
