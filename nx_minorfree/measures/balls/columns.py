"""Many columns of values in one pass. They use the buckets of a profile whose own values are all 1.

Under an exponential decay those values have become each target's factor.
"""

import math

from nx_minorfree.lengths.codec import decode
from nx_minorfree.measures.balls.bands import COLUMNS, GROUP, Question
from nx_minorfree.measures.balls.profiles import BUCKETS, ONE_BUCKET, Profile, Room, bucket_window
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.jit.kernels import inlined, int64, subroutine, uint64
from nx_minorfree.runtime.simd import floats, lanes


@subroutine
def _extend(
    profile: Profile, room: Room, question: Question, bucket: int, bound: int, row: int
) -> None:
    """Set a row of the sums to what lies before a bucket, and in it up to a bound."""
    shape, width, sums = lanes.sixteen(), question.width, room.column_sums
    start, stop, least, most = bucket_window(profile, room, min(bucket, profile.buckets - 1), bound)
    for at in range(0, width * (1 + question.has_moment), GROUP):
        total = lanes.load_as(shape, sums, 2 * bucket * width + at)
        for place in range(uint64(start), uint64(stop if bucket < profile.buckets else start)):
            entry, factor = profile.row[place], profile.value[place]
            target = (
                int64(place) if profile.bits == ONE_BUCKET else int64(room.sorted_target[place])
            )
            factor = factor if at < width else float(entry - profile.whole.least)
            factor = factor if (least <= entry) & (entry <= most) else 0.0
            values = lanes.load_as(
                shape, question.columns, target * width + at - width * (at >= width)
            )
            total = floats.times_plus(values, factor, total)
        lanes.store(sums, 2 * row * width + at, total)


@inlined
def sum_columns(profile: Profile, room: Room, question: Question) -> None:
    """Fill in what lies before each bucket, and in all of them."""
    for bucket in range(profile.buckets):
        _extend(profile, room, question, int64(bucket), profile.whole.most, int64(bucket + 1))


@subroutine
def add_columns(
    profile: Profile, room: Room, node: int, shift: int, question: Question, sums: Floats
) -> None:
    """Give each of one follower's bands what lies beyond the one before."""
    (_, _, least, most), width, decoder = profile.whole, question.width, question.decoder
    base = decode(decoder, least + shift)[2]
    fading = math.exp(-question.rate * base) if question.rate else 1.0
    before = room.column_sums  # its first row holds nothing
    for band in range(len(question.limits)):
        bound = question.limits[band] - shift
        if bound < least:
            continue
        bucket = (bound - least) >> profile.bits if bound < most else profile.buckets
        row = BUCKETS + 1 + band % 2
        _extend(profile, room, question, int64(bucket), int64(bound), int64(row))
        ball, own = room.column_sums[2 * row * width :], sums[band, node]
        for at in range(uint64(width)):
            own[uint64(COLUMNS) + at] += fading * (ball[at] - before[at])
        for at in range(width * question.has_moment):
            moment = (ball[width + at] - before[width + at]) * decoder.resolution
            own[COLUMNS + width + at] += (ball[at] - before[at]) * base + moment
        if bound >= most:
            return
        before = ball
