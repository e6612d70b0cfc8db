"""Turning Python edge weights into an exact array, or saying why that is impossible."""

import contextlib
import math
import numbers
import sys
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Array, Flags, Floats, Integers, Lengths
from nx_minorfree.runtime.cpython.bulk import PLAIN, Bulk
from nx_minorfree.runtime.errors import Refusal

# Says which weight is meant, such as "edge (3, 7): weight 'length'", given its position.
Locate = Callable[[int], str]

LARGEST_DISTANCE = 2**62 - 2  # two integer distances can be added without overflow
LARGEST_WHOLE_FLOAT = 2**53 - 1  # up to here, floats add integers exactly
_LARGEST_BESIDE_FLOATS = 2**960  # sums of such ints can still be added to a float
_INTEGERS = (int, np.integer, np.bool_)
_FLOATS = (float, np.float32, np.float16)


class UnsupportedWeightError(Refusal, NotImplementedError, ValueError):
    """The weights are numbers, but not ones that this computation can treat exactly.

    NetworkX takes it as a refusal, so automatic dispatch falls back to NetworkX's own code.
    """


def check_number(value: Any, where: str, owner: str = "edge") -> None:
    """Raise TypeError if an edge's or a node's value is no real number, and ValueError for NaN."""
    if isinstance(value, str):
        raise TypeError(f"{where} is the string {value!r}; {_remedy_for_text(value, owner)}")
    if not isinstance(value, numbers.Number | np.bool_) or isinstance(value, complex):
        raise TypeError(f"{where} is {value!r}, which is not a real number; give it one")
    if value.is_nan() if isinstance(value, Decimal) else value != value:
        instead = "or remove it" if owner == "edge" else "such as 0"
        raise ValueError(f"{where} is {value!r}; give the {owner} a number, {instead}")


def _remedy_for_text(text: str, owner: str) -> str:
    try:
        float(text)
    except ValueError:
        return f"give the {owner} a number instead"
    if owner not in ("node", "edge"):
        return "convert it with float()"
    return (
        "convert it with float(), which osmnx.load_graphml does for the attributes that you list "
        f"in {owner}_dtypes"
    )


class Weights(NamedTuple):
    """The fields of a metric that hold its weights."""

    length: Lengths
    is_float: Flags | None = None
    exact: Array | None = None


def exact_array(values: list[Any], types: set[type], locate: Locate, bulk: Bulk) -> Weights:
    """The weights as int64 or float64, with whatever those types leave out."""
    whole = {kind for kind in types if issubclass(kind, _INTEGERS)} - {np.timedelta64}
    real = {kind for kind in types if issubclass(kind, _FLOATS)}
    if types == whole | real:
        plain = values if types <= {int, float, np.float64} else _as_python(values, whole)
        weights = (
            _with_floats(plain, real, bool(whole), bulk) if real else from_integers(plain, bulk)
        )
        if weights:
            return weights
    raise _explain(values, locate)


def from_integers(values: list[int], bulk: Bulk = PLAIN) -> Weights | None:
    """None if one is too far below 0."""
    with contextlib.suppress(OverflowError):
        array = bulk.integers(values)
        if max(-int(array.min(initial=0)), array.max(initial=0)) <= LARGEST_DISTANCE:
            return Weights(array)
    if min(values) < -LARGEST_DISTANCE:
        return None
    exact = np.array(values, object)
    return Weights(np.minimum(exact, LARGEST_DISTANCE + 1).astype(np.int64), exact=exact)


def _with_floats(values: list[Any], real: set[type], mixed: bool, bulk: Bulk) -> Weights | None:
    try:
        array = bulk.floats(values)
    except OverflowError:
        return None
    if not array.min(initial=0) > -math.inf:  # NaN fails this too
        return None
    if not mixed:
        return Weights(array)
    is_float = np.fromiter((type(value) in real for value in values), bool, len(values))
    sizes = np.abs(array[~is_float])
    if sizes.max() >= _LARGEST_BESIDE_FLOATS:
        return None
    if sizes.sum() <= LARGEST_WHOLE_FLOAT:
        return Weights(array, is_float)
    exact = np.array(values, object)
    exact[is_float] = array[is_float]
    return Weights(array, is_float, exact)


def narrowest(integers: list[int]) -> Array:
    """Integers of at least 0 as int64 if they fit, else as Python ints."""
    return np.array(integers, np.int64 if max(integers, default=0) < 2**63 else object)


def join_halves(high: Integers, low: Integers, bits: int) -> Array:
    """`(high << bits) + low` as int64 if that is safe, else as Python ints."""
    if (high * 2.0**bits + low).max(initial=0) < 2**62:
        return (high << bits) + low
    return narrowest(((high.astype(object) << bits) + low.astype(object)).tolist())


def as_floats(lengths: Array) -> Floats:
    """Lengths of at least 0 as float64. An int that is too large becomes infinite."""
    if lengths.dtype == object:
        lengths = np.where(lengths > sys.float_info.max, math.inf, lengths)
    return lengths.astype(float)


def _as_python(values: list[Any], whole: set[type]) -> list[Any]:
    """NumPy would wrap a large unsigned integer silently; from a Python int it raises."""
    return [int(value) if type(value) in whole else value for value in values]


def _explain(values: list[Any], locate: Locate) -> UnsupportedWeightError:
    """Raise for the first bad weight; failing that, describe the first unsupported one."""
    for position, value in enumerate(values):
        if type(value) not in (int, float, np.ndarray) or (type(value) is float and value != value):
            try:
                check_number(value, "")
            except (TypeError, ValueError) as error:
                raise type(error)(f"{locate(position)}{error}") from None
    for position, value in enumerate(values):
        if not isinstance(value, _INTEGERS + _FLOATS) or isinstance(value, np.timedelta64):
            why, remedy = "only int and float arithmetic is compiled", "convert it"
        elif isinstance(value, _FLOATS) and value == -math.inf:
            why, remedy = "only positive infinity is supported", "remove the edge"
        else:
            continue
        reason = f"{locate(position)} is {value!r}, but {why}"
        return UnsupportedWeightError(reason, f"{remedy}, or use NetworkX")
    integers = [int(value) if isinstance(value, _INTEGERS) else 0 for value in values]
    least = min(integers)
    position = integers.index(least if least < -LARGEST_DISTANCE else max(integers))
    return UnsupportedWeightError(
        f"{locate(position)} is {values[position]!r}, too large to add exactly (integers must stay "
        "above -2**62, and below 2**960 beside floats)",
        "scale it down, or use NetworkX",
    )
