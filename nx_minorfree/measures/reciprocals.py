"""Sums of 1/d over a row of distances, for many shifts at the cost of a few.

A reciprocal does not survive a shift. But for a source that is far, compared with the spread of the
distances, it is a short Chebyshev series whose moments do not depend on the source. The few sources
that are near add up their reciprocals one by one.

All functions here are for kernels. They take the entries of a row that lie in a *window*.
"""

import math
from typing import Any, NamedTuple

from nx_minorfree.runtime import floats, lanes
from nx_minorfree.runtime.arrays import Floats, Lengths
from nx_minorfree.runtime.jit import inlined, subroutine

TERMS = 16
FEW_FOLLOWERS = 3  # for so many, the moments would cost more than they save
# A source is far if its distances lie within this share of their midpoint. The series is then
# cut off at a relative error of 5e-11.
_SPREAD = 0.4


class Window(NamedTuple):
    """The entries from `least` to `most`. All of them stand from `start` to `stop - 1`."""

    start: int
    stop: int
    least: int
    most: int


@inlined
def clamp(distance: Any, window: Window) -> Any:
    """Lanes that equal the given ones just where those lie in the window."""
    return lanes.lower(lanes.higher(distance, window.least), window.most)


@subroutine
def extremes(row: Lengths, targets: int, floor: int, ceiling: int) -> tuple[int, int]:
    """The least entry from `floor` on, or infinity; and the greatest below `ceiling`, or 0."""
    far = lanes.unreachable(row)
    least, most = lanes.fill(lanes.load(row, 0), far), lanes.fill(lanes.load(row, 0), 0)
    for at in range(0, targets, lanes.width(row)):
        distance = lanes.load(row, at)
        least = lanes.lower(
            least, lanes.higher(distance, lanes.bit_and(lanes.below(distance, floor), far))
        )
        most = lanes.higher(most, lanes.bit_and(distance, lanes.below(distance, ceiling)))
    return lanes.least(least), lanes.greatest(most)


@subroutine
def reciprocal_sum(row: Lengths, weight: Floats, window: Window, base: float, step: float) -> float:
    """The sum of weight / (base + step * (entry - window.least)), for a positive base."""
    shape = lanes.sixteen()
    total = lanes.fill(lanes.load_as(shape, weight, 0), 0)
    for at in range(window.start, window.stop, 16):
        distance = lanes.load_as(shape, row, at)
        inside = clamp(distance, window)
        length = floats.times_plus(floats.of(lanes.minus(inside, window.least)), step, base)
        counted = lanes.where_equal(inside, distance, lanes.load_as(shape, weight, at))
        total = floats.plus(total, floats.over(counted, length))
    summed: float = lanes.float_total(total)
    return summed


@subroutine
def add_moments(
    row: Lengths, weight: Floats, window: Window, least: int, most: int, partial: Floats
) -> None:
    """Add the window's Chebyshev moments on [least, most] to `partial`, eight lanes for each."""
    shape, unit = lanes.thirty_two(), 2 / max(1, most - least)
    for at in range(window.start, window.stop, 32):
        distance = lanes.load_as(shape, row, at)
        inside = clamp(distance, window)
        x = floats.times_minus(floats.of(lanes.minus(inside, least)), unit, 1.0)
        even = lanes.where_equal(inside, distance, lanes.load_as(shape, weight, at))
        odd, twice = floats.times(even, x), floats.plus(x, x)
        for place in range(0, 8 * TERMS, 16):
            for slot, term in (place, even), (place + 8, odd):
                lanes.store(
                    partial, slot, floats.plus(lanes.load(partial, slot), floats.folded(term))
                )
            even = floats.times_minus(twice, odd, even)
            odd = floats.times_minus(twice, even, odd)


@inlined
def store_moments(partial: Floats, moments: Floats, at: int) -> None:
    for order in range(TERMS):
        moments[at + order] = lanes.float_total(lanes.load(partial, 8 * order))


@inlined
def is_far(base: float, spread: float) -> bool:
    """For distances from `base` to `base + spread`."""
    return spread * (1 - _SPREAD) < 2 * _SPREAD * base


@inlined
def series(moments: Floats, at: int, base: float, spread: float) -> float:
    """The sum of reciprocals for a source that `is_far`."""
    inverse = 1 / (base + spread / 2)
    share = spread / 2 * inverse
    root = math.sqrt(1 - share * share)
    both = 1 / (root * (1 + root))
    ratio = -share * root * both
    square, even, odd = ratio * ratio, 0.0, 0.0
    for order in range(TERMS - 2, -1, -2):
        even, odd = even * square + moments[at + order], odd * square + moments[at + order + 1]
    total: float = (2 * (even + odd * ratio) - moments[at]) * inverse * (1 + root) * both
    return total
