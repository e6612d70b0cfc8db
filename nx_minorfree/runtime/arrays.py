"""Names for the array types that travel between kernels."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Integers: TypeAlias = NDArray[np.int64]
Lengths: TypeAlias = NDArray[Any]  # int16, int32, int64 or float64
Unsigned: TypeAlias = NDArray[np.uint32]  # as an index, spares Numba the test for a negative one


def offsets(sizes: Array) -> Integers:
    """Where each of several consecutive runs starts, followed by their total length."""
    first = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=first[1:])
    return first


def aligned_empty(size: int, dtype: Any) -> Array:
    """An uninitialised array that starts on a cache line, so no vector load spans two."""
    nbytes = size * np.dtype(dtype).itemsize
    raw = np.empty(nbytes + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + nbytes].view(dtype)


def infinity(dtype: Any) -> int:
    """What stands for no path: half the type's maximum, so one addition cannot overflow."""
    return int(np.iinfo(dtype).max) // 2


def bytes_of(arrays: Any) -> int:
    """The size of an array, or of all those in nested tuples and lists."""
    if isinstance(arrays, tuple | list):
        return sum(map(bytes_of, arrays))
    return arrays.nbytes if isinstance(arrays, np.ndarray) else 0
