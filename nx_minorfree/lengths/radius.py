"""From a radius to the greatest length that lies within it, on the weights as written.

Integers and short decimals compare exactly. Other floats have been rounded, by whoever computed
them and by fixed point, so a distance that passes the radius by no more than that is inside too.
"""

import math
import numbers
import sys
from bisect import bisect_right
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from nx_minorfree.graph.apexes import apexes_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.codec import Codec
from nx_minorfree.lengths.encoding import DECIMALS, TOLERANCE, Encoding
from nx_minorfree.lengths.penalties import Penalties
from nx_minorfree.runtime.arrays import infinity
from nx_minorfree.search.single_source import length_limit, search

Radius = Fraction | float  # the float is infinity

_SUM_ERROR = Fraction(1, 2**44)  # relative; that of adding some hundreds of floats, at the worst
_NARROW_ERROR = Fraction(1, 2**24)
_TOTAL_ERROR = Fraction(1, 2**51)  # of a sum of float penalties
_SAMPLES = 32
_ARCS_PER_NODE = 8  # that a search scans in the time that it takes to visit a node


def as_radius(given: Any) -> Radius:
    """The number as it was written, or an error that quotes it."""
    is_number = isinstance(given, numbers.Real | Decimal | np.bool_)
    if not is_number or isinstance(given, np.timedelta64):
        raise TypeError(f"radius must be a number, not {given!r}")
    if not (number := _as_written(given)) >= 0:
        raise ValueError(f"radius must be at least 0, not {given!r}")
    return number


def _as_written(number: Any) -> Any:
    """A Fraction, or a float if it is not finite.

    Comparing a Decimal would consult the host's context, and `str` NumPy's print options.
    """
    if isinstance(number, Decimal):
        if number.is_finite():
            return Fraction(number)
        return math.nan if number.is_nan() else float(number)
    if isinstance(number, numbers.Integral | np.bool_):
        return Fraction(int(number))
    if isinstance(number, numbers.Rational):
        return Fraction(number)
    return Fraction(np.format_float_scientific(number)) if math.isfinite(number) else float(number)


def encoded_limit(metric: Metric, encoding: Encoding, radius: Radius) -> int:
    """The greatest encoded distance within the radius, short of infinity."""
    return limit_under(encoding.codec, metric, radius, infinity(encoding.length.dtype) - 1)


def limit_under(codec: Codec, metric: Metric, radius: Radius, most: int) -> int:
    """The greatest encoded distance within the radius, or `most` if that is less."""
    if isinstance(radius, float):
        return most
    code, left, scale = 0, radius, Fraction(codec.scale or 1)
    if codec.penalties is not None:
        code, left = _afford(codec.penalties, radius)
        most = min(most, (code + 1) * codec.code_unit - 1)
    light = math.floor(left * scale + _slack(metric, scale, radius)) // codec.common
    return min(most, code * codec.code_unit + (light + 1) * codec.stretch - 1 + codec.added)


def _slack(metric: Metric, scale: Fraction, radius: Fraction) -> Fraction:
    """What rounding may have added to a distance, in units: up to one for each arc of its path."""
    places = _decimal_places(metric)
    if places is not None and (scale / 10**places).denominator == 1:
        return Fraction(0)
    units, shortest = radius * scale, _shortest_length(metric)
    arcs = min(Fraction(metric.n), radius / shortest, 2 * Fraction(TOLERANCE) * units)
    return units * _float_error(metric) + arcs


def _afford(penalties: Penalties, radius: Fraction) -> tuple[int, Fraction]:
    """The highest code whose penalties fit the radius, and what is left of the radius."""
    totals = penalties.totals
    error = _TOTAL_ERROR if isinstance(penalties.values[0], float) else 0
    code = bisect_right(range(len(totals)), radius * (1 + error), key=totals.item) - 1
    return code, max(Fraction(0), radius - _as_written(totals.item(code)))


def search_limit(metric: Metric, radius: Radius) -> Any:
    """The greatest sum of the weights themselves within the radius; None if there is no limit."""
    if isinstance(radius, float):
        return None
    if not metric.has_float_lengths:
        return length_limit(metric, math.floor(radius))
    widened = min(radius * (1 + _float_error(metric)), Fraction(sys.float_info.max))
    return length_limit(metric, float(widened))


def holds_few(metric: Metric, radius: Radius, nodes: int) -> bool:
    """Whether searching a typical node's ball costs no more than visiting so many, by a sample."""
    sources = np.random.default_rng(0).integers(metric.n, size=_SAMPLES).tolist()
    limit, left = search_limit(metric, radius), _SAMPLES * nodes
    if not all((left := left - len(search(metric, [v], limit).nodes)) >= 0 for v in sources):
        return False
    # A sample may miss the searches that scan an apex's arcs, so those are counted.
    apexes = metric.topology.memo.get(apexes_of, lambda: apexes_of(metric.out)).tolist()
    degree = np.diff(metric.out.first) if apexes else ()
    scans = (
        int(degree[apex]) * len(search(metric.reversed(), [apex], limit).nodes) for apex in apexes
    )
    return sum(scans) <= _ARCS_PER_NODE * nodes * metric.n


def _shortest_length(metric: Metric) -> Fraction:
    def find() -> Fraction:
        length = metric.length
        return Fraction(length[length > 0].astype(float).min(initial=sys.float_info.max).item())

    return metric.memo.get("shortest length", find)


def _float_error(metric: Metric) -> Fraction:
    return _NARROW_ERROR if metric.has_narrow_floats else _SUM_ERROR


def _decimal_places(metric: Metric) -> int | None:
    """How many suffice to write every weight; None if those are more than a few."""

    def suffice(places: int, some: slice) -> bool:
        length = metric.length[some]
        fractional = length[length < 2.0**52]
        return bool((np.rint(fractional * 10.0**places) / 10.0**places == fractional).all())

    def count() -> int | None:
        likely = (places for places in range(DECIMALS + 1) if suffice(places, slice(64)))
        return next((places for places in likely if suffice(places, slice(None))), None)

    return metric.memo.get("decimal places", count) if metric.has_float_lengths else 0


def as_radii(given: Any) -> tuple[Any, list[Radius]]:
    """A radius as it was given, or a tuple of at least one; and each of those `as_radius`."""
    given = given[()] if isinstance(given, np.ndarray) else given
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return given, [as_radius(given)]
    if not (radii := tuple(given)):
        raise ValueError("radius is an empty sequence; give at least one number")
    return radii, list(map(as_radius, radii))


def as_rate(decay: Any, others: str = "None") -> float:
    """The rate of an exponential decay, or an error that also lists the `others` it could be."""
    decay = decay.item() if isinstance(decay, np.generic) else decay
    is_number = isinstance(decay, numbers.Real) and not isinstance(decay, bool)
    if not (is_number and 0 <= decay <= sys.float_info.max):
        raise (ValueError if is_number or isinstance(decay, str) else TypeError)(
            f"decay must be {others}, or the rate of an exponential decay as a finite number "
            f"of at least 0, not {decay!r}"
        )
    return float(decay)
