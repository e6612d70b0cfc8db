"""What the balls hold, as the kernels add it up and as the user gets it.

The radii cut a node's largest ball into *bands*, and each target is added to just one.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.weights import join_halves, narrowest
from nx_minorfree.lengths.decoding import Tolls, tolls_of
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.runtime.arrays import Array, Floats, Integers
from nx_minorfree.runtime.jit.kernels import inlined, uint64

# The columns of `counts`. Light parts add up to LOW + (HIGH << HALF); each penalty has a count.
REACHED, LOW, HIGH, PENALTIES = range(4)
HALF, LOW_BITS = 32, 2**32 - 1
HARMONIC, VALUE, MOMENT = range(3)  # of `sums`


class Decay(NamedTuple):
    rate: float = 0.0  # of an exponential one
    is_linear: bool = False


class Question(NamedTuple):
    limits: Integers  # one for each radius, encoded and ascending
    value: Floats  # by node
    rate: float  # of an exponential decay, or 0
    has_moment: bool  # which only a linear decay needs
    tolls: Tolls


class Bands(NamedTuple):
    """Both arrays are by band, by node and by column."""

    counts: Integers
    sums: Floats


class Figures(NamedTuple):
    """Each array has a row for each radius."""

    reached: Integers
    distance_sum: Array
    harmonic_sum: Floats
    value: Floats  # under any exponential decay
    moment: Floats  # the sum of the values times their distances; only for a linear decay


def question_of(encoding: Encoding, limits: list[int], value: Floats, decay: Decay) -> Question:
    return Question(np.array(limits, np.int64), value, *decay, tolls_of(encoding, limits[-1]))


def no_bands(question: Question, nodes: int) -> Bands:
    shape = len(question.limits), nodes
    return Bands(
        np.zeros((*shape, PENALTIES + len(question.tolls.radices)), int), np.zeros((*shape, 3))
    )


@inlined
def add_penalties(
    question: Question, bands: Bands, band: Any, node: Any, toll: int, count: int
) -> None:
    """For so many targets whose paths pay this toll."""
    for tier, radix in enumerate(question.tolls.radices):
        bands.counts[band, node, uint64(PENALTIES + tier)] += count * (toll % radix)
        toll //= radix


def figures_of(bands: Bands, encoding: Encoding) -> Figures:
    """Add up the bands, which uses up the bands, and decode."""
    for array in bands:
        for band in range(1, len(array)):
            array[band] += array[band - 1]
    reached, low, high, *penalties = np.moveaxis(bands.counts, 2, 0)
    if encoding.scale is None:
        total = join_halves(high.ravel(), low.ravel(), HALF)
    else:
        total = (high * 2.0**HALF + low).ravel() / encoding.scale
    if encoding.tariff is not None and penalties:
        total = total + encoding.tariff.charge([count.ravel() for count in penalties])
        total = narrowest(total.tolist()) if encoding.scale is None else total
    return Figures(reached, total.reshape(reached.shape), *np.moveaxis(bands.sums, 2, 0))
