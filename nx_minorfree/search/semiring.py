"""The two ways to measure a path: the sum of its lengths, or with `bottleneck` the greatest."""

import math
from typing import Any

import numpy as np

from nx_minorfree.runtime.arrays import infinity
from nx_minorfree.runtime.jit.kernels import inlined


def no_path(dtype: Any) -> Any:
    """What stands for no path among lengths of this type, as a Python number."""
    return math.inf if np.dtype(dtype).kind == "f" else infinity(dtype)


@inlined
def join(first: Any, second: Any, bottleneck: bool) -> Any:
    """The measure of one path followed by another."""
    return max(first, second) if bottleneck else first + second
