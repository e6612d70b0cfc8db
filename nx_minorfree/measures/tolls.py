"""What encoded distances stand for, inside kernels, on a graph with closed roads or without."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.encoding import Encoding
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.patterns.rows import Window, extremes
from nx_minorfree.runtime import lanes
from nx_minorfree.runtime.arrays import Floats, Integers, Lengths
from nx_minorfree.runtime.jit import inlined, subroutine


class Tolls(NamedTuple):
    """An encoded distance `toll * unit + light` stands for `price[toll] + light * step`."""

    step: float
    unit: int  # 0 if no distance has a toll
    price: Floats
    radices: Integers  # of a toll's digits


def tolls_of(encoding: Encoding, limit: int | None = None) -> Tolls:
    """For all distances, or for those up to a limit."""
    tariff, step = encoding.tariff, 1 / (encoding.scale or 1)
    if tariff is None or (limit is not None and limit < encoding.toll_unit):
        return Tolls(step, 0, np.zeros(1), np.empty(0, np.int64))
    radices = np.array(tariff.radices, np.int64)
    return Tolls(step, encoding.toll_unit, as_floats(tariff.prices), radices)


@inlined
def split(tolls: Tolls, distance: int) -> tuple[int, int, float]:
    """An encoded distance's toll, its light part, and what it stands for."""
    if not tolls.unit:
        return 0, distance, distance * tolls.step
    toll, light = divmod(distance, tolls.unit)
    return toll, light, tolls.price[toll] + light * tolls.step


@subroutine
def next_window(
    row: Lengths, targets: int, floor: int, shift: int, tolls: Tolls
) -> tuple[Window, int]:
    """A pattern's nearest targets from `floor` on that share a toll, and where the others start.

    Two that cost one follower, at `shift`, the same do so for all. If none is left, the window
    starts where the others do.
    """
    ceiling = lanes.unreachable(row)
    least, most = extremes(row, targets, floor, ceiling) if floor < ceiling else (ceiling, ceiling)
    if tolls.unit and least < ceiling:
        ceiling = min(ceiling, least + tolls.unit - (least + shift) % tolls.unit)
        most = extremes(row, targets, floor, ceiling)[1]
    return Window(0, targets, least, most), ceiling
