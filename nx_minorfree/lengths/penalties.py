"""Closed roads: lengths as a light part plus a count of each penalty.

Users close a road with a weight that dwarfs the others, such as 1e12, `sys.maxsize` or infinity.
If each penalty exceeds all that lies below it on a shortest path, paths compare by their count of
the largest penalty, then of the next, and last by their light parts. The counts are the digits of
one small integer, the *toll*. Any price for a toll that exceeds the light parts then gives the
same shortest paths, so the engine can use a low one, and keep its bits for the light parts.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs, select, tails
from nx_minorfree.graph.components import (
    components_of,
    distance_bound,
    heavy_threshold,
    passage_bound,
    tight_bound,
)
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths

MOST_TOLLS = 2**20  # so many prices fit a table, and sums of tolls are exact as floats
_GAP = 128  # weights further apart than this factor belong to different penalties
_MARGIN = 4  # a penalty must be this many times the light parts to be worth replacing


@dataclass(frozen=True)
class Tariff:
    """What tolls stand for. Digit k counts `penalties[k]`, and is less than `radices[k]`."""

    penalties: tuple[Any, ...]  # ascending; all ints or all floats
    radices: tuple[int, ...]

    @property
    def places(self) -> list[int]:
        """Each digit's place value."""
        return [math.prod(self.radices[:tier]) for tier in range(len(self.radices))]

    @property
    def size(self) -> int:
        """The number of tolls that a shortest path may have."""
        return math.prod(self.radices)

    @cached_property
    def prices(self) -> Array:
        """By toll: the sum of its penalties."""
        toll = np.arange(self.size)
        digits = zip(self.places, self.radices, strict=True)
        return self.charge([toll // place % radix for place, radix in digits])

    def charge(self, counts: list[Integers]) -> Array:
        """The sums of so many of each penalty, as float64 or as Python ints."""
        dtype = float if isinstance(self.penalties[0], float) else object
        total: Array = np.zeros(len(counts[0]), dtype)
        with np.errstate(over="ignore"):
            for penalty, count in zip(self.penalties, counts, strict=True):
                total[count > 0] += count[count > 0].astype(dtype) * penalty
        return total


class Tiers(NamedTuple):
    """A usable arc's length is `light + tariff.prices[toll]`. No shortest path needs the others."""

    tariff: Tariff
    usable: Flags
    light: Lengths
    toll: Integers
    light_bound: float  # on the sum of the light parts along a shortest path


def tiers_of(metric: Metric) -> Tiers | None:
    """None unless shortest paths may cross closed roads. No length may be negative."""
    return metric.memo.get("tiers", lambda: _find_tiers(metric))


def contract(metric: Metric, tiers: Tiers, place: int) -> tuple[Indices, Metric]:
    """Each node's zone, and a graph of zones whose distances are the paths' `toll // place`.

    Within a zone every node reaches every other for free. Few closures leave few zones.
    """
    arcs = select(metric.out._replace(length=tiers.toll // place), tiers.usable)
    count, zone = components_of(select(arcs, arcs.length == 0))
    tail, head = zone[tails(arcs.first)], zone[arcs.head]
    cross = np.flatnonzero(tail != head)
    cross = cross[np.argsort(arcs.length[cross], kind="stable")]
    cross = cross[np.unique(tail[cross] * np.int64(count) + head[cross], return_index=True)[1]]
    links = from_arcs(count, tail[cross], head[cross], arcs.length[cross])
    return zone, Metric(tuple(range(count)), links, directed=True)


class _Peeled(NamedTuple):
    """One penalty taken off the heavy arcs."""

    penalty: Any
    times: list[int]
    rest: list[Any]


def _find_tiers(metric: Metric) -> Tiers | None:
    threshold = heavy_threshold(metric)
    if threshold is None:
        return None
    usable = metric.out.length <= distance_bound(metric)
    heavy = np.flatnonzero(usable & (metric.out.length > threshold))
    rounded = metric.has_float_lengths or metric.exact is None
    rest = (metric.out.length if rounded else metric.python_lengths())[heavy].tolist()
    peeled: list[_Peeled] = []
    while len(peeled) < math.log2(MOST_TOLLS) and (top := _peel(rest, threshold)):
        peeled.insert(0, top)
        rest = top.rest
    # A penalty that fails to dominate joins the light parts, with all those below it.
    attempts = (_arrange(metric, usable, heavy, peeled[low:]) for low in range(len(peeled)))
    return next(filter(None, attempts), None)


def _peel(lengths: list[Any], threshold: float) -> _Peeled | None:
    """The greatest lengths as multiples of a penalty plus a little, if they are of that form."""
    falling = sorted({length for length in lengths if length > threshold}, reverse=True)
    if not falling:
        return None
    least = next((high for high, low in pairwise(falling) if high >= _GAP * low), falling[-1])
    if least == math.inf:
        count = [int(length == least) for length in lengths]
        return _Peeled(least, count, [0.0 if length == least else length for length in lengths])
    if falling[0] >= MOST_TOLLS * least:
        return None
    penalty = _penalty([length for length in falling if length >= least])
    parts = [divmod(length, penalty) if length >= least else (0, length) for length in lengths]
    rest = [part[1] for part in parts]
    if _MARGIN * max(rest) >= penalty:
        return None
    return _Peeled(penalty, [int(part[0]) for part in parts], rest)


def _penalty(falling: list[Any]) -> Any:
    """The least length or, if a round number was added to ordinary lengths, that number."""
    least = falling[-1]
    unit = 10 ** max(0, math.floor(math.log10(least)) - 1)
    round_number = type(least)(int(least) // unit * unit) or least

    def worst_rest(penalty: Any) -> Any:
        return max(length % penalty for length in falling)

    return round_number if worst_rest(round_number) <= 2 * worst_rest(least) else least


def _arrange(metric: Metric, usable: Flags, heavy: Integers, peeled: list[_Peeled]) -> Tiers | None:
    """The tiers of these ascending penalties, if each one exceeds all that lies below it."""
    floats = metric.has_float_lengths
    if not floats and max(peeled[0].rest) > LARGEST_DISTANCE:
        return None
    light, counts = metric.out.length.copy(), np.zeros((len(peeled), metric.m), np.int64)
    light[heavy], counts[:, heavy] = peeled[0].rest, [tier.times for tier in peeled]

    def arcs(length: Lengths) -> Adjacency:
        return select(metric.out._replace(length=length), usable)

    def bound(length: Lengths, above: Integers) -> float:
        return passage_bound(arcs(length), above.sum(axis=0)[usable] == 0)

    light_bound = bound(light, counts)
    if _MARGIN * light_bound >= peeled[0].penalty:
        return None
    most = [bound(counts[tier], counts[tier + 1 :]) for tier in range(len(peeled) - 1)]
    radices = [int(count) + 1 for count in (*most, tight_bound(arcs(counts[-1])))]
    tariff = Tariff(tuple(tier.penalty for tier in peeled), tuple(radices))
    steps = zip(pairwise(tariff.penalties), radices, strict=False)
    if tariff.size > MOST_TOLLS or any(radix * low > high for (low, high), radix in steps):
        return None
    if not floats and tariff.size * (2 * light_bound + 2) > LARGEST_DISTANCE:
        return None
    usable = usable & (light <= light_bound) & (radices > counts.T).all(axis=1)
    return Tiers(tariff, usable, light, tariff.places @ counts, light_bound)
