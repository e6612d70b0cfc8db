"""Lengths as the narrowest integers that hold every distance, so equal patterns are equal."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, narrowest
from nx_minorfree.lengths.decimals import in_decimal_units
from nx_minorfree.lengths.penalties import Tariff, tiers_of
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Integers, Lengths, infinity
from nx_minorfree.runtime.guest import ignoring_underflow

TOLERANCE = 1e-10  # the most by which fixed point may change a float weight, relative
DECIMALS = 6  # weights with up to this many decimal places are encoded as they were written
_DECIMAL_SCALES = [10.0**places for places in range(DECIMALS + 1)]
LARGEST_FLOAT = sys.float_info.max / 2**60  # so that the sum of all distances is finite


class Encoding(NamedTuple):
    """Integer lengths for a metric's arcs. One that no shortest path can use may be infinity."""

    length: Lengths  # (m,) int16, int32 or int64
    scale: float | None  # encoded units per unit of float weight; None for integer weights
    # With closed roads, a distance is its light part plus `toll_unit` for each unit of its toll.
    # That is over twice any light part, so differences of distances keep their tolls apart too.
    tariff: Tariff | None = None
    toll_unit: int = 0
    tolerance: int = 0  # where paths are counted, those that differ by no more than this tie

    def in_lanes(self, dtype: Any) -> "Encoding":
        """The same encoding in a type that is at least as wide."""
        return (
            self
            if self.length.dtype == dtype
            else self._replace(length=widened(self.length, dtype))
        )

    def decode(self, values: Array) -> Array:
        """Encoded distances of paths in the graph's own units: int64, Python ints or float64."""
        if self.tariff is None:
            return values.astype(np.int64) if self.scale is None else values / self.scale
        toll, light = np.divmod(values.astype(np.int64), self.toll_unit)
        price = self.tariff.prices[toll]
        decoded: Array = (light if self.scale is None else light / self.scale) + price
        return narrowest(decoded.tolist()) if self.scale is None else decoded


def widened(length: Lengths, dtype: Any = np.int64) -> Lengths:
    """Encoded lengths in a wider type, in which infinity is that type's."""
    wide = length.astype(dtype)
    wide[length == infinity(length.dtype)] = infinity(dtype)
    return wide


def encode(metric: Metric) -> Encoding | None:
    """The metric's encoding, or None for weights of too wide a range for 64 bits."""
    metric.require_nonnegative()
    return metric.memo.get("encoding", lambda: _encode(metric))


class _Parts(NamedTuple):
    """What there is to encode. Without closed roads, the light parts are the lengths."""

    usable: Flags
    light: Lengths  # 0 where not usable
    bound: float  # on the light part of a distance
    room: float  # on a distance with its toll, in the same units


def _parts(metric: Metric) -> _Parts:
    if (tiers := tiers_of(metric)) is None:
        length, bound = metric.out.length, distance_bound(metric)
        return _Parts(length <= bound, np.where(length <= bound, length, 0), bound, bound)
    light, bound = np.where(tiers.usable, tiers.light, 0), tiers.light_bound
    return _Parts(tiers.usable, light, bound, 2.001 * bound * tiers.tariff.size)


@ignoring_underflow
def _encode(metric: Metric) -> Encoding | None:
    parts = _parts(metric)
    if not metric.has_float_lengths:
        fits = parts.bound <= LARGEST_DISTANCE
        return _assemble(metric, parts, parts.light, None) if fits else None
    for scale in _DECIMAL_SCALES:
        fits = parts.room * scale < LARGEST_DISTANCE / 2
        if fits and all_whole(parts.light, metric.out.length, scale):
            return _assemble(metric, parts, np.rint(parts.light * scale), scale)
    finest = finest_encoding(metric)
    return None if finest is None or len(finest[1]) else finest[0]


def finest_encoding(metric: Metric) -> tuple[Encoding, Integers] | None:
    """Floats times the largest power of two that fits, and the arcs that it rounds too coarsely.

    None for integers, and for floats whose sums might overflow.
    """
    parts = _parts(metric)
    if not metric.has_float_lengths or parts.room > LARGEST_FLOAT:
        return None
    scale = math.ldexp(1.0, min(61 - math.frexp(parts.room)[1], 1000))
    whole = np.rint(parts.light * scale)
    coarse = np.abs(whole / scale - parts.light) > TOLERANCE * metric.out.length
    return _assemble(metric, parts, whole, scale), np.flatnonzero(coarse)


def decimal_encoding(metric: Metric) -> Encoding | None:
    """Like `encode`, but sums that are equal as written stay equal wherever 64 bits allow it."""
    encoding = encode(metric)
    if encoding is None or encoding.scale is None or encoding.scale in _DECIMAL_SCALES:
        return encoding
    parts = _parts(metric)
    places = math.floor(math.log10(2.0**61) - math.log10(max(parts.room, 1e-250)))
    whole = in_decimal_units(parts.light, metric.out.length, places)
    coarse = np.abs(whole / 10.0**places - parts.light) > TOLERANCE * metric.out.length
    return encoding if coarse.any() else _assemble(metric, parts, whole, 10.0**places)


def all_whole(light: Floats, length: Floats, scale: float) -> bool:
    """Whether scaling leaves only the lengths' own rounding. The first few usually settle it."""

    def whole(some: slice) -> bool:
        scaled = light[some] * scale
        return bool((np.abs(np.rint(scaled) - scaled) / scale <= 1e-15 * length[some]).all())

    return whole(slice(64)) and whole(slice(None))


def _assemble(metric: Metric, parts: _Parts, light: Lengths, scale: float | None) -> Encoding:
    """Add the tolls to light parts that have been scaled to whole numbers."""
    length, bound = light.astype(np.int64), parts.bound * (scale or 1)
    tariff, toll_unit = None, 0
    if (tiers := tiers_of(metric)) is not None:
        # Rounding lengthens each arc of a path by half a unit at most.
        rounded = 0 if scale is None else np.count_nonzero(light > parts.light * scale)
        tariff, toll_unit = tiers.tariff, 2 * int(bound) + min(int(rounded), metric.n) + 2
        length += np.where(parts.usable, tiers.toll, 0) * toll_unit
        bound = tariff.size * toll_unit
    dtype = next((kind for kind in (np.int16, np.int32) if bound < infinity(kind)), np.int64)
    length[~parts.usable] = infinity(dtype)
    return Encoding(np.minimum(length, infinity(dtype)).astype(dtype), scale, tariff, toll_unit)
