"""Balls by the engine: each piece's patterns are swept once, and serve all their followers."""

import math
from dataclasses import dataclass

from nx_minorfree.lengths.codec import count_penalties, decode
from nx_minorfree.measures.balls.bands import (
    HALF,
    HARMONIC,
    HIGH,
    LOW,
    LOW_BITS,
    MOMENT,
    PENALTIES,
    REACHED,
    VALUE,
    Bands,
    Question,
    no_bands,
)
from nx_minorfree.measures.balls.columns import add_columns, sum_columns
from nx_minorfree.measures.balls.profiles import (
    Contents,
    Profile,
    Room,
    arrange,
    decay,
    room_for,
    sum_buckets,
    within,
)
from nx_minorfree.measures.following import FollowerDescent, Followers
from nx_minorfree.measures.reciprocals import FEW_FOLLOWERS, is_far, terms_for
from nx_minorfree.patterns.boundary import Patterns
from nx_minorfree.patterns.interior import PieceSweep, SweepPlan
from nx_minorfree.patterns.rows import (
    PatternRows,
    Window,
    by_target,
    next_window,
    row_start,
    rows_for,
    runs_of,
)
from nx_minorfree.runtime.arrays import Array, Indices, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint32, uint64
from nx_minorfree.runtime.simd.prefetch import prefetch

_AHEAD = 12  # followers between asking for a band's memory and adding to it
_FEW_CUTS = 8  # for so many balls that end inside the piece, sorting would not pay


@dataclass(frozen=True)
class BallDescent(FollowerDescent):
    """Its sums are the two arrays of `Bands`."""

    question: Question  # whose values are by rank
    rank_axes = (1, 1)

    def no_sums(self, n: int) -> list[Array]:
        return list(no_bands(self.question, n))

    def serve(
        self, sweep: PieceSweep, targets: Indices, followers: Followers, sums: list[Array]
    ) -> None:
        rows = rows_for(sweep)
        value, width, columns = self.question.value, self.question.width, self.question.columns
        question = self.question._replace(
            value=by_target(value[targets], rows),
            columns=columns.reshape(len(value), width)[targets].ravel(),
        )
        scratch = sweep.plan, sweep.patterns, rows, room_for(rows, width)
        for low, high in runs_of(sweep, rows):
            _sweep(*scratch, low, high, followers, question, Bands(*sums))


@kernel
def _sweep(
    plan: SweepPlan,
    patterns: Patterns,
    rows: PatternRows,
    room: Room,
    low: int,
    high: int,
    followers: Followers,
    question: Question,
    bands: Bands,
) -> None:
    targets = len(plan.target_row)
    for pattern in range(low, high):
        row = rows.distance[row_start(plan, patterns, rows, pattern, high) :]
        shift = followers.shift[followers.first[pattern]]
        window, floor = next_window(row, targets, 0, shift, question.decoder)
        while window.least < floor:
            _serve(row, window, room, followers, pattern, question, bands)
            window, floor = next_window(row, targets, floor, shift, question.decoder)


@inlined  # a call would copy some 200 words of arguments for each pattern
def _serve(
    row: Lengths,
    whole: Window,
    room: Room,
    followers: Followers,
    pattern: int,
    question: Question,
    bands: Bands,
) -> None:
    """Add the targets of one window to the balls of a pattern's followers."""
    (_, _, least, most), limits, decoder = whole, question.limits, question.decoder
    low, high = uint64(followers.first[pattern]), uint64(followers.first[pattern + 1])
    cuts, wholes, far_ones, nearest, spread = 0, 0, 0, math.inf, (most - least) * decoder.resolution
    for follower in range(low, high):
        shift = followers.shift[follower]
        for limit in limits:
            cuts += least <= limit - shift < most
        wholes += most <= limits[-1] - shift
        base = decode(decoder, least + shift)[2] if least <= limits[-1] - shift else 0.0
        far_ones += is_far(base, spread)
        nearest = min(nearest, base if is_far(base, spread) else math.inf)
    if cuts + wholes == 0:
        return
    value, sort = question.value, cuts > _FEW_CUTS
    if question.rate:
        decay(row, value, whole, question.rate * decoder.resolution, room.decayed)
        value = room.decayed
    profile = arrange(row, value, whole, sort, question.has_moment, room)
    has_moments = (sort or wholes > FEW_FOLLOWERS) and far_ones > FEW_FOLLOWERS
    if sort or wholes:
        sum_buckets(profile, room, terms_for(nearest, spread) if has_moments else 0)
    if question.width:  # apart, which keeps the next loop lean
        if sort or wholes:
            sum_columns(profile, room, question)
        for follower in range(low, high):
            node, shift = uint32(followers.rank[follower]), followers.shift[follower]
            if least <= limits[-1] - shift:
                add_columns(profile, room, node, shift, question, bands.sums)
    for follower in range(low, high):
        node, shift = uint32(followers.rank[follower]), followers.shift[follower]
        if least <= limits[-1] - shift:
            band = _add(profile, room, has_moments, node, shift, question, bands)
            later = min(follower + uint64(_AHEAD), uint64(followers.first[-1] - 1))
            place = band * bands.sums.shape[1] + followers.rank[later]
            prefetch(bands.counts, place * bands.counts.shape[2])
            prefetch(bands.sums, place * bands.sums.shape[2])


@inlined
def _add(
    profile: Profile,
    room: Room,
    has_moments: bool,
    node: int,
    shift: int,
    question: Question,
    bands: Bands,
) -> int:
    """Give each of one follower's bands what lies beyond the one before. Returns the last."""
    counts, sums = bands
    _, _, least, most = profile.whole
    resolution = question.decoder.resolution
    code, light, base = decode(question.decoder, least + shift)
    by_series = has_moments and is_far(base, (most - least) * resolution)
    fading = math.exp(-question.rate * base) if question.rate else 1.0
    inner, inner_harmonic = Contents(0, 0, 0, 0.0, 0.0), 0.0
    for band in range(uint64(len(question.limits))):
        bound = question.limits[band] - shift
        if bound < least:
            continue
        ball, harmonic = within(profile, room, bound, base, resolution, by_series)
        count, value = ball.reached - inner.reached, ball.value - inner.value
        counts[band, node, REACHED] += count
        counts[band, node, LOW] += ball.low - inner.low + count * (light & LOW_BITS)
        counts[band, node, HIGH] += ball.high - inner.high + count * (light >> HALF)
        sums[band, node, HARMONIC] += harmonic - inner_harmonic
        sums[band, node, VALUE] += value * fading
        sums[band, node, MOMENT] += value * base + (ball.moment - inner.moment) * resolution
        if code:
            count_penalties(question.decoder, code, count, counts[band, node], PENALTIES)
        if bound >= most:
            return int64(band)
        inner, inner_harmonic = ball, harmonic
    return len(question.limits) - 1
