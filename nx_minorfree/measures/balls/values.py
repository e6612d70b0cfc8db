"""The nodes' values as parts that floats can add up, and the totals of those parts joined again.

Most values make a single part. Each part is one column for the kernels.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.radius import Radius
from nx_minorfree.measures.balls.bands import Decay
from nx_minorfree.runtime.arrays import Array, Floats

PartSums = tuple[Floats, Floats]  # one part's `Figures.value` and `Figures.moment`

_SMALL = 2.0**-500  # of the largest value; in its units, a smaller one might underflow


@dataclass(frozen=True)
class _Digits:
    """Integers as digits of so few bits that floats add them exactly, the highest first."""

    values: list[Floats]
    bits: int

    @property
    def object_bytes(self) -> int:
        """What a total may take beside its place in an array."""
        return 0 if len(self.values) == 1 else 48 + len(self.values) * self.bits // 7

    def total(self, found: Iterator[PartSums], radii: list[Radius]) -> Array:
        """It takes the sums of its own parts from `found`."""
        sums = (value.astype(np.int64) for value, _ in islice(found, len(self.values)))
        total: Array = next(sums)
        for lower in sums:
            total = (total.astype(object) << self.bits) + lower
        return total.astype(np.int64, copy=False) if np.abs(total).max(initial=0) < 2**63 else total


@dataclass(frozen=True)
class _InUnits:
    """Floats in units that keep values times distances finite."""

    values: list[Floats]
    units: list[float]
    is_linear: bool
    object_bytes = 0

    def total(self, found: Iterator[PartSums], radii: list[Radius]) -> Array:
        terms = (
            unit * (_linear(sums, radii, value) if self.is_linear else sums[0])
            for unit, value, sums in zip(self.units, self.values, found, strict=False)
        )
        return sum(terms, next(terms))


Parts = _Digits | _InUnits


def split_values(value: Array, decay: Decay, *, is_exact: bool) -> Parts:
    """With `is_exact`, the totals of integers are integers."""
    if is_exact and value.dtype.kind != "f":
        digits, bits = [], 52 - len(value).bit_length()
        while np.abs(value.astype(float)).sum() >= 2**52:
            digits.append((value & (1 << bits) - 1).astype(float))
            value = value >> bits
        return _Digits([value.astype(float), *reversed(digits)], bits)
    scaled, rest = _InUnits([], [], decay.is_linear), value.astype(float)
    while not scaled.values or rest.any():
        unit = 2.0 ** max(0, math.frexp(np.abs(rest).max(initial=0))[1])
        is_left = (np.abs(rest) < unit * _SMALL) & (unit > 1)
        scaled.values.append(np.where(is_left, 0, rest) / unit)
        scaled.units.append(unit)
        rest = np.where(is_left, rest, 0)
    return scaled


def _linear(sums: PartSums, radii: list[Radius], value: Floats) -> Floats:
    """A radius of 0 or of infinity lets nothing decay."""
    total, moment = sums[0].copy(), sums[1]
    for row, radius in enumerate(as_floats(np.array(radii, object))):
        if 0 < radius < math.inf:
            total[row] -= moment[row] / radius
    return total.clip(0) if value.min(initial=0) >= 0 else total
