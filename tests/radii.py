"""Radii that fall exactly on distances, and the balls that they should give."""

import math
from fractions import Fraction

_ROUNDING = Fraction(1, 10**13)


def radii_on_distances(rows, rng, count):
    """Some of the distances, as a user would write them, and sometimes 0, infinity or a half."""
    distances = sorted({d for row in rows.values() for d in row.values()})
    pool = [*rng.choices(distances, k=4 * count), 0, math.inf, Fraction(5, 2)]
    return [int(d) if d % 1 == 0 else float(d) for d in rng.sample(pool, count)]


def balls(rows, radius):
    """{source: {target: distance}}. A radius of many digits is a distance that was rounded."""
    if radius != math.inf:
        is_rounded = isinstance(radius, float) and len(repr(radius)) > 14
        radius = Fraction(repr(radius)) * (1 + _ROUNDING * is_rounded)
    return {s: {t: d for t, d in row.items() if d <= radius} for s, row in rows.items()}
