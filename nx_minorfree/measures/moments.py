"""Sums of powers of distances for all sources of a pattern, from the pattern's moments.

A source's distances to a piece are its pattern's plus a shift. Sums of d and d² then follow from
three moments by the binomial theorem. So does the sum of 1/d, as a geometric series, once the
source is far enough away; the few sources that are near add up their reciprocals one by one.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import kernel, uint64

# A source is far if its distances lie within this share of their midpoint. The series is then
# cut off at a relative error of _SPREAD ** _TERMS, which is 4e-11.
_SPREAD, _TERMS = 0.3, 20
_PARTIAL_SUMS = 32  # independent ones, which lets the compiler use vectors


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
    columns = table.shape[1]
    moments = np.zeros((_TERMS if power < 0 else 4, columns))
    origin, radius = np.empty((2, columns), np.int64)
    _moments(table, weight, power < 0, origin, radius, np.empty((3, columns)), moments)
    room = len(weight) + _PARTIAL_SUMS
    scratch = np.empty(room, np.int64), np.empty(room), np.empty(_PARTIAL_SUMS)
    _evaluate(table, weight, followers, power, origin, radius, moments, *scratch, totals)


@kernel
def _moments(
    table: Lengths,
    weight: Floats,
    centred: bool,
    origin: Integers,
    radius: Integers,
    scratch: Floats,
    moments: Floats,
) -> None:
    """Moments about the midpoint in units of the radius, or else about the least distance."""
    far, columns = lanes.unreachable(table), table.shape[1]
    unit, value, term = scratch[0], scratch[1], scratch[2]
    for column in range(columns):
        origin[column], radius[column] = far, 0
    for target in range(len(table)):
        for column in range(columns):
            distance = table[target, column]
            origin[column] = min(origin[column], distance)
            radius[column] = max(radius[column], distance * (distance < far))
    for column in range(columns):
        radius[column] = (max(0, radius[column] - origin[column]) + 1) // 2
        origin[column] += radius[column] * centred
        unit[column] = 1 / radius[column] if centred and radius[column] else 1.0
    for target in range(len(table)):
        for column in range(columns):
            value[column] = (table[target, column] - origin[column]) * unit[column]
            term[column] = weight[target] * (table[target, column] < far)
        for order in range(0, len(moments), 4):
            for column in range(columns):
                x, power = value[column], term[column]
                for step in range(4):
                    moments[uint64(order + step), column] += power
                    power *= x
                term[column] = power


@kernel
def _evaluate(
    table: Lengths,
    weight: Floats,
    followers: Followers,
    power: int,
    origin: Integers,
    radius: Integers,
    moments: Floats,
    distances: Integers,
    weights: Floats,
    partial: Floats,
    totals: Floats,
) -> None:
    for column in range(len(followers.first) - 1):
        count = -1  # of the finite distances that have been copied out of the table
        for follower in range(followers.first[column], followers.first[column + 1]):
            shift = followers.shift[follower]
            base, total = float(origin[column] + shift), 0.0
            if power == 1:
                total = moments[0, column] * base + moments[1, column]
            elif power == 2:
                total = (moments[0, column] * base + 2 * moments[1, column]) * base
                total += moments[2, column]
            elif radius[column] < _SPREAD * base:
                inverse = 1 / base
                ratio, odd = radius[column] * inverse, 0.0
                for order in range(_TERMS - 2, -1, -2):
                    total = total * (ratio * ratio) + moments[order, column]
                    odd = odd * (ratio * ratio) + moments[order + 1, column]
                total = (total - odd * ratio) * inverse
            else:
                if count < 0:
                    count = 0
                    for target in range(len(table)):
                        distances[count], weights[count] = table[target, column], weight[target]
                        count += table[target, column] < lanes.unreachable(table)
                    for padding in range(count, count + len(partial)):
                        distances[padding], weights[padding] = 0, 0.0
                for lane in range(len(partial)):
                    partial[lane] = 0.0
                for start in range(0, count, len(partial)):
                    for lane in range(len(partial)):
                        distance = distances[uint64(start + lane)] + shift
                        share = weights[uint64(start + lane)] / max(distance, 1)
                        partial[lane] += share * (distance > 0)
                for lane in range(len(partial)):
                    total += partial[lane]
            totals[followers.rank[follower]] += total
