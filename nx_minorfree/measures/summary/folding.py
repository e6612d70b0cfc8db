"""Folding sets of distances into figures: the largest, the count and the sum."""

import numpy as np

from nx_minorfree.patterns.boundary import NO_PATTERN, Patterns
from nx_minorfree.patterns.interior import PieceSweep, SweepPlan, reach, seed
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, aligned_empty
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.simd import lanes

# The columns of a table of figures. The sum is LOW + (HIGH << half the lanes' bits), so that it
# cannot overflow.
FARTHEST, REACHED, LOW, HIGH = range(4)
_ROWS_PER_CALL = 2**22  # a few tenths of a second


def no_figures(count: int) -> Integers:
    """The figures of `count` empty sets."""
    return np.zeros((count, 4), np.int64)


@kernel
def add_shifted(
    half: int, figures: Integers, origin: Indices, shift: Integers, into: Integers, at: Indices
) -> None:
    """Lengthen the distances of `figures[origin[i]]` by `shift[i]`, and add them to `into[at[i]]`.

    `half` is the place value of the HIGH column, as a power of two.
    """
    for item in range(len(shift)):
        if origin[item] == NO_PATTERN or figures[uint32(origin[item]), REACHED] == 0:
            continue
        old, new = uint32(origin[item]), uint32(at[item])
        reached, farthest = figures[old, REACHED], figures[old, FARTHEST] + shift[item]
        into[new, FARTHEST] = max(farthest, into[new, FARTHEST] if into[new, REACHED] else farthest)
        into[new, REACHED] += reached
        into[new, LOW] += figures[old, LOW] + reached * (shift[item] & (1 << half) - 1)
        into[new, HIGH] += figures[old, HIGH] + reached * (shift[item] >> half)


def fold(sweep: PieceSweep) -> Integers:
    """By pattern: the figures of its distances to the piece's targets."""
    figures, spill = no_figures(len(sweep.plan.inner)), _spill(sweep)
    for low, high in _calls(sweep):
        checkpoint()
        _fold(sweep.plan, sweep.patterns, low, high, spill, figures)
    return figures


def fold_both_ways(sweep: PieceSweep, shifts: Integers) -> tuple[Integers, Integers]:
    """Like `fold`, and also by target: the figures of its distances from all followers.

    `shifts` has, by pattern, the figures of its followers' shifts. All distances must be finite.
    """
    dtype, count, targets = sweep.plan.rows.dtype, len(shifts), len(sweep.plan.target_row)
    members, lead = np.zeros((2, -(-count // sweep.lanes) * sweep.lanes), np.int64)
    members[:count] = shifts[:, REACHED]
    members = members.reshape(-1, sweep.lanes)[:, lanes.dot_order(dtype)]
    lead -= np.iinfo(dtype).max // 2  # a pattern without members must lose every maximum
    np.copyto(lead[:count], shifts[:, FARTHEST], where=shifts[:, REACHED] > 0)
    parts = 2 if dtype == np.int64 else 1  # its products are summed by halves
    arrays = (
        aligned_empty(members.size, np.int64),
        lead.astype(dtype),
        aligned_empty(targets * lanes.lane_count(dtype), dtype),
        aligned_empty(targets * 8 * parts, np.int64),
    )
    weights, _, farthest, sums = arrays
    weights[:], farthest[:], sums[:] = members.ravel(), 0, 0
    figures, spill = no_figures(count), _spill(sweep)
    for low, high in _calls(sweep):
        checkpoint()
        _fold_both_ways(sweep.plan, sweep.patterns, low, high, spill, figures, *arrays)
    by_target = no_figures(targets) + np.einsum("ij->j", shifts)
    by_target[:, FARTHEST] = farthest.reshape(targets, -1).max(axis=1)
    by_target[:, LOW : LOW + parts] += sums.reshape(targets, parts, 8).sum(axis=2)
    return figures, by_target


def _spill(sweep: PieceSweep) -> Lengths:
    return aligned_empty(4 * sweep.lanes, sweep.plan.rows.dtype)


def _calls(sweep: PieceSweep) -> list[tuple[int, int]]:
    blocks = 1 + _ROWS_PER_CALL // (1 + len(sweep.plan.target_row))
    return spans(len(sweep.plan.inner), blocks * sweep.lanes)


@inlined
def _empty_spill(spill: Lengths, low: int, high: int, figures: Integers) -> None:
    """Add four rows to the figures: largest, count, wrapped sum, and sum of the upper halves.

    Over fewer than 2 ** half targets the last fits a lane, and gives the sum of the lower halves.
    """
    count, half = 4 * lanes.width(spill), 256 // lanes.width(spill)
    for lane in range(high - low):
        pattern, upper = uint64(low + lane), spill[uint64(3 * count + lane)]
        lower = spill[uint64(2 * count + lane)] - (upper << half)
        figures[pattern, FARTHEST] = max(figures[pattern, FARTHEST], spill[lane])
        figures[pattern, REACHED] += spill[uint64(count + lane)]
        figures[pattern, LOW] += lower & (1 << min(2 * half, 62)) - 1
        figures[pattern, HIGH] += upper


@kernel
@steps.completes(steps.FOLD, "plan.rows")
def _fold(
    plan: SweepPlan, patterns: Patterns, low: int, high: int, spill: Lengths, figures: Integers
) -> None:
    count, half, far = 4 * lanes.width(spill), 256 // lanes.width(spill), lanes.unreachable(spill)
    zero, targets = lanes.fill(lanes.load_row(spill, 0), 0), len(plan.target_row)
    for block in range(low, high, count):
        climbed = seed(plan, patterns, block, min(block + count, high))
        for start in range(0, targets, (1 << half) - 1):
            farthest = reached = wrapped = upper = zero
            for target in range(start, min(start + (1 << half) - 1, targets)):
                distance = reach(plan, target, climbed)
                finite = lanes.below(distance, far)
                distance = lanes.bit_and(distance, finite)
                farthest, reached = lanes.higher(farthest, distance), lanes.minus(reached, finite)
                wrapped = lanes.plus(wrapped, distance)
                upper = lanes.plus(upper, lanes.shift_right(distance, half))
            for row, value in enumerate((farthest, reached, wrapped, upper)):
                lanes.store(spill, row * count, value)
            _empty_spill(spill, block, min(block + count, high), figures)


@kernel
@steps.completes(steps.FOLD_BOTH_WAYS, "plan.rows")
def _fold_both_ways(
    plan: SweepPlan,
    patterns: Patterns,
    low: int,
    high: int,
    spill: Lengths,
    figures: Integers,
    members: Integers,
    lead: Lengths,
    target_farthest: Lengths,
    target_sum: Integers,
) -> None:
    """The last two arrays hold a vector per target, whose lanes are combined afterwards."""
    step, half = lanes.width(spill), 256 // lanes.width(spill)
    count, zero, targets = 4 * step, lanes.fill(lanes.load_row(spill, 0), 0), len(plan.target_row)
    parts = 2 if half == 32 else 1
    for block in range(low, high, count):
        climbed = seed(plan, patterns, block, min(block + count, high))
        shifts = lanes.load_row(lead, block)
        for start in range(0, targets, (1 << half) - 1):
            stop = min(start + (1 << half) - 1, targets)
            farthest = wrapped = upper = zero
            for target in range(start, stop):
                distance = reach(plan, target, climbed)
                farthest, wrapped = lanes.higher(farthest, distance), lanes.plus(wrapped, distance)
                upper = lanes.plus(upper, lanes.shift_right(distance, half))
                top = lanes.highest_of_row(lanes.plus(distance, shifts))
                top = lanes.higher(top, lanes.load(target_farthest, target * step))
                lanes.store(target_farthest, target * step, top)
                for part in range(parts):
                    at, bits = (target * parts + part) * 8, lanes.shift_right(distance, 32 * part)
                    sums = lanes.plus(lanes.load(target_sum, at), lanes.dot(bits, members, block))
                    lanes.store(target_sum, at, sums)
            for row, value in enumerate((farthest, lanes.fill(zero, stop - start), wrapped, upper)):
                lanes.store(spill, row * count, value)
            _empty_spill(spill, block, min(block + count, high), figures)
