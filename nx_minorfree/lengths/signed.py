"""Floats of both signs as integers, so that potentials cancel exactly."""

import math
import sys
from fractions import Fraction

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.components import heavy_threshold
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import UnsupportedWeightError, Weights, from_integers
from nx_minorfree.lengths.encoding import DECIMALS, TOLERANCE
from nx_minorfree.runtime.arrays import Floats, Integers

_SIGNED_BITS = 57  # for the longest path under weights of both signs; potentials need the rest
_WORST_ROUNDING = 1e-6  # of any one signed weight; among many, some lie very near 0
# Next to 1e18, the weight 3.0 has the form of a residue. Only its size tells that it is none.
_LARGEST_RESIDUE = 1e-6
_INFINITE = 2**1100  # becomes infinity as a float, whatever else is on its path


def signed_integers(metric: Metric) -> tuple[Weights, float]:
    """The weights in fixed point, and its scale.

    If heavy positive weights would leave too few bits for the others, they become Python ints
    and have no say in the scale. Potentials depend on none of them.
    """
    length = metric.length
    _reject_short_cycles(metric)
    ceilings = sys.float_info.max, heavy_threshold(metric), -float(length.min())
    for ceiling in filter(None, ceilings):
        light = length <= ceiling
        if (fixed := _fixed_point(length[light], metric.n)) is None:
            continue
        whole, scale = fixed
        if light.all():
            return Weights(whole), scale
        values = np.empty(metric.m, object)
        values[light] = whole
        values[~light] = [_scaled(heavy, scale) for heavy in length[~light].tolist()]
        if weights := from_integers(values.tolist()):
            return weights, scale
    size = np.abs(length[light])
    raise UnsupportedWeightError(
        f"some weights are negative, and their sizes range from {size[size > 0].min():.3g} to "
        f"{size.max():.3g}, too widely to add them accurately",
        "round them, or use NetworkX",
    )


def _reject_short_cycles(metric: Metric) -> None:
    """A negative loop or undirected edge is a negative cycle, however it would be rounded."""
    first, head, length = metric.out
    for arc in np.flatnonzero((length < 0) & (metric.symmetric | (tails(first) == head)))[:1]:
        raise nx.NetworkXUnbounded(
            f"Negative cycle detected, through edge {metric.topology.ends(int(arc))!r}."
        )


def _scaled(length: float, scale: float) -> int:
    return math.ceil(Fraction(_INFINITE if length == math.inf else length) * Fraction(scale))


def _fixed_point(length: Floats, n: int) -> tuple[Integers, float] | None:
    """Decimals as they were written; other floats rounded up, so no cycle turns negative."""
    size = np.abs(length)
    bits = math.frexp(size.max())[1]
    bits += math.frexp(min(n, np.ldexp(size, -bits).sum()))[1]
    for places in range(DECIMALS + 1):
        # Near 2 ** 53 every float looks like a decimal, and rounding could take it down.
        fits = bits + places * math.log2(10) < _SIGNED_BITS and size.max() < 2**50 / 10**places
        if fits and (length.round(places) == length).all():
            return np.rint(length * 10.0**places).astype(np.int64), 10.0**places
    scale = math.ldexp(1.0, min(_SIGNED_BITS - bits, 1000))
    scaled = length * scale
    inexact = (np.ceil(scaled) != scaled) | ((scaled == 0) & (length != 0))
    # What cancellation leaves is a few last bits of larger weights, with no precision to lose.
    residue = size % (math.ulp(size.max()) / 1024 or math.ulp(0)) == 0
    residue &= size < _LARGEST_RESIDUE
    sizes = size[inexact & ~residue] * scale
    if len(sizes) and min(np.median(sizes) * TOLERANCE, sizes.min() * _WORST_ROUNDING) < 1:
        return None
    return np.ceil(scaled).astype(np.int64), scale
