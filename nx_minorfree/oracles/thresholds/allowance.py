"""How much of ε an approximate oracle may spend, once rounding has had its share."""

import numpy as np

from nx_minorfree.graph.metric import Metric


def allowance(metric: Metric, epsilon: float) -> tuple[float, float]:
    """Share ε between the growth of a set's radius, and a slack that every answer is raised by.

    The slack is several times what rounding can change a path's sum, in whatever order it is
    added, so that no answer falls below the distance. Small whole numbers need none.
    """
    metric.require_nonnegative()
    length = metric.length.astype(float)
    rounding = (metric.n + 2) * 2.0**-51
    growth = epsilon - 8 * rounding
    if (length == np.rint(length)).all() and length.max(initial=0) < 2**51 / (metric.n + 1):
        return max(growth, 0.0), 0.0
    if growth < 0:
        raise ValueError(
            f"epsilon must be at least {8 * rounding:.2g} for these weights, whose sums are "
            f"rounded, not {epsilon!r}; raise it, or use DistanceOracle"
        )
    return growth, rounding
