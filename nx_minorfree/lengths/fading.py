"""An exponential decay, as kernels apply it to the lengths under which paths are counted."""

import math
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Array, Floats
from nx_minorfree.runtime.jit.kernels import inlined
from nx_minorfree.runtime.simd import floats

GONE = 1100.0  # halvings, after which nothing is left of a float


class Fading(NamedTuple):
    """How often a pair's weight is halved. `codec.py` makes one, and has the terms."""

    per_unit: float  # of a light part, once that is divided by `stretch`; 0 for no decay
    stretch: int
    code_unit: int  # greater than any distance, if there is no penalty
    per_code: Floats  # by code, of which there are at least two

    def of(self, distance: Array) -> Floats:
        """The factors of some encoded distances."""
        code, light = np.divmod(distance.astype(np.int64), self.code_unit)
        halvings = self.per_code.take(code, mode="clip") + light // self.stretch * self.per_unit
        return np.asarray(np.exp2(-halvings))


NO_FADING = Fading(0.0, 1, 2**62, np.array([0, GONE]))


@inlined
def faded(fading: Fading, distance: int) -> float:
    """For kernels: the factor of one distance."""
    if not fading.per_unit:
        return 1.0
    code, light = divmod(distance, fading.code_unit)
    halvings = fading.per_code[min(code, len(fading.per_code) - 1)]
    return math.exp(-math.log(2) * (halvings + light // fading.stretch * fading.per_unit))


@inlined
def faded_lanes(fading: Fading, distances: Any) -> Any:
    """For kernels: the factors of some lanes, where they are below the `code_unit`."""
    light = floats.of(distances)
    if fading.stretch > 1:
        light = floats.floor(floats.times(floats.plus(light, 0.5), 1 / fading.stretch))
    return floats.exp2(floats.times(light, -fading.per_unit))
