"""Recovering the digits of a quotient, such as a travel time, after a penalty was added to it.

1e9 + 1/3 keeps only seven digits of the third. A tolerance that wide would make unequal paths tie
all over the graph. So each such light part is replaced by a likelier value that would have been
rounded to the same weight: the weight of an open road, or else a simple fraction.
"""

import numpy as np

from nx_minorfree.runtime.arrays import Floats

_CHANCE = 2.0**-4  # about the share of all numbers that would pass for a simple fraction


def likely_origins(light: Floats, length: Floats, open_lengths: Floats) -> Floats:
    """For some light parts of these lengths: what each was before its penalty, or NaN."""
    spacing, known = np.spacing(length), np.unique(np.append(open_lengths, np.inf))
    neighbour = known[np.searchsorted(known, light - spacing / 2)]
    is_known = (neighbour <= light + spacing / 2) & (neighbour > 0)
    # The penalty may itself be a rounded quotient, which adds another half of the spacing.
    return np.where(is_known, neighbour, _simple_fractions(light, spacing))


def _simple_fractions(values: Floats, slack: Floats) -> Floats:
    """The first convergent of each value's continued fraction that lies within the slack."""
    found, left = np.full(len(values), np.nan), np.arange(len(values))
    # Numerators and denominators, of the last convergent and of the one before.
    last, before = np.repeat(np.eye(2)[:, :, None], len(values), axis=2)
    rest = values
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        while len(left):
            whole = np.floor(rest)
            last, before = whole * last + before, last
            is_simple, fraction = last[1] ** 2 * slack[left] <= _CHANCE, last[0] / last[1]
            is_close = is_simple & (fraction > 0) & (np.abs(fraction - values[left]) <= slack[left])
            found[left[is_close]] = fraction[is_close]
            more = is_simple & ~is_close
            left, rest = left[more], 1 / (rest - whole)[more]
            last, before = last[:, more], before[:, more]
    return found
