"""A sweep's distances turned round, so that each pattern's lie side by side."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.patterns.boundary import Patterns
from nx_minorfree.patterns.interior import PieceSweep, SweepPlan, reach, seed
from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Array, Floats, Lengths, aligned_empty
from nx_minorfree.runtime.jit import subroutine

OVERRUN = 32  # loops over a row take up to so many targets at once, and may run past its end


class Rows(NamedTuple):
    """Room for the patterns of one block of lanes. Beyond its targets, each row is infinite."""

    distance: Lengths
    stride: int
    tile: Lengths  # eight of the sweep's own rows


def rows_for(sweep: PieceSweep) -> Rows:
    dtype, targets = sweep.plan.rows.dtype, len(sweep.plan.target_row)
    vectors = (targets + OVERRUN) // lanes.lane_count(dtype) + 1
    stride = (vectors | 1) * lanes.lane_count(dtype)  # else the rows would compete for the cache
    distance = aligned_empty(sweep.lanes * stride, dtype)
    distance[:] = np.iinfo(dtype).max // 2
    return Rows(distance, stride, aligned_empty(8 * sweep.lanes, dtype))


def by_target(values: Array, rows: Rows) -> Floats:
    """Numbers that go with the targets, as long as a row."""
    padded = aligned_empty(rows.stride, float)
    padded[: len(values)], padded[len(values) :] = values, 0
    return padded


@subroutine
def sweep_rows(plan: SweepPlan, patterns: Patterns, low: int, high: int, rows: Rows) -> None:
    """Fill the rows with the distances of patterns `low` to `high - 1`."""
    tile, targets = rows.tile, len(plan.target_row)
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
