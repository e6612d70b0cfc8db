"""What the balls hold, as the kernels add it up and as the user gets it.

The radii cut a node's largest ball into *bands*, and each target is added to just one.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.lengths.codec import Codec, Decoder
from nx_minorfree.runtime.arrays import Array, Floats, Integers

# The columns of `counts`. Light parts add up to LOW + (HIGH << HALF); each penalty has a count.
REACHED, LOW, HIGH, PENALTIES = range(4)
HALF, LOW_BITS = 32, 2**32 - 1
# Of `sums`. With many columns of values, their sums follow, and then any moments of theirs.
HARMONIC, VALUE, MOMENT, COLUMNS = range(4)
GROUP = 16  # columns that are added up together


class Decay(NamedTuple):
    rate: float = 0.0  # of an exponential one
    is_linear: bool = False


class Question(NamedTuple):
    limits: Integers  # one for each radius, encoded and ascending
    value: Floats  # by node
    rate: float  # of an exponential decay, or 0
    has_moment: bool  # which only a linear decay needs
    decoder: Decoder
    # With many columns, `value` is all 1. They stand here, by node, padded to whole groups.
    width: int
    columns: Floats

    @classmethod
    def of(cls, limits: Integers, values: Floats, decay: Decay, decoder: Decoder) -> "Question":
        """From values by node and column."""
        if values.shape[1] == 1:
            return cls(limits, values.ravel(), *decay, decoder, 0, np.empty(0))
        padded = np.pad(values, ((0, 0), (0, -values.shape[1] % GROUP)))
        return cls(limits, np.ones(len(values)), *decay, decoder, padded.shape[1], padded.ravel())


class Bands(NamedTuple):
    """Both arrays are by band, by node and by column."""

    counts: Integers
    sums: Floats


class Figures(NamedTuple):
    """Each array has a row for each radius; the last two have those for each column of values."""

    reached: Integers
    distance_sum: Array
    harmonic_sum: Floats
    value: Floats  # under any exponential decay
    moment: Floats  # the sum of the values times their distances; only for a linear decay


def no_bands(question: Question, nodes: int) -> Bands:
    shape = len(question.limits), nodes
    counts = np.zeros((*shape, PENALTIES + len(question.decoder.radices)), int)
    return Bands(counts, np.zeros((*shape, COLUMNS + question.width * (1 + question.has_moment))))


def figures_of(bands: Bands, codec: Codec, columns: int) -> Figures:
    """Add up the bands, which uses up the bands, and decode."""
    for array in bands:
        for band in range(1, len(array)):
            array[band] += array[band - 1]
    reached, low, high, *penalties = np.moveaxis(bands.counts, 2, 0)
    total = codec.decode_sums(high.ravel(), low.ravel(), HALF, [*map(np.ravel, penalties)], False)
    sums, width = np.moveaxis(bands.sums, 2, 0), columns + -columns % GROUP
    value, moment = (
        (sums[VALUE:], sums[MOMENT:]) if columns == 1 else (sums[COLUMNS:], sums[-width:])
    )
    return Figures(
        reached, total.reshape(reached.shape), sums[HARMONIC], value[:columns], moment[:columns]
    )
