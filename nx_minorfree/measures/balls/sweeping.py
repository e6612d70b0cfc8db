"""Balls by the engine: each piece's patterns are swept once, and serve all their followers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_minorfree.lengths.decoding import split
from nx_minorfree.measures.balls.bands import (
    HALF,
    HARMONIC,
    HIGH,
    LOW,
    LOW_BITS,
    MOMENT,
    REACHED,
    VALUE,
    Bands,
    Question,
    add_penalties,
    no_bands,
)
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
from nx_minorfree.measures.following import Followers, followed_pieces
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.reciprocals import FEW_FOLLOWERS, is_far, terms_for
from nx_minorfree.patterns.boundary import Patterns
from nx_minorfree.patterns.interior import SweepPlan
from nx_minorfree.patterns.rows import (
    PatternRows,
    Window,
    by_target,
    next_window,
    row_start,
    rows_for,
    runs_of,
)
from nx_minorfree.runtime.arrays import Lengths
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, subroutine, uint32, uint64
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.simd.prefetch import prefetch

_AHEAD = 12  # followers between asking for a bands's memory and adding to it
_FEW_CUTS = 8  # for so many balls that end inside the piece, sorting would not pay


class Swept(NamedTuple):
    bands: Bands  # by rank
    patterns: dict[int, int]  # by cell: how many were swept for the sources outside it


@dataclass(frozen=True)
class BallJob:
    """The question's values are by rank."""

    levels: Levels
    question: Question
    title = "sweeping pieces"

    def tasks(self) -> list[tuple[int, int]]:
        return self.levels.tasks()

    def run(self, cell: int, progress: Progress) -> Swept:
        value, limit = self.question.value, int(self.question.limits[-1])
        swept = Swept(no_bands(self.question, len(value)), {})
        for sweep, targets, followers, lowest in followed_pieces(self.levels, cell, limit):
            rows = rows_for(sweep)
            question = self.question._replace(value=by_target(value[targets], rows))
            scratch = sweep.plan, sweep.patterns, rows, room_for(rows)
            for low, high in runs_of(sweep, rows):
                _sweep(*scratch, low, high, followers, question, swept.bands)
            if lowest is not None:
                size = len(targets) - sweep.plan.adopted
                swept.patterns[lowest] = len(sweep.patterns.offset) - size
                progress.advance(size)
        return swept

    @staticmethod
    def combine(first: Swept, second: Swept) -> Swept:
        bands = Bands(*map(np.add, first.bands, second.bands))
        return Swept(bands, first.patterns | second.patterns)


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
        window, floor = next_window(row, targets, 0, shift, question.tolls)
        while window.least < floor:
            _serve(row, window, room, followers, pattern, question, bands)
            window, floor = next_window(row, targets, floor, shift, question.tolls)


@subroutine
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
    (_, _, least, most), limits, tolls = whole, question.limits, question.tolls
    low, high = uint64(followers.first[pattern]), uint64(followers.first[pattern + 1])
    cuts, wholes, far_ones, nearest, spread = 0, 0, 0, math.inf, (most - least) * tolls.step
    for follower in range(low, high):
        shift = followers.shift[follower]
        for limit in limits:
            cuts += least <= limit - shift < most
        wholes += most <= limits[-1] - shift
        base = split(tolls, least + shift)[2] if least <= limits[-1] - shift else 0.0
        far_ones += is_far(base, spread)
        nearest = min(nearest, base if is_far(base, spread) else math.inf)
    if cuts + wholes == 0:
        return
    value, sort = question.value, cuts > _FEW_CUTS
    if question.rate:
        decay(row, value, whole, question.rate * tolls.step, room.decayed)
        value = room.decayed
    profile = arrange(row, value, whole, sort, question.has_moment, room)
    has_moments = (sort or wholes > FEW_FOLLOWERS) and far_ones > FEW_FOLLOWERS
    if sort or wholes:
        sum_buckets(profile, room, terms_for(nearest, spread) if has_moments else 0)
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
    (counts, sums), (_, _, least, most), step = bands, profile.whole, question.tolls.step
    toll, light, base = split(question.tolls, least + shift)
    by_series = has_moments and is_far(base, (most - least) * step)
    fading = math.exp(-question.rate * base) if question.rate else 1.0
    inner, inner_harmonic = Contents(0, 0, 0, 0.0, 0.0), 0.0
    for band in range(uint64(len(question.limits))):
        bound = question.limits[band] - shift
        if bound < least:
            continue
        ball, harmonic = within(profile, room, bound, base, step, by_series)
        count, value = ball.reached - inner.reached, ball.value - inner.value
        counts[band, node, REACHED] += count
        counts[band, node, LOW] += ball.low - inner.low + count * (light & LOW_BITS)
        counts[band, node, HIGH] += ball.high - inner.high + count * (light >> HALF)
        sums[band, node, HARMONIC] += harmonic - inner_harmonic
        sums[band, node, VALUE] += value * fading
        sums[band, node, MOMENT] += value * base + (ball.moment - inner.moment) * step
        if toll:
            add_penalties(question, bands, band, node, toll, count)
        if bound >= most:
            return int64(band)
        inner, inner_harmonic = ball, harmonic
    return len(question.limits) - 1
