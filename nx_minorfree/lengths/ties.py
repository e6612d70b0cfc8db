"""Positive integer lengths under which paths tie just as they do in truth.

Integers and short decimals are encoded exactly. Other floats, such as a length over a speed, were
rounded when they were computed, so paths under them tie within a tolerance.
"""

import math
import sys
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import from_arcs
from nx_minorfree.graph.components import components_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT
from nx_minorfree.lengths.codec import Codec
from nx_minorfree.lengths.decimals import in_decimal_units
from nx_minorfree.lengths.encoding import (
    DECIMALS,
    Encoding,
    LightParts,
    all_whole,
    assemble,
    light_parts,
)
from nx_minorfree.lengths.quotients import likely_origins
from nx_minorfree.lengths.radius import Radius, limit_under
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Lengths

# The most by which computing a float may have changed it, relative: 16 roundings in a row.
FLOAT_ERROR = 2.0**-49

_ROOM = 2.0**61  # for the longest distance
_ROUNDED_ARCS = 2**13  # that tied paths may have each, even if all are rounded the worst way
_ZERO = 4  # tolerances that a zero weighs, so that tight arcs form no cycle
_COARSE = 2**20  # tolerances; a lighter weight has fewer than six digits that decide anything
_SHORT_DIGITS = 13  # a decimal with more is probably a quotient that happens to look like one


def tie_encoding(metric: Metric) -> Encoding | None:
    """Lengths only for comparing paths, in int32 or int64; None if 64 bits are too few."""
    metric.require_nonnegative()
    return metric.memo.get("tie encoding", lambda: _encode(metric))


def _encode(metric: Metric) -> Encoding | None:
    parts = light_parts(metric)
    if parts.bound == math.inf:
        return None
    room, length = _ROOM / parts.codes, metric.length
    is_light = parts.usable if parts.code is None else parts.usable & (parts.code == 0)
    if metric.has_float_lengths and parts.code is not None:
        parts, length = _restored(parts, length, is_light)
    exact = _exactly(metric, parts, length, room)
    if exact or not metric.has_float_lengths:
        return exact
    return _within_tolerance(metric, parts, is_light, room)


def _restored(parts: LightParts, length: Floats, is_light: Flags) -> tuple[LightParts, Floats]:
    """The light parts with the digits that penalties took, and the float that each comes from."""
    arcs, ordinary = np.flatnonzero(~is_light & (parts.light > 0)), length[is_light]
    if not len(arcs):
        return parts, length
    places = _short_places(ordinary, ordinary)
    if places is not None and all_whole(parts.light, length, 10.0**places):
        return parts, length  # they are decimals like the others
    origin = likely_origins(parts.light[arcs], length[arcs], ordinary)
    arcs, origin = arcs[~np.isnan(origin)], origin[~np.isnan(origin)]
    bound = parts.bound + float((origin - parts.light[arcs]).clip(0).sum())
    light, length = parts.light.copy(), length.copy()
    light[arcs] = length[arcs] = origin
    return parts._replace(light=light, bound=bound), length


def _exactly(metric: Metric, parts: LightParts, length: Lengths, room: float) -> Encoding | None:
    """For integers and short decimals that fit the room; else None."""
    n, light = metric.n, parts.light
    places = _short_places(light, length) if metric.has_float_lengths else 0
    if places is None:
        return None
    # A zero weighs 1, and all others so much more that no path has enough zeros to make up for it.
    is_zero = length == 0
    stretch = 1 + min(int(is_zero.sum()), n)
    if (bound := parts.bound * 10**places) + n > room / stretch:
        return None
    if metric.has_float_lengths:
        light = in_decimal_units(light, length, places)
    common = max(1, int(np.gcd.reduce(light[:64])))
    common = max(1, int(np.gcd.reduce(light))) if common > 1 or not light[:64].any() else 1
    codec = Codec(Fraction(10**places), common=common, stretch=stretch)
    light, bound = light // common * stretch + is_zero, (math.ceil(bound) // common + 1) * stretch
    return assemble(metric, parts, light, bound, codec, ["int32", "int64"], tolerance=0)


def _short_places(light: Floats, length: Floats) -> int | None:
    """The decimal places in which all these floats were written, if those are few."""
    largest = light.max(initial=0)
    if largest > LARGEST_WHOLE_FLOAT:
        return None
    for places in range(DECIMALS + 1):
        if all_whole(light, length, 10.0**places):
            long = light[light >= 10.0 ** (_SHORT_DIGITS - places)]
            return None if (long % 1).any() else places
    return None


def _within_tolerance(
    metric: Metric, parts: LightParts, is_light: Flags, room: float
) -> Encoding | None:
    """Fixed point, in which a weight of less than `_ZERO` tolerances counts as a zero.

    `is_light` marks the usable arcs that have no penalty.
    """
    light, bound = parts.light, parts.bound
    exponent = math.frexp(room)[1] - 1 - math.frexp(bound)[1]
    whole, units = np.rint(np.ldexp(light, exponent)).astype(np.int64), math.ldexp(bound, exponent)
    # Each of two paths has the error of its floats, and up to half a unit of rounding in each arc.
    tolerance = math.ceil(2 * FLOAT_ERROR * units) + min(metric.n, _ROUNDED_ARCS)
    if _is_unresolved(metric, is_light & (light > 0) & (whole < _COARSE * tolerance)):
        return None
    is_zero = is_light & (whole < _ZERO * tolerance)
    whole[is_zero] = _ZERO * tolerance
    added = min(int(is_zero.sum()), metric.n) * _ZERO * tolerance
    longest = math.ceil(units) + added + metric.n + tolerance
    if longest > 1.5 * room:
        return None
    codec = Codec(Fraction(2) ** exponent, added=added)
    return assemble(metric, parts, whole, longest + 1, codec, ["int64"], tolerance)


def _is_unresolved(metric: Metric, coarse: Flags) -> bool:
    """Whether the weights that are too small for the tolerance are the graph's ordinary ones.

    They are if they differ, and form a network with cycles on over a third of the nodes. That
    happens where a few huge weights set the scale.
    """
    sizes, n = metric.length[coarse], metric.n
    if 3 * (len(sizes) + 1) <= n or len(np.unique(sizes)) < 2:
        return False
    ends = np.sort([metric.topology.tail[coarse], metric.out.head[coarse]], axis=0)
    edges = np.unique(ends[:, ends[0] != ends[1]], axis=1)
    both_ways = from_arcs(n, edges.ravel(), edges[::-1].ravel(), np.ones(edges.size))
    count, cluster = components_of(both_ways)
    nodes, links = np.bincount(cluster), np.bincount(cluster[edges[0]], minlength=count)
    return bool(((3 * nodes > n) & (links >= nodes)).any())


class ExactLengths(NamedTuple):
    """Python ints of any size. Infinity outweighs all finite paths."""

    length: Array
    error: Array  # that each may have
    limit: int
    codec: Codec
    endless: int  # the length of infinity

    def faded(self, rate: float, distance: int) -> float:
        """exp(-rate * distance), for a rate above 0."""
        exponent = Fraction(rate) * (distance // self.codec.stretch) / self.codec.scale
        return math.exp(-min(exponent, 1000)) if distance < self.endless else 0.0


def exact_lengths(metric: Metric, radius: Radius) -> ExactLengths:
    """For weights that have no `tie_encoding`."""
    weights, stretch = metric.python_lengths().tolist(), metric.n + 1
    written = {
        weight: Fraction(repr(weight) if isinstance(weight, float) else weight)
        for weight in set(weights) - {math.inf}
    }
    scale = 10**DECIMALS * math.lcm(*(value.denominator for value in written.values()))
    whole = {weight: int(value * scale) * stretch or 1 for weight, value in written.items()}
    whole[math.inf] = endless = stretch * max(whole.values(), default=1)
    most = stretch * endless if radius == math.inf else endless - 1
    limit = limit_under(codec := Codec(scale, stretch=stretch), metric, radius, most)
    errors = [whole[weight] // int(1 / FLOAT_ERROR) * _was_rounded(weight) for weight in weights]
    length = np.array([whole[weight] for weight in weights], object)
    return ExactLengths(length, np.array(errors, object), limit, codec, endless)


def _was_rounded(weight: Any) -> bool:
    """Whether a weight is a float that someone computed, rather than wrote."""
    is_computable = isinstance(weight, float) and weight < sys.float_info.max
    return is_computable and float(f"{weight:.{_SHORT_DIGITS}g}") != weight
