"""One pattern's distances to a piece, arranged so that a ball of any radius is quickly summed.

Most followers have the whole piece in their ball, and take its totals. If the radius cuts it for
many, the distances are sorted into buckets, and a follower looks only at the one that is cut.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_minorfree.measures.balls.bands import HALF, LOW_BITS
from nx_minorfree.measures.reciprocals import (
    TERMS,
    add_moments,
    clear_moments,
    reciprocal_sum,
    series,
    store_moments,
)
from nx_minorfree.patterns.rows import PatternRows, Window, by_target
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, Lengths, aligned_empty
from nx_minorfree.runtime.jit.kernels import inlined, subroutine, uint64
from nx_minorfree.runtime.simd import floats, lanes

BUCKETS = 32
ONE_BUCKET = 62  # bits
_UNDERFLOW = 746  # the exponent at which a decay leaves nothing


class Contents(NamedTuple):
    """Of some targets, with distances counted from the profile's least."""

    reached: int
    low: int  # with the next, the halves of the sum of their distances
    high: int
    value: float
    moment: float  # the sum of values times distances


class Room(NamedTuple):
    """Scratch space. By bucket, the last four hold what lies in those before it."""

    decayed: Floats
    sorted_row: Lengths
    sorted_value: Floats
    sorted_target: Indices  # only with many columns
    partial: Floats
    first: Integers
    counts: Integers
    sums: Floats
    moments: Floats
    column_sums: Floats  # a row has them and their moments; two more rows are for one follower


class Profile(NamedTuple):
    """The targets of `whole`, in buckets of 2 ** bits distances each."""

    row: Lengths
    value: Floats
    whole: Window
    bits: int
    buckets: int
    has_moment: bool  # whether `Contents.moment` is wanted


def room_for(rows: PatternRows, width: int) -> Room:
    return Room(
        decayed=by_target(np.empty(0), rows),
        sorted_row=rows.distance[: rows.stride].copy(),
        sorted_value=by_target(np.empty(0), rows),
        sorted_target=np.zeros(rows.stride if width else 0, np.int32),
        partial=aligned_empty(8 * TERMS, float),
        first=np.zeros(BUCKETS + 2, np.int64),
        counts=np.zeros((BUCKETS + 1, 3), np.int64),
        sums=np.zeros((BUCKETS + 1, 2)),
        moments=np.zeros((BUCKETS + 1) * TERMS),
        column_sums=np.zeros((BUCKETS + 3) * 2 * width),
    )


@subroutine
def decay(row: Lengths, value: Floats, whole: Window, rate: float, decayed: Floats) -> None:
    """Each value times exp(-rate * (entry - least)), as a power of a short Taylor series."""
    spread = whole.most - whole.least
    spread = int(_UNDERFLOW / rate) + 1 if rate * spread > _UNDERFLOW else spread
    rate = min(rate, _UNDERFLOW)
    squarings = max(0, math.frexp(rate * spread)[1] + 3)
    factor, shape = -rate / 2.0**squarings, lanes.sixteen()
    for at in range(whole.start, whole.stop, 16):
        above = lanes.minus(lanes.load_as(shape, row, at), whole.least)
        exponent = floats.times(floats.of(lanes.up_to(above, spread, above, spread)), factor)
        power = lanes.fill(exponent, 1 / 362880)
        for factorial in 40320, 5040, 720, 120, 24, 6, 2, 1, 1:
            power = floats.times_plus(power, exponent, 1 / factorial)
        for _ in range(squarings):
            power = floats.times(power, power)
        lanes.store(decayed, at, floats.times(power, lanes.load_as(shape, value, at)))


@subroutine
def arrange(
    row: Lengths, value: Floats, whole: Window, sort: bool, has_moment: bool, room: Room
) -> Profile:
    """The profile of a row, in one bucket unless `sort`."""
    first, spread = room.first, whole.most - whole.least
    if not sort:
        first[1] = whole.stop
        return Profile(row, value, whole, ONE_BUCKET, 1, has_moment)
    bits = 0
    while spread >> bits >= BUCKETS:
        bits += 1
    for bucket in range(len(first)):
        first[bucket] = 0
    for target in range(uint64(whole.stop)):
        if whole.least <= row[target] <= whole.most:
            first[uint64(((row[target] - whole.least) >> bits) + 2)] += 1
    for bucket in range(2, len(first)):
        first[bucket] += first[bucket - 1]
    for target in range(uint64(whole.stop)):
        if whole.least <= row[target] <= whole.most:
            next_bucket = uint64(((row[target] - whole.least) >> bits) + 1)
            place = uint64(first[next_bucket])
            room.sorted_row[place], room.sorted_value[place] = row[target], value[target]
            if len(room.sorted_target):
                room.sorted_target[place] = target
            first[next_bucket] += 1
    nothing = lanes.fill(lanes.load_as(lanes.thirty_two(), row, 0), lanes.unreachable(row))
    lanes.store(room.sorted_row, first[BUCKETS], nothing)
    return Profile(
        room.sorted_row, room.sorted_value, whole, bits, (spread >> bits) + 1, has_moment
    )


@inlined
def bucket_window(profile: Profile, room: Room, bucket: int, bound: int) -> Window:
    """One bucket's entries up to a bound."""
    least = profile.whole.least + (bucket << profile.bits)
    most = least + min(bound - least, (1 << profile.bits) - 1)
    return Window(room.first[bucket], room.first[bucket + 1], least, most)


@subroutine
def _contents(profile: Profile, window: Window) -> Contents:
    row, shape, span = profile.row, lanes.sixteen(), window.most - window.least
    worth = moment = lanes.fill(lanes.load_as(shape, profile.value, 0), 0)
    reached = low = high = lanes.widen(lanes.fill(lanes.load_as(shape, row, 0), 0))
    for at in range(window.start, window.stop, 16):
        distance = lanes.load_as(shape, row, at)
        above = lanes.minus(distance, window.least)
        beyond = lanes.up_to(above, span, lanes.minus(distance, profile.whole.least), 0)
        reached = lanes.up_to(above, span, lanes.plus(reached, 1), reached)
        low = lanes.plus(low, lanes.bit_and(lanes.widen(beyond), LOW_BITS))
        high = lanes.plus(high, lanes.shift_right(lanes.widen(beyond), HALF))
        value = lanes.load_as(shape, profile.value, at)
        worth = lanes.up_to(above, span, floats.plus(worth, value), worth)
        if profile.has_moment:
            moment = floats.times_plus(value, floats.of(beyond), moment)
    counts = lanes.total(reached), lanes.total(low), lanes.total(high)
    return Contents(*counts, lanes.float_total(worth), lanes.float_total(moment))


@subroutine
def sum_buckets(profile: Profile, room: Room, terms: int) -> None:
    """Fill in what lies before each bucket and in all of them, with so many moments."""
    counts, sums = room.counts, room.sums
    clear_moments(room.partial)
    for bucket in range(profile.buckets):
        window = bucket_window(profile, room, bucket, profile.whole.most)
        total = _joined(_before(room, bucket), _contents(profile, window))
        counts[bucket + 1, 0], counts[bucket + 1, 1], counts[bucket + 1, 2] = total[:3]
        sums[bucket + 1, 0], sums[bucket + 1, 1] = total[3:]
        if terms:
            add_moments(profile.row, None, window, profile.whole, terms, room.partial)
            store_moments(room.partial, room.moments, (bucket + 1) * TERMS)


@inlined
def _before(room: Room, bucket: int) -> Contents:
    counts, sums, at = room.counts, room.sums, uint64(bucket)
    return Contents(counts[at, 0], counts[at, 1], counts[at, 2], sums[at, 0], sums[at, 1])


@inlined
def _joined(a: Contents, b: Contents) -> Contents:
    counts = a.reached + b.reached, a.low + b.low, a.high + b.high
    return Contents(*counts, a.value + b.value, a.moment + b.moment)


@inlined
def within(
    profile: Profile, room: Room, bound: int, base: float, resolution: float, by_series: bool
) -> tuple[Contents, float]:
    """What lies up to a bound, and its harmonic sum if the least distance is really `base`."""
    row, _, (_, _, least, most), bits, buckets, _ = profile
    is_cut = bound < most
    bucket = (bound - least) >> bits if is_cut else buckets
    contents, harmonic = _before(room, bucket), 0.0
    nearest = least + (base == 0)  # a distance of 0 has no reciprocal
    rest = Window(0, room.first[uint64(bucket + is_cut)], nearest, min(bound, most))
    if is_cut:
        window = bucket_window(profile, room, bucket, bound)
        contents = _joined(contents, _contents(profile, window))
        rest = window if by_series else rest
    if by_series:
        harmonic = series(room.moments, bucket * TERMS, base, (most - least) * resolution)
    if (is_cut or not by_series) and rest.least <= rest.most:
        harmonic += reciprocal_sum(
            row, None, rest, base + (rest.least - least) * resolution, resolution
        )
    return contents, harmonic
