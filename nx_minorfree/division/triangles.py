"""How many shortest paths each shortcut stands for, and how its flow comes back to the arcs.

A shortcut's paths visit only later nodes. Each is an arc of the graph, or has an earliest inner
node, which splits it into two shortcuts: a *lower triangle*.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.simd import counts

_RANKS_PER_CALL = 2**12


class Counted(NamedTuple):
    """All shortcuts, numbered: the `up` ones by rank, and then the `down` ones."""

    lists: Adjacency  # with 2n rows
    ways: Array  # the number of paths that each stands for
    of_arc: Integers  # the shortcut of which an arc of the graph is one path, or -1
    tolerance: int  # lengths that differ by no more than this tie


def count_paths(shortcuts: Shortcuts, encoding: Encoding, dtype: np.dtype) -> Counted:
    """Count in numbers of that type, for shortcuts that were built from a `tie_encoding`."""
    (tree, up, down), arcs, tolerance = shortcuts, encoding.arcs, encoding.tolerance or 0
    lists = Adjacency(
        np.append(up.first, down.first[1:] + len(up.head)),
        np.append(up.head, down.head),
        np.append(up.length, down.length),
    )
    of_arc, count = np.full(len(arcs.head), -1), np.zeros(len(lists.head), dtype)
    _find_arcs(arcs, tree.rank, lists, tolerance, of_arc)
    count[of_arc[of_arc >= 0]] = counts.one(dtype)
    counted = Counted(lists, count, of_arc, tolerance)
    _from_the_leaves(counted, np.empty(0))
    return counted


def mean_totals(counted: Counted, by_arc: Floats) -> Floats:
    """For each shortcut: the mean, over its paths, of the sum of some values along the path."""
    share, mean = np.zeros(len(by_arc)), np.zeros(len(counted.ways))
    _take_one_path(counted.of_arc, counted.ways, np.ones(len(mean)), share)
    used = np.flatnonzero(share)
    mean[counted.of_arc[used]] = share[used] * by_arc[used]
    if len(mean):
        _from_the_leaves(counted, mean)
    return mean


def _from_the_leaves(counted: Counted, mean: Floats) -> None:
    lists, count, _, tolerance = counted
    for low, high in reversed(spans((len(lists.first) - 1) // 2, _RANKS_PER_CALL)):
        _visit_triangles(lists, tolerance, count, high - 1, low - 1, mean, np.empty(0))
        checkpoint()


def unpack(counted: Counted, flow: Floats, through: Floats) -> Floats:
    """The flow on each arc, from that on the shortcuts. Adds to `through`, by rank, and `flow`."""
    for low, high in spans(len(through), _RANKS_PER_CALL):
        _visit_triangles(counted.lists, counted.tolerance, counted.ways, low, high, flow, through)
        checkpoint()
    by_arc = np.zeros(len(counted.of_arc))
    _take_one_path(counted.of_arc, counted.ways, flow, by_arc)
    return by_arc


@kernel
def _find_arcs(
    arcs: Adjacency, rank: Indices, lists: Adjacency, tolerance: int, of_arc: Integers
) -> None:
    for node in range(len(rank)):
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            tail, head = rank[node], rank[arcs.head[arc]]
            row, wanted = (tail if head < tail else len(rank) + head), min(tail, head)
            low, high = lists.first[row], lists.first[row + 1]
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if lists.head[middle] <= wanted else (low, middle)
            is_listed = low < high and lists.head[low] == wanted
            if is_listed and arcs.length[arc] <= lists.length[low] + tolerance:
                of_arc[arc] = low


@kernel
def _visit_triangles(
    lists: Adjacency,
    tolerance: int,
    count: Array,
    start: int,
    stop: int,
    flow: Floats,
    through: Floats,
) -> None:
    """At each of a rising run of ranks, hand flow down. At each of a falling run, count paths.

    If `flow` is not empty for a falling run, it holds means instead, and those are added up.
    """
    first, head, length = lists
    n, rising = (len(first) - 1) // 2, start < stop
    for corner in range(start, stop, 1 if rising else -1):
        for side in range(0, 2 * n, n):  # that of the shortcut across, which belongs to `later`
            for near in range(first[corner + n - side], first[corner + n - side + 1]):
                later = head[near]
                across, last = first[later + side], first[later + side + 1] - 1
                for far in range(first[corner + side], first[corner + side + 1]):
                    if head[far] >= later or across > last:
                        break
                    while across < last and head[across] < head[far]:
                        across += 1
                    excess = length[near] + length[far] - length[across]
                    if head[across] != head[far] or excess > tolerance:
                        continue
                    paths = counts.times(count[near], count[far])
                    if not len(flow):
                        count[across] = counts.plus(count[across], paths)
                        continue
                    share = counts.share(paths, count[across])
                    if rising:
                        handed = flow[across] * share
                        flow[near] += handed
                        flow[far] += handed
                        through[corner] += handed
                    elif share:
                        flow[across] += share * (flow[near] + flow[far])


@kernel
def _take_one_path(of_arc: Integers, count: Array, flow: Floats, by_arc: Floats) -> None:
    for arc, shortcut in enumerate(of_arc):
        if shortcut >= 0:
            by_arc[arc] = flow[shortcut] * counts.as_float(counts.inverse(count[shortcut]))
