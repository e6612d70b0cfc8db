"""Sums of powers of distances for all followers of a pattern, from the pattern's moments.

A follower's distances to a piece are its pattern's plus a shift. Sums of d and d² then follow from
three moments by the binomial theorem, and those of 1/d as `reciprocals.py` says.

Behind a closed road every follower would count as near. So the targets are taken code by code.
"""

import math
from typing import NamedTuple

from nx_minorfree.lengths.codec import Decoder, decode
from nx_minorfree.measures.following import Followers
from nx_minorfree.measures.reciprocals import (
    FEW_FOLLOWERS,
    add_moments,
    clear_moments,
    is_far,
    reciprocal_sum,
    series,
    store_moments,
    terms_for,
)
from nx_minorfree.patterns.boundary import Patterns
from nx_minorfree.patterns.interior import SweepPlan
from nx_minorfree.patterns.rows import PatternRows, Window, next_window, row_start, weighed
from nx_minorfree.runtime.arrays import Floats, Lengths
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint32, uint64
from nx_minorfree.runtime.simd import floats, lanes


class Sums(NamedTuple):
    """What to add up, and where."""

    power: int  # -1, 1 or 2
    decoder: Decoder
    partial: Floats  # scratch, like the next
    moments: Floats
    totals: Floats  # by rank


@kernel
@steps.completes(steps.MOMENTS, "plan.rows", "weight")
def add_totals(
    plan: SweepPlan,
    patterns: Patterns,
    rows: PatternRows,
    low: int,
    high: int,
    followers: Followers,
    weight: Floats | None,
    sums: Sums,
) -> None:
    """Add to the followers of some patterns their sums of d ** power, each times its weight."""
    targets = len(plan.target_row)
    for pattern in range(low, high):
        row = rows.distance[row_start(plan, patterns, rows, pattern, high) :]
        start, stop = followers.first[pattern], followers.first[pattern + 1]
        some = Followers(followers.first, followers.rank[start:stop], followers.shift[start:stop])
        window, floor = next_window(row, targets, 0, some.shift[0], sums.decoder)
        while window.least < floor:
            if sums.power < 0:
                _add_reciprocals(row, weight, window, some, sums)
            else:
                _add_powers(row, weight, window, some, sums)
            window, floor = next_window(row, targets, floor, some.shift[0], sums.decoder)


@inlined
def _add_reciprocals(
    row: Lengths, weight: Floats | None, window: Window, some: Followers, sums: Sums
) -> None:
    resolution, far_ones, nearest = sums.decoder.resolution, 0, math.inf
    spread = (window.most - window.least) * resolution
    for shift in some.shift:
        base = decode(sums.decoder, window.least + shift)[2]
        far_ones += is_far(base, spread)
        nearest = min(nearest, base if is_far(base, spread) else math.inf)
    has_moments = far_ones > FEW_FOLLOWERS
    if has_moments:
        clear_moments(sums.partial)
        add_moments(row, weight, window, window, terms_for(nearest, spread), sums.partial)
        store_moments(sums.partial, sums.moments, 0)
    for follower in range(uint64(len(some.shift))):
        base, total = decode(sums.decoder, window.least + some.shift[follower])[2], 0.0
        if has_moments and is_far(base, spread):
            total = series(sums.moments, 0, base, spread)
        elif base > 0 or spread > 0:  # a distance of 0 has no reciprocal
            rest = Window(window.start, window.stop, window.least + (base == 0), window.most)
            total = reciprocal_sum(row, weight, rest, base if base else resolution, resolution)
        sums.totals[uint32(some.rank[follower])] += total


@inlined
def _add_powers(
    row: Lengths, weight: Floats | None, window: Window, some: Followers, sums: Sums
) -> None:
    resolution = sums.decoder.resolution
    zeroth, first, second = _power_sums(row, weight, window)
    for follower in range(uint64(len(some.shift)) if zeroth or first or second else uint64(0)):
        base = decode(sums.decoder, window.least + some.shift[follower])[2]
        total = zeroth * base + first * resolution
        if sums.power == 2:
            total = (total + first * resolution) * base + second * resolution * resolution
        sums.totals[uint32(some.rank[follower])] += total


@inlined
def _power_sums(row: Lengths, weight: Floats | None, window: Window) -> tuple[float, float, float]:
    """The three moments about the least entry."""
    shape, span = lanes.sixteen(), window.most - window.least
    zeroth = first = second = lanes.fill(floats.of(lanes.load_as(shape, row, 0)), 0)
    for at in range(window.start, window.stop, 16):
        above = lanes.minus(lanes.load_as(shape, row, at), window.least)
        x = floats.of(above)
        term = lanes.up_to(above, span, weighed(lanes.fill(x, 1), weight, at), 0)
        zeroth, first = floats.plus(zeroth, term), floats.times_plus(term, x, first)
        second = floats.times_plus(floats.times(term, x), x, second)
    return lanes.float_total(zeroth), lanes.float_total(first), lanes.float_total(second)
