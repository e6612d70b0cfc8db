"""Closed roads: splitting each length into a light part and a count of each penalty.

Users close a road with a weight that dwarfs the others, such as 1e12, `sys.maxsize` or infinity.
We call such a weight a *penalty*. Suppose that each penalty exceeds the sum of all smaller weights
on any shortest path. Then paths compare by their count of the largest penalty, then of the next,
and last by the rest of their lengths, the *light part*. The counts are the digits of one small
integer, the path's *code*. So the engine need not add the penalties themselves. It adds the code
times a unit that just exceeds all light parts, which leaves most bits for those.
"""

import math
from collections.abc import Callable, Sequence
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
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Indices, Integers, Lengths

MOST_CODES = 2**20  # a table of this size is cheap, and sums of codes are exact as floats
_GAP = 128  # weights further apart than this factor belong to different penalties
_MARGIN = 4  # a penalty must be this many times the light parts to be worth replacing


@dataclass(frozen=True)
class Penalties:
    """What codes stand for. Digit k of a code counts `values[k]`, and is less than `radices[k]`."""

    values: tuple[Any, ...]  # ascending; all ints or all floats
    radices: tuple[int, ...]

    @property
    def places(self) -> list[int]:
        """Each digit's place value."""
        return [math.prod(self.radices[:kind]) for kind in range(len(self.radices))]

    @cached_property
    def codes(self) -> int:
        """The number of codes that a shortest path may have."""
        return math.prod(self.radices)

    @cached_property
    def totals(self) -> Array:
        """By code: the sum of its penalties."""
        code, digits = np.arange(self.codes), zip(self.places, self.radices, strict=True)
        return self.total_of([code // place % radix for place, radix in digits])

    def total_of(self, counts: Sequence[Integers]) -> Array:
        """The sum of the penalties, given a count for each, as float64 or as Python ints."""
        dtype = float if isinstance(self.values[0], float) else object
        total: Array = np.zeros(len(counts[0]), dtype)
        with np.errstate(over="ignore"):
            for penalty, count in zip(self.values, counts, strict=True):
                total[count > 0] += count[count > 0].astype(dtype) * penalty
        return total


class Split(NamedTuple):
    """By arc: a length is `light + penalties.totals[code]`, if some shortest path may use it."""

    penalties: Penalties
    usable: Flags
    light: Lengths
    code: Integers
    light_bound: float  # on the sum of the light parts along a shortest path


def split_of(metric: Metric) -> Split | None:
    """None if no shortest path crosses a closed road. The lengths must be at least 0."""
    return metric.memo.get("split", lambda: _find_split(metric))


def penalty_counts(metric: Metric, add_up: Callable[[Metric, Integers], Floats]) -> list[Integers]:
    """For each penalty and each source: how often it lies on the paths to all targets.

    A sum of codes carries from digit to digit, so it cannot be split again. Instead we contract the
    arcs that have no such penalty, which leaves few nodes, and count between those. `add_up` gets
    that graph and its nodes' sizes, and returns each node's sum of distance times target's size.
    """
    if (split := split_of(metric)) is None:
        return []
    sums = []  # of `code // place`, for each digit's place value
    for place in split.penalties.places:
        component, contracted = _contract(metric, split, place)
        sums.append(np.rint(add_up(contracted, np.bincount(component))).astype(np.int64)[component])
    carries = zip(sums, split.penalties.radices, sums[1:], strict=False)
    return [*(whole - radix * higher for whole, radix, higher in carries), sums[-1]]


def _contract(metric: Metric, split: Split, place: int) -> tuple[Indices, Metric]:
    """The strong components of the arcs whose `code // place` is 0, and the graph between them."""
    arcs = select(metric.topology.arcs(split.code // place), split.usable)
    count, component = components_of(select(arcs, arcs.length == 0))
    tail, head = component[tails(arcs.first)], component[arcs.head]
    cross = np.flatnonzero(tail != head)
    cross = cross[np.argsort(arcs.length[cross], kind="stable")]
    cross = cross[np.unique(tail[cross] * np.int64(count) + head[cross], return_index=True)[1]]
    between = from_arcs(count, tail[cross], head[cross], arcs.length[cross])
    return component, Metric.of_arcs(between)


class _Peeled(NamedTuple):
    """One penalty taken off the heavy arcs."""

    penalty: Any
    times: list[int]
    rest: list[Any]


def _find_split(metric: Metric) -> Split | None:
    threshold = heavy_threshold(metric)
    if threshold is None:
        return None
    usable = metric.length <= distance_bound(metric)
    heavy = np.flatnonzero(usable & (metric.length > threshold))
    rounded = metric.has_float_lengths or metric.exact is None
    rest = (metric.length if rounded else metric.python_lengths())[heavy].tolist()
    peeled: list[_Peeled] = []
    while len(peeled) < math.log2(MOST_CODES) and (top := _peel(rest, threshold)):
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
    if falling[0] >= MOST_CODES * least:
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


def _arrange(metric: Metric, usable: Flags, heavy: Integers, peeled: list[_Peeled]) -> Split | None:
    """The split by these ascending penalties, if each one exceeds all that lies below it."""
    floats = metric.has_float_lengths
    if not floats and max(peeled[0].rest) > LARGEST_DISTANCE:
        return None
    light, counts = metric.length.copy(), np.zeros((len(peeled), metric.m), np.int64)
    light[heavy], counts[:, heavy] = peeled[0].rest, [kind.times for kind in peeled]

    def arcs(length: Lengths) -> Adjacency:
        return select(metric.topology.arcs(length), usable)

    def bound(length: Lengths, above: Integers) -> float:
        return passage_bound(arcs(length), above.sum(axis=0)[usable] == 0)

    light_bound = bound(light, counts)
    if _MARGIN * light_bound >= peeled[0].penalty:
        return None
    most = [bound(counts[kind], counts[kind + 1 :]) for kind in range(len(peeled) - 1)]
    radices = [int(count) + 1 for count in (*most, tight_bound(arcs(counts[-1])))]
    penalties = Penalties(tuple(kind.penalty for kind in peeled), tuple(radices))
    pairs = zip(pairwise(penalties.values), radices, strict=False)
    if penalties.codes > MOST_CODES or any(radix * low > high for (low, high), radix in pairs):
        return None
    # The encoding's unit for a code is about twice the light bound.
    if not floats and penalties.codes * (2 * light_bound + 2) > LARGEST_DISTANCE:
        return None
    usable = usable & (light <= light_bound) & (radices > counts.T).all(axis=1)
    return Split(penalties, usable, light, penalties.places @ counts, light_bound)
