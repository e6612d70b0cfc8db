"""Pivots and clamped patterns, for digraphs whose distances to a boundary lie far apart (§7.2.2).

A source's first pivot is its least distance to the boundary, and each next one the least that is
at least `clamp` greater. A pivot's pattern is the distances less the pivot, clamped to ±`clamp`.
From pivot to pivot a letter changes at most three times, so dynamic strings name them all cheaply.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import tails
from nx_minorfree.patterns.strings import (
    DynamicStrings,
    Pool,
    insert_string,
    insertion_nodes,
    replace_letter,
    replacement_nodes,
)
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, infinity
from nx_minorfree.runtime.jit.kernels import int64, kernel

_FAR = infinity(np.int32)


class Pivots(NamedTuple):
    """The pivots of some sources, each source's in ascending order."""

    first: Integers  # (sources + 1,)
    distance: Indices  # by pivot
    pattern: Integers  # by pivot: a row of `letters`
    letters: Indices  # the distinct clamped patterns
    replacements: int  # of one letter, which naming them took


def find_pivots(distances: Lengths, clamp: int) -> Pivots:
    """The pivots of sources with a row of hop distances to the boundary each."""
    count, size = distances.shape
    rows = np.where(distances < infinity(distances.dtype), distances, np.int32(_FAR))
    rows = rows.astype(np.int32, order="C", copy=False)
    first = np.zeros(count + 1, np.int64)
    distance, name = np.empty((2, count * size), np.int32)
    state = np.argsort(rows), clamp, np.empty(size, np.int32), first, distance, name
    replacements = []
    DynamicStrings(count * size // 4).run(
        count,
        insertion_nodes(size) + 3 * size * replacement_nodes(size),
        lambda pool, start, stop: replacements.append(_name(pool, rows, *state, start, stop)),
    )
    distance = distance[: first[-1]].copy()
    _, example, pattern = np.unique(name[: first[-1]], return_index=True, return_inverse=True)
    letters = np.clip(rows[tails(first)[example]] - distance[example, None], -clamp, clamp)
    return Pivots(first, distance, pattern, letters, sum(replacements))


@kernel
def _name(
    pool: Pool,
    rows: Indices,
    orders: Integers,
    clamp: int,
    letters: Indices,
    first: Integers,
    distance: Indices,
    name: Indices,
    start: int,
    stop: int,
) -> int:
    """List each source's pivots with their patterns' ids. Returns the number of replacements."""
    size, replacements = len(letters), 0
    for source in range(start, stop):
        row, order, count = rows[source], orders[source], first[source]
        # In ascending order, letters before `low` are -clamp, and those from `high` on +clamp.
        low = high = string = 0
        while high < size and row[order[high]] < _FAR:
            pivot = row[order[high]]
            while high < size and row[order[high]] < min(pivot + clamp, _FAR):
                high += 1
            if count == first[source]:
                for position in range(size):
                    letters[position] = min(row[position] - pivot, clamp)
                string = insert_string(pool, letters)
            else:
                for position in order[low:high]:
                    letter = max(int64(row[position]) - pivot, -clamp)
                    string = replace_letter(pool, string, position, letter)
                    replacements += 1
                    low += letter == -clamp
            distance[count], name[count] = pivot, string
            count += 1
        first[source + 1] = count
    return replacements
