"""Sums of powers of distances for all sources of a pattern, from the pattern's moments.

A source's distances to a piece are its pattern's plus a shift. Sums of d and d² then follow from
three moments by the binomial theorem. So does the sum of 1/d, as a geometric series, once the
source is far enough away; the few sources that are near add up their reciprocals one by one.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import summing_kernel, uint64

# A source is far if its distances lie within this share of their midpoint. The series is then
# cut off at a relative error of _SPREAD ** _TERMS, which is 4e-11.
_SPREAD, _TERMS = 0.3, 20
_FEW = 3  # sources of a pattern, for which the moments would cost more than they save


class Followers(NamedTuple):
    """The sources of some consecutive patterns."""

    first: Integers  # by pattern, into the other two
    rank: Indices
    shift: Integers


def add_totals(
    table: Lengths, weight: Floats, followers: Followers, power: int, totals: Floats
) -> None:
    """Add to each follower's total its weighted sum of d ** power, for a power of -1, 1 or 2.

    `table` has a row per target, and a column per pattern followed by padding.
    """
    distances, floats = np.empty(len(weight), np.int64), np.empty((3, len(weight)))
    moments = np.empty(_TERMS if power < 0 else 4)
    _add_totals(table, weight, followers, power, distances, *floats, moments, totals)


@summing_kernel
def _add_totals(
    table: Lengths,
    weight: Floats,
    followers: Followers,
    power: int,
    distances: Integers,
    weights: Floats,
    values: Floats,
    terms: Floats,
    moments: Floats,
    totals: Floats,
) -> None:
    far = lanes.unreachable(table)
    for column in range(len(followers.first) - 1):
        count, least, most = 0, far, 0
        for target in range(len(table)):
            distance = table[target, column]
            distances[uint64(count)], weights[uint64(count)] = distance, weight[target]
            count += distance < far
        for item in range(count):
            least, most = min(least, distances[item]), max(most, distances[item])

        # Moments about the midpoint in units of the radius, or else about the least distance.
        low, high = followers.first[column], followers.first[column + 1]
        radius = (max(0, most - least) + 1) // 2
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
            shift = followers.shift[follower]
            base, total = float(origin + shift), 0.0
            if power == 1:
                total = moments[0] * base + moments[1]
            elif power == 2:
                total = (moments[0] * base + 2 * moments[1]) * base + moments[2]
            elif by_moments and radius < _SPREAD * base:
                ratio = -radius / base
                for order in range(_TERMS - 1, -1, -1):
                    total = total * ratio + moments[order]
                total /= base
            else:
                for item in range(count):
                    length = distances[item] + shift
                    total += weights[item] / max(length, 1) * (length > 0)
            totals[followers.rank[follower]] += total
