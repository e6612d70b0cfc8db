"""Dynamic strings (§7.2.2): a growing collection in which equal ids mean equal strings.

A string is a balanced binary tree whose shape depends on its length alone, and no two nodes have
the same children. So a root identifies its string, and replacing a letter takes one dictionary
operation for each level. Nothing is random, and no fingerprint is trusted.

The dictionary is a table of digital search trees over a node's 64-bit key. An operation takes a
step or two as a rule, and at most 64 whatever the input.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.runtime.jit.kernels import int64, kernel, subroutine, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.resources.memory import require_memory

EMPTY = 0  # the id of the string without letters
_KEY, _LENGTH, _BRANCH = 0, 1, 2  # a node's fields; the last holds two 32-bit dictionary links
_LOW = 2**32 - 1
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)  # odd, so that distinct keys stay distinct
_NODES_PER_CALL = 2**18


class Pool(NamedTuple):
    """What kernels work on. A key is (left id << 32) + right id, or at a leaf the letter's bits."""

    nodes: Integers  # (capacity, 3)
    buckets: Indices
    path: Integers  # scratch, with room for any tree's height
    used: Integers  # (1,)


class DynamicStrings:
    """Owns a pool, and keeps it large enough. Letters are int32. One thread at a time."""

    def __init__(self, expected_nodes: int = 1024) -> None:
        buckets = np.zeros(1 << min(expected_nodes.bit_length() + 1, 22), np.int32)
        self.pool = Pool(np.zeros((1, 3), np.int64), buckets, np.empty(64, int), np.ones(1, int))

    def __len__(self) -> int:
        """The number of tree nodes."""
        return int(self.pool.used[0]) - 1

    def run(self, count: int, nodes_each: int, work: Callable[[Pool, int, int], object]) -> None:
        """Call `work(pool, start, stop)` on runs of items that each add at most `nodes_each`."""
        for start, stop in spans(count, 1 + _NODES_PER_CALL // (1 + nodes_each)):
            self.reserve((stop - start) * nodes_each)
            work(self.pool, start, stop)
            checkpoint()

    def reserve(self, nodes: int) -> Pool:
        """The pool, with room for so many more nodes."""
        used = len(self) + 1
        if used + nodes > len(self.pool.nodes):
            what, capacity = "a collection of dynamic strings", 2 * used + nodes
            if capacity >= 2**31:
                raise MemoryError(f"{what} cannot hold 2**31 nodes; use a smaller r")
            require_memory(24 * capacity, what, "use method='labels'")
            grown = np.empty((capacity, 3), np.int64)
            grown[:used] = self.pool.nodes[:used]
            self.pool = self.pool._replace(nodes=grown)
        return self.pool


def insertion_nodes(length: int) -> int:
    """The most nodes that inserting a string adds."""
    return 2 * length


def replacement_nodes(length: int) -> int:
    """The most nodes that replacing one of its letters adds."""
    return 1 + max(length - 1, 0).bit_length()


@subroutine
def _node(pool: Pool, left: int, right: int) -> int:
    """The node with these children, or with `left` EMPTY the leaf for the letter `right`."""
    nodes, key = pool.nodes, (left << 32) | (right & _LOW)
    route = uint64(key) * _SCRAMBLE
    bucket = ((route >> uint64(32)) * uint64(len(pool.buckets))) >> uint64(32)
    node, above, side = int64(pool.buckets[bucket]), 0, 0
    while node and nodes[node, _KEY] != key:
        route = (route << uint64(63)) | (route >> uint64(1))
        above, side = node, 32 * int64((route >> uint64(24)) & uint64(1))
        node = (nodes[node, _BRANCH] >> side) & _LOW
    if node == 0:
        node = pool.used[0]
        pool.used[0] += 1
        nodes[node, _KEY], nodes[node, _BRANCH] = key, 0
        nodes[node, _LENGTH] = nodes[left, _LENGTH] + nodes[right, _LENGTH] if left else 1
        if above:
            nodes[above, _BRANCH] |= node << side
        else:
            pool.buckets[bucket] = node
    return node


@kernel
def insert_string(pool: Pool, letters: Indices) -> int:
    """The id of a string that is given in full."""
    stack, height = pool.path, 0
    stack[0] = EMPTY
    for position in range(len(letters)):
        node, carries = _node(pool, int64(EMPTY), int64(letters[position])), position
        # Trees of equal size merge like the digits of a counter, and at the end all do.
        while height and (carries & 1 or position == len(letters) - 1):
            height, carries = height - 1, carries >> 1
            node = _node(pool, stack[height], node)
        stack[height] = node
        height += 1
    return stack[0]


@kernel
def replace_letter(pool: Pool, string: int, position: int, letter: int) -> int:
    """The id of a string with one letter replaced. The old string stays in the collection."""
    nodes, siblings, height = pool.nodes, pool.path, 0
    while nodes[string, _LENGTH] > 1:
        left, right = nodes[string, _KEY] >> 32, nodes[string, _KEY] & _LOW
        if position < nodes[left, _LENGTH]:
            string, siblings[height] = left, right
        else:
            string, siblings[height] = right, -left
            position -= nodes[left, _LENGTH]
        height += 1
    node = _node(pool, int64(EMPTY), letter)
    for level in range(height - 1, -1, -1):
        sibling = siblings[level]
        node = _node(pool, node, sibling) if sibling > 0 else _node(pool, -sibling, node)
    return node
