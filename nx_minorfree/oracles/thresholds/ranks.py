"""Weights of any real type as their ranks, which is all that a bottleneck depends on.

The distinct weights, best first, are *levels* 1, 2 and so on. Level 0 is that of an empty path.
"""

import contextlib
import math
import numbers
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, tails
from nx_minorfree.graph.prepared import PreparedGraph, prepared_snapshot
from nx_minorfree.graph.reading import Weight, describe_weight, read_arcs
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import check_number
from nx_minorfree.oracles.core.record import OracleFileError, Record
from nx_minorfree.runtime.arrays import Array, Indices, offsets


def ranked_graph(G: Any, weight: Weight, widest: bool) -> tuple[Snapshot, Array]:
    """The graph with levels for lengths, and the array "levels" that says what they stand for."""
    snapshot = prepared_snapshot(G, weight) if isinstance(G, PreparedGraph) else None
    # A snapshot has the lightest of parallel edges, and floats for ints that are among them.
    if snapshot is None or (G.is_multigraph() and not callable(weight)):
        graph = G if snapshot is None else G.to_networkx()
        nodes, first, head, values, types = read_arcs(graph, weight, pick=max if widest else min)
    elif snapshot.exact is None and (snapshot.is_float is None or callable(weight)):
        return rank_lengths(snapshot, widest)
    else:
        nodes, (first, head, _) = snapshot.nodes, snapshot.out
        values = snapshot.python_lengths().tolist()
        types = set(map(type, values))
    if weight is None:
        values, types = [1] * len(head), {int}
    if type(None) in types:
        shown = np.array([value is not None for value in values])
        first, head, values = offsets(shown)[first], head[shown], list(compress(values, shown))
    array = _plain_array(values, types - {type(None)})
    if array is not None:
        return rank_lengths(Snapshot(nodes, Adjacency(first, head, array), True), widest)
    ends = zip(tails(first).tolist(), head.tolist(), strict=True)
    for arc, (u, v) in enumerate(ends):
        if type(values[arc]) not in (int, float) or values[arc] != values[arc]:
            values[arc] = _exact(values[arc], describe_weight((nodes[u], nodes[v]), weight))
    distinct = sorted(set(values), reverse=widest)
    level = {value: number for number, value in enumerate(distinct, 1)}
    length = np.fromiter(map(level.__getitem__, values), np.int32, len(values))
    text = " ".join(map(_spell, distinct)).encode()
    return Snapshot(nodes, Adjacency(first, head, length), True), np.frombuffer(text, np.uint8)


def rank_lengths(snapshot: Snapshot, widest: bool = False) -> tuple[Snapshot, Array]:
    """The same for a snapshot."""
    distinct, index = np.unique(snapshot.out.length, return_inverse=True)
    level = len(distinct) - index if widest else index + 1
    arcs = snapshot.out._replace(length=level.astype(np.int32))
    return Snapshot(snapshot.nodes, arcs, True), distinct[::-1].copy() if widest else distinct


def _plain_array(values: list[Any], types: set[type]) -> Array | None:
    """The values as int64 or float64, if they all are one or all the other."""
    if types <= {float, np.float64}:
        array = np.array(values, np.float64)
        return None if np.isnan(array).any() else array
    if types <= {int, np.int64}:
        with contextlib.suppress(OverflowError):
            return np.fromiter(values, np.int64, len(values))
    return None


def _exact(value: Any, where: str) -> Any:
    """An equal int, float, Fraction or Decimal, since those compare exactly with each other."""
    if isinstance(value, np.generic):
        value = value.item()
    check_number(value, where)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Decimal):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and float(value) == value:
        return float(value)
    if not hasattr(value, "as_integer_ratio"):
        raise TypeError(f"{where} is {value!r}, which has no exact ratio; convert it to a Fraction")
    return Fraction(*value.as_integer_ratio())


def _spell(value: Any) -> str:
    if isinstance(value, Fraction):
        return f"q{value.numerator:x}/{value.denominator:x}"
    if isinstance(value, Decimal):
        return f"d{value}"
    return f"f{value!r}" if isinstance(value, float) else f"i{value:x}"


def _read(word: str) -> Any:
    kind, digits = word[0], word[1:]
    if kind == "q":
        numerator, denominator = digits.split("/")
        return Fraction(int(numerator, 16), int(denominator, 16))
    return int(digits, 16) if kind == "i" else {"f": float, "d": Decimal}[kind](digits)


class Levels:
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
