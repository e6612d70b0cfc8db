"""Lengths as the narrowest integers that hold every distance, so equal patterns are equal."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import LARGEST_DISTANCE, UnsupportedWeightError
from nx_minorfree.runtime.arrays import Array, Floats, Integers, Lengths

TOLERANCE = 1e-10  # the most by which fixed point may change a float weight, relative
_DECIMALS = 6  # weights with up to this many decimal places are encoded as they were written


class Encoding(NamedTuple):
    """Integer lengths for a snapshot's arcs. One that no shortest path can use may be infinity."""

    length: Lengths  # (m,) int16, int32 or int64
    scale: float | None  # encoded units per unit of float weight; None for integer weights

    def decode(self, values: Array) -> Array:
        """Finite encoded distances in the graph's own units, as int64 or float64."""
        return values.astype(np.int64) if self.scale is None else values / self.scale


def infinity(dtype: Any) -> int:
    """What stands for no path: half the type's maximum, so one addition cannot overflow."""
    return int(np.iinfo(dtype).max) // 2


def require_addable(snapshot: Snapshot) -> None:
    """Raise UnsupportedWeightError if a length is negative or a distance might overflow."""
    snapshot.require_nonnegative()
    snapshot.memo.get("addable", lambda: _check_range(snapshot))


def _check_range(snapshot: Snapshot) -> None:
    limit = sys.float_info.max / 2**60 if snapshot.has_float_lengths else LARGEST_DISTANCE
    heaviest = snapshot.out.length.max(initial=0).item()
    if heaviest * snapshot.n > limit and distance_bound(snapshot) > limit:
        raise UnsupportedWeightError(
            f"edge {snapshot.edge(int(snapshot.out.length.argmax()))!r} weighs {heaviest!r}, and "
            f"distances might overflow past {limit:.3g}; scale the weights down, or use NetworkX"
        )


def encode(snapshot: Snapshot) -> Encoding | None:
    """The snapshot's encoding, or None for floats of too wide a range for fixed point."""
    require_addable(snapshot)
    return snapshot.memo.get("encoding", lambda: _encode(snapshot))


def _encode(snapshot: Snapshot) -> Encoding | None:
    length, bound = snapshot.out.length, distance_bound(snapshot)
    if not snapshot.has_float_lengths:
        return _narrowest(length, bound, None)
    usable = length[length <= bound]
    for places in range(_DECIMALS + 1):
        scale = 10.0**places
        if bound * scale < LARGEST_DISTANCE / 2 and _all_whole(usable, scale):
            return _scaled(length, bound, scale)
    encoding, coarse = finest_encoding(snapshot)
    return None if len(coarse) else encoding


def finest_encoding(snapshot: Snapshot) -> tuple[Encoding, Integers]:
    """Floats times the largest power of two that fits, and the arcs that it rounds too coarsely."""
    length, bound = snapshot.out.length, distance_bound(snapshot)
    encoding = _scaled(length, bound, math.ldexp(1.0, min(61 - math.frexp(bound)[1], 1000)))
    coarse = np.abs(encoding.decode(encoding.length) - length) > TOLERANCE * length
    return encoding, np.flatnonzero(coarse & (length <= bound))


def _all_whole(length: Floats, scale: float) -> bool:
    """A look at the first few usually settles it."""
    parts = (part * scale for part in (length[:64], length))
    return all((np.abs(np.rint(part) - part) <= 1e-15 * part).all() for part in parts)


def _scaled(length: Floats, bound: float, scale: float) -> Encoding:
    usable = length <= bound
    whole = np.rint(np.where(usable, length, 0) * scale).astype(np.int64)
    whole[~usable] = infinity(np.int64)
    return _narrowest(whole, bound * scale, scale)


def _narrowest(length: Lengths, bound: float, scale: float | None) -> Encoding:
    dtype = next((kind for kind in (np.int16, np.int32) if bound < infinity(kind)), np.int64)
    return Encoding(np.minimum(length, infinity(dtype)).astype(dtype), scale)
