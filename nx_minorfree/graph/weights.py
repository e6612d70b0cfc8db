"""Turning Python edge weights into an exact array, or saying why that is impossible."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from nx_minorfree.runtime.arrays import Flags, Lengths

# Says which weight is meant, such as "edge (3, 7): weight 'length'", given its position.
Locate = Callable[[int], str]

LARGEST_DISTANCE = 2**62 - 2  # two integer distances can be added without overflow
_INTEGERS = (int, np.integer, np.bool_)
_FLOATS = (float, np.float32, np.float16)


class UnsupportedWeightError(NotImplementedError, ValueError):
    """The weights are numbers, but not ones that this computation can treat exactly.

    NetworkX takes it as a refusal, so automatic dispatch falls back to NetworkX's own code.
    """


def check_number(value: Any, where: str) -> None:
    """Raise TypeError for a weight that is no real number, and ValueError for NaN."""
    if isinstance(value, str):
        raise TypeError(
            f"{where} is the string {value!r}; convert it with float(), "
            "or load the file with osmnx.load_graphml"
        )
    if not isinstance(value, numbers.Number | np.bool_) or isinstance(value, complex):
        raise TypeError(f"{where} is {value!r}, which is not a real number; give it one")
    if value != value:
        raise ValueError(f"{where} is {value!r}; give the edge a number, or remove it")


def exact_array(
    values: list[Any], types: set[type], locate: Locate
) -> tuple[Lengths, Flags | None]:
    """The weights as int64 or float64, and, if they mix the two, which ones are floats."""
    whole = {kind for kind in types if issubclass(kind, _INTEGERS)} - {np.timedelta64}
    real = {kind for kind in types if issubclass(kind, _FLOATS)}
    if types == whole | real:
        try:
            plain = values if types <= {int, float, np.float64} else _as_python(values, whole)
            array = np.fromiter(plain, np.float64 if real else np.int64, len(values))
        except OverflowError:
            pass
        else:
            if not real and np.abs(array.astype(float)).max(initial=0) < 2**62:
                return array, None
            if real and np.isfinite(array).all():
                if not whole:
                    return array, None
                is_float = np.fromiter((type(value) in real for value in values), bool, len(values))
                if np.abs(array[~is_float]).sum() < 2**53:
                    return array, is_float
    raise _explain(values, locate)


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
            why = "only int and float arithmetic is compiled; convert it, or use NetworkX"
        elif isinstance(value, _FLOATS) and math.isinf(value):
            why = "infinite weights are not supported; remove the edge, or use NetworkX"
        else:
            continue
        return UnsupportedWeightError(f"{locate(position)} is {value!r}, but {why}")
    sizes = [abs(int(value)) if isinstance(value, _INTEGERS) else 0 for value in values]
    position = sizes.index(max(sizes))
    return UnsupportedWeightError(
        f"{locate(position)} is {values[position]!r}, too large to add exactly (integers must stay "
        "below 2**62, or sum to less than 2**53 beside floats); scale it down, or use NetworkX"
    )
