"""A set of small integers that yields its least: a 64-ary tree of bits in one array.

Word 0 is the root, and bit b of word w says that word 64·w + b is not 0. The upper half of the
array holds the items themselves.
"""

import numpy as np

from nx_minorfree.runtime.arrays import Flags, Integers
from nx_minorfree.runtime.jit.kernels import inlined, int64, lowest_bit, uint64


def new_agenda(wanted: Flags, capacity: int) -> Integers:
    """An agenda for items below `capacity`, holding those that `wanted` marks."""
    half = 1 << (capacity // 64).bit_length()
    bits = np.zeros(128 * half, bool)
    start = 64 * half
    bits[start : start + len(wanted)] = wanted
    while start >= 64:
        bits[start // 64 : start // 32] = bits[start : 2 * start].reshape(-1, 64).any(axis=1)
        start //= 64
    return np.packbits(bits, bitorder="little").view("<i8").astype(np.int64)


@inlined
def schedule(agenda: Integers, item: int) -> None:
    """Add an item, unless it is there already."""
    place = item + 32 * len(agenda)
    while place:
        word = uint64(place >> 6)
        before = agenda[word]
        agenda[word] = before | (1 << (place & 63))
        place = 0 if before else int64(word)


@inlined
def take(agenda: Integers) -> int:
    """Remove and return the least item. There must be one, so that `agenda[0]` is not 0."""
    place = 0
    while place < len(agenda):
        place = 64 * place + lowest_bit(agenda[uint64(place)])
    item = place - 32 * len(agenda)
    while place:
        word = uint64(place >> 6)
        rest = agenda[word] & (agenda[word] - 1)
        agenda[word] = rest
        place = 0 if rest else int64(word)
    return item
