"""A sweep's distances turned round, so that each pattern's lie side by side."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.lengths.codec import Decoder, next_code
from nx_minorfree.patterns.boundary import Patterns
from nx_minorfree.patterns.interior import PieceSweep, SweepPlan, reach, seed
from nx_minorfree.runtime.arrays import Array, Floats, Lengths, aligned_empty
from nx_minorfree.runtime.jit.kernels import inlined, subroutine
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.simd import floats, lanes

_ENTRIES_PER_CALL = 2**25  # a few hundredths of a second
_OVERRUN = 32  # loops over a row take up to so many targets at once, and may run past its end


class PatternRows(NamedTuple):
    """Room for the patterns of one block of lanes. Beyond its targets, each row is infinite."""

    distance: Lengths
    stride: int


class Window(NamedTuple):
    """The entries from `least` to `most`. All of them stand from `start` to `stop - 1`."""

    start: int
    stop: int
    least: int
    most: int


def rows_for(sweep: PieceSweep) -> PatternRows:
    dtype, targets = sweep.plan.rows.dtype, len(sweep.plan.target_row)
    vectors = (targets + _OVERRUN) // lanes.lane_count(dtype) + 1
    stride = (vectors | 1) * lanes.lane_count(dtype)  # else the rows would compete for the cache
    distance = aligned_empty(sweep.lanes * stride, dtype)
    distance[:] = np.iinfo(dtype).max // 2
    return PatternRows(distance, stride)


def runs_of(sweep: PieceSweep, rows: PatternRows) -> Iterator[tuple[int, int]]:
    """The patterns, in runs of whole blocks that are short enough for Ctrl-C to be prompt."""
    blocks = 1 + _ENTRIES_PER_CALL // len(rows.distance)
    for run in spans(len(sweep.patterns.offset), blocks * sweep.lanes):
        checkpoint()
        yield run


def by_target(values: Array, rows: PatternRows) -> Floats:
    """Numbers that go with the targets, as long as a row."""
    padded = aligned_empty(rows.stride, float)
    padded[: len(values)], padded[len(values) :] = values, 0
    return padded


@inlined
def row_start(
    plan: SweepPlan, patterns: Patterns, rows: PatternRows, pattern: int, high: int
) -> int:
    """Where a pattern's distances are. Go through a run in order: a block's first sweeps it."""
    count: int = 4 * lanes.width(plan.tile)
    if pattern % count == 0:
        _sweep_rows(plan, patterns, pattern, min(pattern + count, high), rows)
    return pattern % count * rows.stride


@subroutine
def _sweep_rows(
    plan: SweepPlan, patterns: Patterns, low: int, high: int, rows: PatternRows
) -> None:
    """Fill the rows with the distances of patterns `low` to `high - 1`."""
    tile, targets = plan.tile, len(plan.target_row)
    count, climbed = 4 * lanes.width(tile), seed(plan, patterns, low, high)
    nothing = lanes.fill(lanes.load_row(tile, 0), lanes.unreachable(tile))
    for start in range(0, targets, 8):
        for target in range(start, start + 8):
            row = reach(plan, target, climbed) if target < targets else nothing
            lanes.store(tile, (target - start) * count, row)
        for lane in range(0, high - low, 8):
            lanes.transpose(
                tile, lane, count, rows.distance, lane * rows.stride + start, rows.stride
            )


@subroutine
def extremes(row: Lengths, targets: int, floor: int, ceiling: int) -> tuple[int, int]:
    """The least entry from `floor` to below `ceiling`, or else the ceiling; and the greatest."""
    span = ceiling - floor - 1
    least, most = lanes.fill(lanes.load(row, 0), span + 1), lanes.fill(lanes.load(row, 0), 0)
    for at in range(0, targets, lanes.width(row)):
        above = lanes.minus(lanes.load(row, at), floor)
        least = lanes.up_to(above, span, lanes.lower(least, above), least)
        most = lanes.up_to(above, span, lanes.higher(most, above), most)
    return floor + lanes.least(least), floor + lanes.greatest(most)


@inlined
def weighed(numbers: Any, weight: Floats | None, at: int) -> Any:
    """Float lanes times the weights of the targets from `at` on, if there are weights."""
    if weight is None:  # which Numba decides when it compiles
        return numbers
    return floats.times(numbers, lanes.load_as(numbers, weight, at))


@subroutine
def next_window(
    row: Lengths, targets: int, floor: int, shift: int, decoder: Decoder
) -> tuple[Window, int]:
    """The next window of a row from `floor` on, and the floor of the window after it.

    A window holds the targets whose paths cross the same closed roads. Two targets that do so for
    one follower, at `shift`, do so for all. If no target is left, the window starts at that floor.
    """
    ceiling = lanes.unreachable(row)
    least, most = extremes(row, targets, floor, ceiling) if floor < ceiling else (ceiling, ceiling)
    if decoder.code_unit and least < ceiling:
        ceiling = min(ceiling, next_code(decoder, least, shift))
        most = extremes(row, targets, floor, ceiling)[1]
    return Window(0, targets, least, most), ceiling
