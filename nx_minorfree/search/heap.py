"""A binary min-heap of (key, item) pairs in two preallocated arrays. Ties go to the lower item."""

from typing import Any

from nx_minorfree.runtime.arrays import Integers, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, uint64

# To break ties as NetworkX does, an item is its entry's number, followed by a node's.
NODE_BITS = 30
NODE_MASK = 2**NODE_BITS - 1


@inlined
def heap_push(keys: Lengths, items: Integers, size: int, key: Any, item: int) -> None:
    """Add a pair to a heap that holds `size` of them."""
    hole, one = uint64(size), uint64(1)
    while hole:
        above = (hole - one) >> one
        if keys[above] < key or (keys[above] == key and items[above] < item):
            break
        keys[hole], items[hole] = keys[above], items[above]
        hole = above
    keys[hole], items[hole] = key, item


@inlined
def heap_drop(keys: Lengths, items: Integers, size: int) -> None:
    """Remove the least pair, the one at index 0, from a heap that holds `size` of them."""
    last, hole, one = uint64(size - 1), uint64(0), uint64(1)
    below = one
    while below < last:  # sink the hole to the bottom without a branch, then refill it
        left, right = keys[below], keys[below + one]
        below += uint64((right < left) | ((right == left) & (items[below + one] < items[below])))
        keys[hole], items[hole] = keys[below], items[below]
        hole, below = below, below + below + one
    if hole < last:
        heap_push(keys, items, hole, keys[last], items[last])
