"""Which of a multigraph's parallel edges give their arc its length."""

import contextlib
import math
from numbers import Real
from typing import Any

import numpy as np

from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.arrays import Array, Flags

_ROUNDING = 2.0**-50  # relative; floats that differ by no more were computed from equal values


def lightest_keys(u: Any, v: Any, keys: Any, weight: Weight) -> list[bool]:
    """For each edge from `u` to `v`, whether it can be shown to attain the pair's weight.

    A function weighs all of them together. As in NetworkX's edge betweenness, an edge attains its
    value if the function gives the same for that edge alone. If none does, they all count.
    """
    if callable(weight):
        least = weight(u, v, keys)
        lengths = [_weigh_some(weight, u, v, {key: data}) for key, data in keys.items()]
    else:
        lengths = [1 if weight is None else data.get(weight, 1) for data in keys.values()]
        least = min(lengths)
    attains = [_are_tied(length, least) for length in lengths]
    return attains if any(attains) else [True] * len(attains)


def weights_without(u: Any, v: Any, keys: Any, weight: Any) -> list[float]:
    """For each edge from `u` to `v`, what a function gives for the others; infinity for None.

    If it fails, as `keys[0]` may, the others are numbered from 0. If it fails again, that is NaN.
    """

    def without(left: Any) -> float:
        others = {key: data for key, data in keys.items() if key != left}
        for some in others, dict(enumerate(others.values())):
            with contextlib.suppress(Exception):
                found = weight(u, v, some)
                return float(found) if isinstance(found, Real) and found < 2**1023 else math.inf
        return math.nan

    return list(map(without, keys))


def _weigh_some(weight: Any, u: Any, v: Any, keys: Any) -> Any:
    try:
        return weight(u, v, keys)
    except Exception:  # it may rely on the other keys, as `keys[0]` does
        return None


def _are_tied(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=_ROUNDING)
    return bool(first == second)


def are_tied(lengths: Array, least: Array) -> Flags:
    """Which lengths, all of at least 0, tie with the least ones of their pairs."""
    if lengths.dtype.kind != "f":
        return np.asarray(lengths == least, bool)
    return np.asarray(lengths * (1 - _ROUNDING) <= least)
