"""Lengths as the narrowest integers that hold every distance, so equal patterns are equal."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE
from nx_minorfree.lengths.codec import Codec
from nx_minorfree.lengths.decimals import in_decimal_units
from nx_minorfree.lengths.penalties import Penalties, split_of
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, Integers, Lengths, infinity
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.jit.steps import LANES
from nx_minorfree.runtime.memo import Memo

TOLERANCE = 1e-10  # the most by which fixed point may change a float weight, relative
DECIMALS = 6  # weights with up to this many decimal places are encoded as they were written
DECIMAL_SCALES = [10.0**places for places in range(DECIMALS + 1)]
LARGEST_FLOAT = sys.float_info.max / 2**60  # so that the sum of all distances is finite


@dataclass(frozen=True, eq=False, repr=False)
class Encoding:
    """Integer lengths for a metric's arcs. One that no shortest path can use may be infinity.

    It owns the shortcuts that are built from it, so those can never belong to other lengths.
    """

    arcs: Adjacency  # with lengths of int16, int32 or int64
    symmetric: bool
    codec: Codec
    # Only if paths are to be counted: those that differ by no more than this tie.
    tolerance: int | None = None
    # The sources whose distances it rounds too coarsely, and that therefore need a search.
    doubtful: Indices = field(default_factory=lambda: np.empty(0, np.int32))
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def length(self) -> Lengths:
        return self.arcs.length

    def in_lanes(self, dtype: Any) -> "Encoding":
        """The same encoding in a type that is at least as wide, with that type's infinity."""

        def widen() -> Encoding:
            wide = self.length.astype(dtype)
            wide[self.length == infinity(self.length.dtype)] = infinity(dtype)
            return replace(self, arcs=self.arcs._replace(length=wide))

        return self if self.length.dtype == dtype else self.memo.get(np.dtype(dtype), widen)


def encode(metric: Metric) -> Encoding | None:
    """The metric's encoding, or None for weights of too wide a range for 64 bits."""
    metric.require_nonnegative()
    return metric.memo.get("encoding", lambda: _encode(metric))


class LightParts(NamedTuple):
    """What there is to scale. Without closed roads, the light parts are the lengths."""

    usable: Flags  # the arcs that some shortest path may need
    light: Lengths  # 0 where not usable
    bound: float  # on the light part of a distance
    code: Integers | None = None  # by arc; 0 where not usable
    penalties: Penalties | None = None

    @property
    def codes(self) -> int:
        return self.penalties.codes if self.penalties else 1

    @property
    def room(self) -> float:
        """A bound on a distance with its code, in the units of the weights."""
        return 2.001 * self.bound * self.codes if self.penalties else self.bound


def light_parts(metric: Metric) -> LightParts:
    if (split := split_of(metric)) is None:
        usable = metric.length <= (bound := distance_bound(metric))
        return LightParts(usable, np.where(usable, metric.length, 0), bound)
    light, code = (np.where(split.usable, part, 0) for part in (split.light, split.code))
    return LightParts(split.usable, light, split.light_bound, code, split.penalties)


@ignoring_underflow
def _encode(metric: Metric) -> Encoding | None:
    parts = light_parts(metric)
    if not metric.has_float_lengths:
        fits = parts.bound <= LARGEST_DISTANCE
        return _rounded(metric, parts, parts.light, None) if fits else None
    for scale in DECIMAL_SCALES:
        fits = parts.room * scale < LARGEST_DISTANCE / 2
        if fits and all_whole(parts.light, metric.length, scale):
            return _rounded(metric, parts, np.rint(parts.light * scale), scale)
    finest = finest_encoding(metric)
    return None if finest is None or len(finest[1]) else finest[0]


def finest_encoding(metric: Metric) -> tuple[Encoding, Integers] | None:
    """Floats times the largest power of two that fits, and the arcs that it rounds too coarsely.

    None for integers, and for floats whose sums might overflow.
    """
    parts = light_parts(metric)
    if not metric.has_float_lengths or parts.room > LARGEST_FLOAT:
        return None
    scale = math.ldexp(1.0, min(61 - math.frexp(parts.room)[1], 1000))
    whole = np.rint(parts.light * scale)
    coarse = np.abs(whole / scale - parts.light) > TOLERANCE * metric.length
    return _rounded(metric, parts, whole, scale), np.flatnonzero(coarse)


def decimal_encoding(metric: Metric) -> Encoding | None:
    """Like `encode`, but sums that are equal as written stay equal wherever 64 bits allow it."""
    encoding = encode(metric)
    if encoding is None or encoding.codec.scale is None or encoding.codec.scale in DECIMAL_SCALES:
        return encoding
    parts = light_parts(metric)
    places = math.floor(math.log10(2.0**61) - math.log10(max(parts.room, 1e-250)))
    whole = in_decimal_units(parts.light, metric.length, places)
    coarse = np.abs(whole / 10.0**places - parts.light) > TOLERANCE * metric.length
    return encoding if coarse.any() else _rounded(metric, parts, whole, 10.0**places)


def all_whole(light: Floats, length: Floats, scale: float) -> bool:
    """Whether scaling leaves only the lengths' own rounding. The first few usually settle it."""

    def whole(some: slice) -> bool:
        scaled = light[some] * scale
        return bool((np.abs(np.rint(scaled) - scaled) / scale <= 1e-15 * length[some]).all())

    return whole(slice(64)) and whole(slice(None))


def _rounded(metric: Metric, parts: LightParts, light: Lengths, scale: float | None) -> Encoding:
    """The encoding for light parts that have been scaled to whole numbers."""
    bound = parts.bound * (scale or 1)
    if parts.penalties is not None:
        # Rounding lengthens each arc of a path by half a unit at most. A code's unit is over twice
        # any light part, so that differences of distances keep their codes apart too.
        rounded = 0 if scale is None else np.count_nonzero(light > parts.light * scale)
        bound = 2 * int(bound) + min(int(rounded), metric.n) + 2
    return assemble(metric, parts, light, bound, Codec(scale))


def assemble(
    metric: Metric,
    parts: LightParts,
    light: Lengths,
    bound: float,
    codec: Codec,
    lanes: Sequence[str] = LANES,
    tolerance: int | None = None,
) -> Encoding:
    """Add the codes to scaled light parts whose sums stay below `bound`, in the narrowest lanes."""
    length = light.astype(np.int64)
    if parts.code is not None:
        codec = codec._replace(penalties=parts.penalties, code_unit=int(bound))
        length += parts.code * codec.code_unit
    dtype = next((kind for kind in lanes if parts.codes * bound < infinity(kind)), lanes[-1])
    length[~parts.usable] = infinity(dtype)
    arcs = metric.topology.arcs(np.minimum(length, infinity(dtype)).astype(dtype))
    return Encoding(arcs, metric.symmetric, codec, tolerance)
