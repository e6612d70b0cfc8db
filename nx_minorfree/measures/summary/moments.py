"""Sums of powers of distances for all sources of a pattern, from the pattern's moments.

A source's distances to a piece are its pattern's plus a shift. Sums of d and d² then follow from
three moments by the binomial theorem. So does the sum of 1/d, as a geometric series, once the
source is far enough away; the few sources that are near add up their reciprocals one by one.

Behind a closed road every source would count as near. So the targets are taken toll by toll: two
that cost one source of a pattern the same toll do so for all its sources.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import subroutine, summing_kernel, uint64

# A source is far if its distances lie within this share of their midpoint. The series is then
# cut off at a relative error of _SPREAD ** _TERMS, which is 4e-11.
_SPREAD, _TERMS = 0.3, 20
_TINY_SPREAD = 1e-6  # here two terms are as good
_FEW = 3  # sources of a pattern, for which the moments would cost more than they save


class Followers(NamedTuple):
    """The sources of some consecutive patterns."""

    first: Integers  # by pattern, into the other two
    rank: Indices
    shift: Integers


class Tolls(NamedTuple):
    """An encoded distance `toll * unit + light` stands for `price[toll] + light * step`."""

    unit: int
    price: Floats
    step: float


def add_totals(
    table: Lengths,
    weight: Floats,
    followers: Followers,
    power: int,
    tolls: Tolls | None,
    totals: Floats,
) -> None:
    """Add to each follower's total its weighted sum of d ** power, for a power of -1, 1 or 2.

    `table` has a row per target, and a column per pattern followed by padding. Without `tolls`,
    d is the encoded distance.
    """
    distances, floats = np.empty(len(weight), np.int64), np.empty((3, len(weight)))
    moments = np.empty(_TERMS if power < 0 else 4)
    _add_totals(table, weight, followers, power, tolls, distances, *floats, moments, totals)


@subroutine
def _next_toll(
    distances: Integers, weights: Floats, done: int, count: int, shift: int, unit: int
) -> int:
    """Drop `done` targets. Of the other `count`, put those of one toll first, and count them."""
    for item in range(count):
        distances[item], weights[item] = distances[done + item], weights[done + item]
    floor = (distances[0] + shift) // unit * unit - shift
    kept = 0
    while kept < count:
        if floor <= distances[kept] < floor + unit:
            kept += 1
        else:
            count -= 1
            distances[kept], distances[count] = distances[count], distances[kept]
            weights[kept], weights[count] = weights[count], weights[kept]
    return kept


@summing_kernel
def _add_totals(
    table: Lengths,
    weight: Floats,
    followers: Followers,
    power: int,
    tolls: Tolls | None,
    distances: Integers,
    weights: Floats,
    values: Floats,
    terms: Floats,
    moments: Floats,
    totals: Floats,
) -> None:
    """Numba compiles the branches on `tolls` only for graphs that have them."""
    far = lanes.unreachable(table)
    for column in range(len(followers.first) - 1):
        low, high = followers.first[column], followers.first[column + 1]
        left = count = 0
        for target in range(len(table)):
            distance = table[target, column]
            distances[uint64(left)], weights[uint64(left)] = distance, weight[target]
            left += distance < far
        while left > 0 and low < high:
            if tolls is None:
                count = left
            else:
                any_shift = followers.shift[low]
                count = _next_toll(distances, weights, count, left, any_shift, tolls.unit)
            left -= count
            least = most = distances[0]
            for item in range(count):
                least, most = min(least, distances[item]), max(most, distances[item])

            # Moments about the midpoint in units of the radius, or else about the least distance.
            radius = (most - least + 1) // 2
            origin, unit = (least + radius, 1 / max(1, radius)) if power < 0 else (least, 1.0)
            by_moments = power > 0 or high - low > _FEW
            if by_moments:
                for item in range(count):
                    values[item], terms[item] = (distances[item] - origin) * unit, weights[item]
                for order in range(0, len(moments), 4):
                    zeroth = first = second = third = 0.0
                    for item in range(count):
                        x, term = values[item], terms[item]
                        zeroth, first = zeroth + term, first + term * x
                        second, third = second + term * x * x, third + term * x * x * x
                        terms[item] = term * x * x * x * x
                    moments[order], moments[order + 1] = zeroth, first
                    moments[order + 2], moments[order + 3] = second, third

            for follower in range(low, high):
                shift, price, step = followers.shift[follower], 0.0, 1.0
                if tolls is not None:
                    toll = (least + shift) // tolls.unit
                    shift, price, step = shift - toll * tolls.unit, tolls.price[toll], tolls.step
                base, reach, total = (origin + shift) * step + price, radius * step, 0.0
                if power == 1:
                    total = moments[0] * base + moments[1] * step
                elif power == 2:
                    total = (moments[0] * base + 2 * moments[1] * step) * base
                    total += moments[2] * step * step
                elif tolls is not None and by_moments and reach < _TINY_SPREAD * base:
                    felt = reach > 1e-16 * base  # else the ratio may be subnormal, which is slow
                    total = (moments[0] - moments[1] * ((reach if felt else 0.0) / base)) / base
                elif by_moments and reach < _SPREAD * base:
                    ratio = -reach / base
                    for order in range(_TERMS - 1, -1, -1):
                        total = total * ratio + moments[order]
                    total /= base
                elif tolls is not None and price > 0:
                    for item in range(count):
                        total += weights[item] / ((distances[item] + shift) * step + price)
                else:
                    for item in range(count):
                        length = distances[item] + shift
                        total += weights[item] / max(length, 1) * (length > 0)
                    total /= step
                totals[followers.rank[follower]] += total
