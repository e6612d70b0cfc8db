"""Naming the balls of clamped patterns within a piece, without writing each one out (§7.2.3).

A pattern's balls are nested, so going through them in order adds each node once. A ball is a
dynamic string whose letters hold one bit for each of 16 nodes.
"""

import numpy as np

from nx_minorfree.patterns.strings import (
    DynamicStrings,
    Pool,
    insert_string,
    insertion_nodes,
    replace_letter,
    replacement_nodes,
)
from nx_minorfree.runtime.arrays import Flags, Indices, Integers, Lengths
from nx_minorfree.runtime.jit.kernels import int64, kernel

_BITS = 16


def name_balls(table: Lengths, first: Integers, radius: Integers) -> Indices:
    """An id for each set {v: table[p, v] ≤ ρ}, equal exactly where the sets are.

    The radii ρ of row p are `radius[first[p]:first[p + 1]]`, ascending.
    """
    count, size = table.shape
    length = -(-size // _BITS)
    strings, letters = DynamicStrings(len(radius) * 4), np.zeros(length, np.int32)
    nothing = insert_string(strings.reserve(insertion_nodes(length)), letters)
    order, name = np.argsort(table), np.empty(len(radius), np.int32)
    ascending = np.take_along_axis(table, order, 1).astype(np.int32)
    state = order, ascending, first, radius, nothing, letters, np.zeros(length, bool), name
    strings.run(
        count,
        size * replacement_nodes(length),
        lambda pool, start, stop: _name(pool, *state, start, stop),
    )
    return name


@kernel
def _name(
    pool: Pool,
    order: Integers,
    ascending: Indices,
    first: Integers,
    radius: Integers,
    nothing: int,
    letters: Indices,
    changed: Flags,
    name: Indices,
    start: int,
    stop: int,
) -> None:
    for pattern in range(start, stop):
        for word in range(len(letters)):
            letters[word] = 0
        string, members = nothing, 0
        for ball in range(first[pattern], first[pattern + 1]):
            before = members
            while members < order.shape[1] and ascending[pattern, members] <= radius[ball]:
                node = order[pattern, members]
                letters[node // _BITS] |= 1 << (node % _BITS)
                changed[node // _BITS] = True
                members += 1
            for node in order[pattern, before:members]:
                word = node // _BITS
                if changed[word]:
                    string = replace_letter(pool, string, word, int64(letters[word]))
                    changed[word] = False
            name[ball] = string
