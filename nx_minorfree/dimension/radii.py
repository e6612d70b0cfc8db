"""Critical radii: the least r at which d(centre, node) ≤ r + shift (§2).

Everything about a centre's multiballs follows from the order of its critical radii. Searching
backwards from the nodes finds them for all centres at once, but adds float weights in another
order than NetworkX does. So each radius comes as an interval that covers every rounding, and
only centres whose intervals overlap need a closer look.
"""

import math
import sys
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.dimension.reals import rational
from nx_minorfree.graph.components import distances_fit
from nx_minorfree.graph.masks import unmasked
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, UnsupportedWeightError
from nx_minorfree.lengths.encoding import LARGEST_FLOAT
from nx_minorfree.runtime.arrays import Array, Flags, Integers, Lengths
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.search.single_source import Searcher

Tick = Callable[[], object]  # called between steps of long work, which it may end by raising

BYTES_PER_RADIUS = 64  # an interval, and the copies that sorting and comparing it need
_BLOCK = 2**16  # radii that are sorted in one step


class Item(NamedTuple):
    """An element of the ground set: a ball of radius r holds it if it reaches r + shift."""

    node: int
    shift: Any


class Radii(NamedTuple):
    """Bounds on critical radii, or int64 in the same order. `extremes` gives the infinite ones."""

    low: Lengths  # (items, centres)
    high: Lengths


def extremes(values: Array) -> tuple[Any, Any]:
    """The critical radii of items that a ball always holds, and never holds."""
    if values.dtype == np.int64:
        return np.iinfo(np.int64).min, np.iinfo(np.int64).max
    return -math.inf, math.inf


def node_numbers(metric: Metric, nodes: Any) -> list[int]:
    """The numbers of the given nodes, or of all nodes for None."""
    if nodes is None:
        return list(range(metric.n))
    if not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must be a collection of nodes, not {nodes!r}")
    return [metric.topology.number(node) for node in unmasked(nodes, metric.nodes, "nodes")]


def require_finite(metric: Metric) -> None:
    """Raise UnsupportedWeightError unless the lengths are the weights, and none is infinite."""
    if metric.exact is not None or metric.length.max(initial=0) == math.inf:
        raise _too_heavy(metric)


def plain_searcher(metric: Metric) -> Searcher:
    """A searcher whose distances all fit 64 bits, or UnsupportedWeightError."""
    metric.require_nonnegative()
    require_finite(metric)
    limit = LARGEST_FLOAT if metric.has_float_lengths else LARGEST_DISTANCE
    if not distances_fit(metric, limit):
        raise _too_heavy(metric)
    return Searcher(metric)


def _too_heavy(metric: Metric) -> UnsupportedWeightError:
    arc = int(metric.length.argmax())
    return UnsupportedWeightError(
        f"edge {metric.topology.ends(arc)!r} weighs {metric.python_lengths()[arc]!r}, and "
        "radii might overflow",
        "remove the edge, or scale the weights down",
    )


def distances_from(searcher: Searcher, source: int) -> Lengths:
    """The distance to every node, and -1 where there is no path."""
    reached = searcher.search([source])
    distance = np.full(searcher.metric.n, -1, reached.distance.dtype)
    distance[reached.nodes] = reached.distance
    return distance


def ranks(radii: Array, tick: Tick) -> Integers:
    """Number each centre's distinct radii from 0. Infinite ones stay infinite."""
    result = np.zeros(radii.shape, np.int64)
    for start, stop in spans(radii.shape[1], _BLOCK // max(len(radii), 1) + 1):
        tick()
        block = radii[:, start:stop]
        order = block.argsort(axis=0)
        ascending = np.take_along_axis(block, order, 0)
        rises = np.cumsum(ascending[1:] != ascending[:-1], axis=0)
        np.put_along_axis(result[:, start:stop], order[1:], rises, 0)
    result[radii == extremes(radii)[1]] = extremes(result)[1]
    return result


def overlapping(radii: Radii) -> Flags:
    """For each centre, whether rounding leaves the order of its critical radii in doubt."""
    if radii.low is radii.high:
        return np.zeros(radii.low.shape[1], bool)
    low, high = np.sort(radii.low, axis=0)[1:], np.sort(radii.high, axis=0)[:-1]
    return np.any((low <= high) & (low < math.inf), axis=0)


def li_parter_sides(radii: Radii) -> tuple[Flags, Flags]:
    """Which items are surely in a centre's Li–Parter set, and which surely not.

    The first item is the base node, unshifted, and is left out of the answer.
    """
    unreached = radii.low[1:] == extremes(radii.low)[1]
    return (radii.high[1:] <= radii.low[0]) & ~unreached, (
        radii.low[1:] > radii.high[0]
    ) | unreached


class CriticalRadii:
    """Computes the critical radii of one metric, for items with the given shifts or with 0.

    Where distances are whole numbers, a radius is a whole number less the fractional part of a
    shift. One int64 then holds the whole number and that part's rank, so nothing is in doubt.
    """

    def __init__(self, metric: Metric, shifts: Sequence[Any]) -> None:
        self.metric = metric
        self.forward = plain_searcher(metric)
        self._backward = self.forward if metric.symmetric else Searcher(metric.reversed())
        values = [rational(shift) for shift in (0, *shifts)]
        self._parts = sorted({value % 1 for value in values})
        length = metric.length
        longest = length.max(initial=0).item() * metric.n
        whole = not metric.has_float_lengths or (longest < 2**53 and not (length % 1).any())
        largest = min(longest, LARGEST_DISTANCE) + max(map(abs, values)) + 1
        self._exact = whole and largest * len(self._parts) < 2**63 - 1

    def bounds(self, items: Sequence[Item], centres: Array, tick: Tick) -> Radii:
        """The critical radii, either as exact codes or as float intervals."""
        low = np.empty((len(items), len(centres)), np.int64 if self._exact else np.float64)
        high = low if self._exact else np.empty_like(low)
        # Well above what the additions along a path, and the few operations after them, can lose.
        error = (2 * self.metric.n + 16) * sys.float_info.epsilon
        searched = None
        for row, (node, shift) in enumerate(items):
            tick()
            if node != searched:
                searched, distance = node, distances_from(self._backward, node)[centres]
            if self._exact:
                whole, part = divmod(rational(shift), 1)
                low[row] = (distance.astype(np.int64) - whole) * len(self._parts)
                low[row] -= bisect_left(self._parts, part)
            else:
                radius = distance - float(shift)
                slack = error * (distance + abs(float(shift))) + sys.float_info.min
                low[row], high[row] = radius - slack, radius + slack
            low[row, distance < 0] = high[row, distance < 0] = extremes(low)[1]
        return Radii(low, high)

    def decode(self, bound: Any) -> Any:
        """The radius that an entry of `bounds`, as a Python number, stands for."""
        if isinstance(bound, float):
            return bound
        whole, part = divmod(-bound, len(self._parts))
        return -whole - self._parts[part]

    def networkx_ranks(self, items: Sequence[Item], centres: Array, tick: Tick) -> Integers:
        """The exact order of the critical radii under NetworkX's own rounded distances."""
        nodes = [item.node for item in items]
        shifts = [rational(item.shift) for item in items]
        result = np.empty((len(items), len(centres)), np.int64)
        for column, centre in enumerate(centres):
            distance = distances_from(self.forward, centre)[nodes].tolist()
            value = {length: rational(length) for length in set(distance)}
            radii = [
                value[length] - shift if length >= 0 else math.inf
                for length, shift in zip(distance, shifts, strict=True)
            ]
            result[:, column] = ranks(np.array(radii, object)[:, None], tick)[:, 0]
        return result
