"""Sums of 1/d over a row of distances, for many shifts at the cost of a few.

A reciprocal does not survive a shift. But for a source that is far, compared with the spread of the
distances, it is a short Chebyshev series whose moments do not depend on the source. The few sources
that are near add up their reciprocals one by one.

All functions here are for kernels. They take the entries of a row that lie in a *window*.
"""

import math

from nx_minorfree.patterns.rows import Window, weighed
from nx_minorfree.runtime.arrays import Floats, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, subroutine
from nx_minorfree.runtime.simd import floats, lanes

TERMS = 16
FEW_FOLLOWERS = 5  # for so many, the moments would cost more than they save
# A source is far if its distances lie within this share of their midpoint. The series is then
# cut off at a relative error of 5e-11.
_SPREAD = 0.4
_SHORTER = (12, 0.25), (10, 0.17), (8, 0.09), (6, 0.03)  # terms, and the share at which they do
_FRACTIONS = 12  # so many denominators of 62 bits multiply without overflow


@subroutine
def reciprocal_sum(
    row: Lengths, weight: Floats | None, window: Window, base: float, resolution: float
) -> float:
    """The sum of weight / (base + resolution * (entry - window.least)), for base ≥ resolution.

    Division is slow, so several terms are first added as fractions.
    """
    span, unit, shape = window.most - window.least, resolution / base, lanes.sixteen()
    zero = total = lanes.fill(floats.of(lanes.load_as(shape, row, 0)), 0)
    for start in range(window.start, window.stop, 16 * _FRACTIONS):
        top, bottom = zero, lanes.fill(zero, 1)
        for at in range(start, min(start + 16 * _FRACTIONS, window.stop), 16):
            above = lanes.minus(lanes.load_as(shape, row, at), window.least)
            length = floats.times_plus(floats.of(above), unit, 1.0)
            more = floats.times_plus(top, length, weighed(bottom, weight, at))
            top = lanes.up_to(above, span, more, top)
            bottom = lanes.up_to(above, span, floats.times(bottom, length), bottom)
        total = floats.plus(total, floats.over(top, bottom))
    return lanes.float_total(total) / base


@subroutine
def add_moments(
    row: Lengths, weight: Floats | None, window: Window, whole: Window, terms: int, partial: Floats
) -> None:
    """Add the window's Chebyshev moments on the whole range to `partial`, eight lanes for each."""
    span, unit = window.most - window.least, 2 / max(1, whole.most - whole.least)
    start = (window.least - whole.least) * unit - 1
    for at in range(window.start, window.stop, 32):
        above = lanes.minus(lanes.load_as(lanes.thirty_two(), row, at), window.least)
        x = floats.times_plus(floats.of(above), unit, start)
        even = lanes.up_to(above, span, weighed(lanes.fill(x, 1), weight, at), 0)
        odd, twice = floats.times(even, x), floats.plus(x, x)
        for place in range(0, 8 * terms, 16):
            for slot, term in (place, even), (place + 8, odd):
                lanes.store(
                    partial, slot, floats.plus(lanes.load(partial, slot), floats.folded(term))
                )
            even = floats.times_minus(twice, odd, even)
            odd = floats.times_minus(twice, even, odd)


@inlined
def terms_for(base: float, spread: float) -> int:
    """How many the series needs, for a source that `is_far`."""
    terms = TERMS
    for fewer, share in _SHORTER:
        terms = fewer if spread * (1 - share) < 2 * share * base else terms
    return terms


@inlined
def clear_moments(partial: Floats) -> None:
    for at in range(0, len(partial), 8):
        lanes.store(partial, at, lanes.fill(lanes.load(partial, at), 0))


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
    return (2 * (even + odd * ratio) - moments[at]) * inverse * (1 + root) * both
