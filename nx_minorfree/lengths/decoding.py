"""What encoded distances stand for, inside kernels, on a graph with closed roads or without."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.runtime.arrays import Floats, Integers
from nx_minorfree.runtime.jit.kernels import inlined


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
