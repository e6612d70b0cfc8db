"""A binary min-heap of (key, item) pairs in two preallocated arrays. Ties go to the lower item."""

from typing import Any

from nx_minorfree.runtime.arrays import Integers, Lengths
from nx_minorfree.runtime.jit import inlined


@inlined
def heap_push(keys: Lengths, items: Integers, size: int, key: Any, item: int) -> None:
    """Add a pair to a heap that holds `size` of them."""
    hole = size
    while hole > 0:
        above = (hole - 1) >> 1
        if keys[above] < key or (keys[above] == key and items[above] < item):
            break
        keys[hole], items[hole] = keys[above], items[above]
        hole = above
    keys[hole], items[hole] = key, item


@inlined
def heap_drop(keys: Lengths, items: Integers, size: int) -> None:
    """Remove the least pair, the one at index 0, from a heap that holds `size` of them."""
    last = size - 1
    hole, below = 0, 1
    while below < last:  # sink the hole to the bottom without a branch, then refill it
        left, right = keys[below], keys[below + 1]
        below += (right < left) | ((right == left) & (items[below + 1] < items[below]))
        keys[hole], items[hole] = keys[below], items[below]
        hole, below = below, 2 * below + 1
    if hole < last:
        heap_push(keys, items, hole, keys[last], items[last])
