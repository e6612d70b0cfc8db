"""What encoded distances stand for, and how they become weights again.

Weights are multiplied by a scale and rounded, so that kernels add integers. Where roads are closed
by huge weights (`penalties.py`), a distance is instead

    code * code_unit + light

where the *code* counts the penalties on the path, and `light` is the scaled rest of its length.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.weights import as_floats, join_halves, narrowest
from nx_minorfree.lengths.fading import GONE, NO_FADING, Fading
from nx_minorfree.lengths.penalties import Penalties
from nx_minorfree.runtime.arrays import Array, Floats, Integers
from nx_minorfree.runtime.jit.kernels import inlined, uint64

_OVERFLOWING = 2**1024 - 2**970  # the least number that rounds to infinity


class Decoder(NamedTuple):
    """A codec in the form that kernels take."""

    resolution: float  # the weight of one unit
    code_unit: int  # 0 if no distance has a penalty
    totals: Floats  # by code: the sum of its penalties
    radices: Integers  # of a code's digits


class Codec(NamedTuple):
    """How some integer lengths stand for a metric's weights."""

    scale: Any = None  # encoded units in one unit of weight; None if the weights are integers
    penalties: Penalties | None = None
    code_unit: int = 0
    # The fields below are set only by `ties.py`, whose lengths serve to compare paths. Such a
    # length is never returned, so only `fading` and the radii have to undo them.
    common: int = 1  # a divisor of all scaled weights, by which they were divided
    stretch: int = 1  # a factor for the result, which leaves room for zeros of length 1
    added: int = 0  # the most that zeros add to a path, where they were made positive instead

    @property
    def least_penalised(self) -> float:
        """The encoded distance from which on paths cross a closed road."""
        return self.code_unit if self.penalties else math.inf

    @property
    def resolution(self) -> float:
        """The weight of one encoded unit."""
        return 1 / (self.scale or 1)

    def decode_one(self, value: Any) -> Any:
        """An encoded distance as a Python number."""
        penalty = 0
        if self.penalties is not None:
            code, value = divmod(value, self.code_unit)
            # The remainder keeps the index in range, whatever a damaged file holds.
            penalty = self.penalties.totals.item(int(code) % self.penalties.codes)
        try:
            return (value if self.scale is None else value / self.scale) + penalty
        except OverflowError:  # an int beyond the floats, whose quotient may yet be one
            quotient = value / Fraction(self.scale)
            return float(quotient) if quotient < _OVERFLOWING else math.inf

    def decode(self, values: Array) -> Array:
        """Encoded distances in the graph's own units: int64, Python ints or float64."""
        if self.penalties is None:
            return values.astype(np.int64) if self.scale is None else values / self.scale
        code, light = np.divmod(values.astype(np.int64), self.code_unit)
        return self._with_penalties(light, self.penalties.totals[code])

    def decode_sums(
        self, high: Integers, low: Integers, bits: int, counts: Sequence[Integers], has_codes: bool
    ) -> Array:
        """Sums of distances, from the two halves of their encoded sums: `(high << bits) + low`.

        `counts` says how often each sum holds each penalty. Unless `has_codes`, the halves hold
        only the light parts.
        """
        if self.scale is not None and not (has_codes and counts):
            light = (high + (low >> bits)) * 2.0**bits + (low & (1 << bits) - 1)
        else:
            light = join_halves(high, low, bits)
        if self.penalties is None or not counts:
            return light if self.scale is None else light / self.scale
        if has_codes:
            codes = np.dot(self.penalties.places, np.array(counts))
            light = light - codes.astype(light.dtype) * self.code_unit
        return self._with_penalties(light, self.penalties.total_of(counts))

    def _with_penalties(self, light: Array, penalties: Array) -> Array:
        if self.scale is None:
            return narrowest((light + penalties).tolist())
        return light.astype(float) / self.scale + penalties

    def fading(self, rate: float) -> Fading:
        """The factor exp(-rate * distance), for encoded distances."""
        if not rate:
            return NO_FADING
        per_weight = Fraction(rate) / Fraction(math.log(2))
        per_unit = float(min(per_weight * self.common / Fraction(self.scale or 1), Fraction(GONE)))
        fading = NO_FADING._replace(per_unit=max(per_unit, 1e-300), stretch=self.stretch)
        if self.penalties is None:
            return fading
        with np.errstate(over="ignore"):
            per_code = np.minimum(as_floats(self.penalties.totals) * rate / math.log(2), GONE)
        # Kernels look up code 1, so there must be one. `GONE` makes its factor 0.
        per_code = per_code if len(per_code) > 1 else np.append(per_code, GONE)
        return fading._replace(code_unit=self.code_unit, per_code=per_code)

    def decoder(self, limit: int | None = None) -> Decoder:
        """For all distances, or for those up to a limit."""
        penalties, resolution = self.penalties, self.resolution
        if penalties is None or (limit is not None and limit < self.code_unit):
            return Decoder(resolution, 0, np.zeros(1), np.empty(0, np.int64))
        radices = np.array(penalties.radices, np.int64)
        return Decoder(resolution, self.code_unit, as_floats(penalties.totals), radices)


@inlined
def decode(decoder: Decoder, distance: int) -> tuple[int, int, float]:
    """For kernels: an encoded distance's code, its light part, and what it stands for."""
    if not decoder.code_unit:
        return 0, distance, distance * decoder.resolution
    code, light = divmod(distance, decoder.code_unit)
    return code, light, decoder.totals[code] + light * decoder.resolution


@inlined
def next_code(decoder: Decoder, distance: int, shift: int) -> int:
    """For kernels: the least greater distance that has another code once `shift` is added."""
    return distance + decoder.code_unit - (distance + shift) % decoder.code_unit


@inlined
def count_penalties(decoder: Decoder, code: int, paths: int, counts: Integers, first: int) -> None:
    """For kernels: add the penalties of so many paths to the counts that start at `first`."""
    for kind, radix in enumerate(decoder.radices):
        counts[uint64(first + kind)] += paths * (code % radix)
        code //= radix
