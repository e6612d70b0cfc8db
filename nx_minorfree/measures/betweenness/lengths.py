"""Positive integer lengths under which paths tie just as they do under the weights as written."""

import math
from fractions import Fraction

import numpy as np

from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.decimals import in_decimal_units
from nx_minorfree.graph.encoding import DECIMALS, Encoding, infinity, require_addable
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.tiers import tiers_of
from nx_minorfree.measures.radius import Radius, Ruler
from nx_minorfree.runtime.arrays import Array, Flags

_ROOM = 2.0**61  # for the longest distance
_COARSE = 1e-7  # a relative rounding error at which a weight can no longer be told from its like


def tie_encoding(snapshot: Snapshot) -> Encoding | None:
    """Lengths only for comparing paths, in int32 or int64; None if 64 bits are too few."""
    encoded = _encoded(snapshot)
    return None if encoded is None else encoded[0]


def tie_limit(snapshot: Snapshot, radius: Radius) -> int:
    """The greatest distance within a radius, under the snapshot's `tie_encoding`."""
    encoded = _encoded(snapshot)
    assert encoded is not None
    return encoded[1].limit(snapshot, radius, infinity(encoded[0].length.dtype) - 1)


def _encoded(snapshot: Snapshot) -> tuple[Encoding, Ruler] | None:
    require_addable(snapshot)
    return snapshot.memo.get("tie encoding", lambda: _encode(snapshot))


def _encode(snapshot: Snapshot) -> tuple[Encoding, Ruler] | None:
    length, n, tiers = snapshot.out.length, snapshot.n, tiers_of(snapshot)
    if tiers is None:
        bound, tolls = distance_bound(snapshot), 1
        usable, light = length <= bound, length
    else:
        bound, tolls = tiers.light_bound, tiers.tariff.size
        usable, light = tiers.usable, tiers.light
    light, is_zero = np.where(usable, light, 0), length == 0
    # A zero weighs 1, and all others so much more that no path has enough zeros to make up for it.
    stretch = 1 + min(int(is_zero.sum()), n)
    room = _ROOM / (stretch * tolls) - n
    if bound == math.inf or room < n:
        return None
    places = 0
    if snapshot.has_float_lengths:
        places = math.floor(math.log10(room) - math.log10(max(bound, 1e-250)))
        whole = in_decimal_units(light, length, places)
        if _blurs_neighbours(snapshot, np.abs(whole / 10.0**places - light) > _COARSE * length):
            return None
        light, bound = np.maximum(whole, light > 0), bound * 10.0**places + n
    elif bound > room:
        return None
    common = max(1, int(np.gcd.reduce(light[:64])))
    common = max(1, int(np.gcd.reduce(light))) if common > 1 or not light[:64].any() else 1
    toll_unit = (int(bound) // common + 1) * stretch
    encoded = light // common * stretch + is_zero
    if tiers is not None:
        encoded += np.where(usable, tiers.toll, 0) * toll_unit
    dtype = np.int32 if tolls * toll_unit < infinity(np.int32) else np.int64
    ruler = Ruler(Fraction(10) ** places, tiers and tiers.tariff, toll_unit, common, stretch)
    return Encoding(np.where(usable, encoded, infinity(dtype)).astype(dtype), None), ruler


def _blurs_neighbours(snapshot: Snapshot, coarse: Flags) -> bool:
    """Whether two coarsely rounded edges meet, so that their sizes alone may decide a route."""
    if not coarse.any():
        return False
    ends = np.sort([tails(snapshot.out.first)[coarse], snapshot.out.head[coarse]], axis=0)
    edges = np.unique(ends[:, ends[0] != ends[1]], axis=1)
    return len(np.unique(edges)) < edges.size


def exact_lengths(snapshot: Snapshot, radius: Radius) -> tuple[Array, int]:
    """The lengths and the limit as Python ints, which hold any weights.

    Infinity outweighs all finite paths.
    """
    weights, stretch = snapshot.python_lengths().tolist(), snapshot.n + 1
    written = {weight: Fraction(repr(weight)) for weight in set(weights) - {math.inf}}
    scale = 10**DECIMALS * math.lcm(*(value.denominator for value in written.values()))
    whole = {weight: int(value * scale) * stretch or 1 for weight, value in written.items()}
    whole[math.inf] = endless = stretch * max(whole.values(), default=1)
    most = stretch * endless if radius == math.inf else endless - 1
    limit = Ruler(Fraction(scale), stretch=stretch).limit(snapshot, radius, most)
    return np.array([whole[weight] for weight in weights], object), limit
