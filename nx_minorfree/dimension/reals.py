"""Radii, shifts and weights as rational numbers, so that adding them rounds nothing."""

import math
import numbers
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

_DIGITS = 12  # a float that so few digits describe was almost surely written as that decimal
_LARGEST_SHIFT = 1e300  # leaves room to subtract it from any distance in float64


def rational(number: Any) -> Fraction:
    """The value of a finite number, where a float such as 0.1 means the decimal that it shows.

    That decimal rounds to the float, so floats compare here just as they do in Python.
    """
    if isinstance(number, float) and not number.is_integer():
        short = f"{number:.{_DIGITS}g}"
        if float(short) == number:
            return Fraction(short)
    return Fraction(number)


def real_number(name: str, value: Any) -> Any:
    """`value` as a number of Python's own, possibly infinite, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    if isinstance(value, Decimal):  # arithmetic on it would consult the host's context
        value = (
            Fraction(value) if value.is_finite() else math.nan if value.is_nan() else float(value)
        )
    if value != value:
        raise ValueError(f"{name} must be a real number, not {value!r}")
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Fraction):
        return Fraction(value)
    return float(value)


def read_shifts(shifts: Any) -> tuple[Any, ...]:
    """The distinct finite shifts in ascending order. The paper's -∞ and ∞ are implied."""
    if isinstance(shifts, str) or not isinstance(shifts, Iterable):
        raise TypeError(f"shifts must be a collection of numbers, such as (0, 2), not {shifts!r}")
    finite = {}
    for shift in dict.fromkeys(real_number("a shift", given) for given in shifts):
        if abs(shift) <= _LARGEST_SHIFT:
            finite[rational(shift)] = shift
        elif abs(shift) != math.inf:
            raise ValueError(f"a finite shift must lie within ±{_LARGEST_SHIFT}, not {shift!r}")
    return tuple(finite[value] for value in sorted(finite))


def cutoff(radius: Any, shift: Any, *, floats: bool) -> Any:
    """The greatest float64 or int64 that is at most `radius + shift`; -1 if that is negative."""
    largest = sys.float_info.max if floats else 2**63 - 1
    reach = radius if abs(radius) == math.inf else rational(radius) + rational(shift)
    if reach < 0 or reach >= largest:
        return -1 if reach < 0 else largest
    if not floats:
        return math.floor(reach)
    nearest = float(reach)
    return nearest if rational(nearest) <= reach else math.nextafter(nearest, 0)


def short_number(least: Any, beyond: Any) -> Any:
    """A readable number that is at least `least` and below `beyond`; either may be infinite.

    It is an int if one fits, and a Fraction only if no float does.
    """
    if least == -math.inf:
        return 0 if beyond > 0 else math.floor(rational(beyond)) - 1
    if math.ceil(least) < beyond:
        return math.ceil(least)
    lower, upper = rational(least), rational(beyond)
    middle = float((lower + upper) / 2)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    return next((number for number in rounded if lower <= rational(number) < upper), least)
