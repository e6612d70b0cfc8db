"""Floats as they were written, in integers."""

from fractions import Fraction

import numpy as np

from nx_minorfree.runtime.arrays import Floats, Integers

_DIGITS = 15  # that scaling a float64 gets right
_MOST_SPELLED = 2**14  # distinct weights whose further digits are taken from their `repr`


def in_decimal_units(light: Floats, length: Floats, places: int) -> Integers:
    """`light`, which is all or part of `length`, in units of that decimal place."""
    with np.errstate(divide="ignore"):
        sure = _DIGITS - 1 - np.floor(np.log10(np.where(light > 0, length, 0)))
    sure = np.minimum(sure, places).astype(np.int64)
    digits = np.rint(light * 10.0**sure)
    whole = digits.astype(np.int64) * 10 ** np.minimum(places - sure, 18)
    longer = np.flatnonzero((sure < places) & (light == length) & (digits / 10.0**sure != light))
    if len(np.unique(light[longer[: 2 * _MOST_SPELLED]])) <= _MOST_SPELLED:
        values, which = np.unique(light[longer], return_inverse=True)
        unit = Fraction(10) ** -places
        spelled = [round(Fraction(repr(value)) / unit) for value in values.tolist()]
        whole[longer] = np.array(spelled, np.int64)[which]
    return whole
