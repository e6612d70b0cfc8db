"""Numbering the distinct rows of a matrix."""

import numpy as np

from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.jit.kernels import kernel, uint64

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def distinct_rows(matrix: Array) -> tuple[Indices, Indices]:
    """Each row's number, in order of first appearance, and the first row with each number.

    The matrix holds integers of 64 bits.
    """
    words = np.ascontiguousarray(matrix).view(np.uint64)
    number, first = np.empty((2, len(words)), np.int32)
    count = _number(words, np.zeros(2 << len(words).bit_length(), np.int32), number, first)
    return number, first[:count]


@kernel
def _number(rows: Array, slots: Indices, number: Indices, first: Indices) -> int:
    """`slots` is a hash table of numbers plus 1. Rows are compared in full."""
    count, width = 0, rows.shape[1]
    for row in range(len(rows)):
        code = uint64(0)
        for word in range(width):
            code = (code ^ (code >> uint64(32)) ^ rows[row, word]) * _MULTIPLIER
        slot = np.int64(((code >> uint64(32)) * uint64(len(slots))) >> uint64(32))
        while slots[slot]:
            other, word = first[slots[slot] - 1], 0
            while word < width and rows[other, word] == rows[row, word]:
                word += 1
            if word == width:
                break
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] == 0:
            first[count] = row
            count += 1
            slots[slot] = count
        number[row] = slots[slot] - 1
    return count
