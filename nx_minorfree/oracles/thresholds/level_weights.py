"""The weights that levels stand for: as the stored array "levels", and as answers."""

import math
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.oracles.core.record import OracleFileError, Record
from nx_minorfree.runtime.arrays import Array, Indices


def spelled(weights: list[Any]) -> Array:
    """Python numbers of any size and type as the bytes of a text, which `LevelWeights` reads."""
    return np.frombuffer(" ".join(map(_spell, weights)).encode(), np.uint8)


def _spell(value: Any) -> str:
    if isinstance(value, Fraction):
        return f"q{value.numerator:x}/{value.denominator:x}"
    if isinstance(value, Decimal):
        return f"d{value}".replace("e", "E")  # whichever the host's context prints
    return f"f{value!r}" if isinstance(value, float) else f"i{value:x}"


def _read(word: str) -> Any:
    kind, digits = word[0], word[1:]
    if kind == "q":
        numerator, denominator = digits.split("/")
        return Fraction(int(numerator, 16), int(denominator, 16))
    if kind == "d":  # in the host's context, bad digits might become NaN
        return Decimal(digits, Context(traps=[InvalidOperation]))
    return int(digits, 16) if kind == "i" else {"f": float}[kind](digits)


class LevelWeights:
    """Turns levels back into weights. Any level past the last means that there is no path."""

    def __init__(self, record: Record, widest: bool) -> None:
        self._stored = record.array("levels", ("float64", "int64", "uint8"))
        self._best = math.inf if widest else -math.inf
        if self._stored.dtype == np.uint8:
            weights: Any = self._weights[1:-1]
            plain = all(type(w) is float or (type(w) is int and abs(w) <= 2**53) for w in weights)
        else:
            weights = self._stored
            plain = weights.dtype.kind == "f" or ((weights >= -(2**53)) & (weights <= 2**53)).all()
        if plain:
            self.array = np.concatenate([[self._best], np.array(weights, float), [-self._best]])
        else:
            self.array = np.array(self._weights, object)

    @cached_property
    def _weights(self) -> list[Any]:
        if self._stored.dtype != np.uint8:
            return [self._best, *self._stored.tolist(), -self._best]
        try:
            return [self._best, *map(_read, self._stored.tobytes().decode().split()), -self._best]
        except (ValueError, KeyError, ZeroDivisionError, InvalidOperation):
            raise OracleFileError("its weights are invalid") from None

    def one(self, level: int) -> Any:
        """The weight as a Python number."""
        weights = self._weights
        return weights[level if 0 <= level < len(weights) else -1]

    def many(self, levels: Indices) -> Array:
        """The weights as float64 if that holds them all exactly, or else as objects."""
        return self.array.take(levels, mode="clip")
