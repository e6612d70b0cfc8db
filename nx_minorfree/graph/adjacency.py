"""Arcs in compressed sparse row form, over nodes numbered from 0."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths, offsets
from nx_minorfree.runtime.jit.kernels import kernel, uint64


class Adjacency(NamedTuple):
    """The arcs out of node `v` are numbers `first[v]` to `first[v + 1] - 1`."""

    first: Integers  # (n + 1,)
    head: Indices  # (m,)
    length: Lengths  # (m,)


def tails(first: Integers) -> Indices:
    """The node that each arc leaves."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def arcs_out_of(first: Integers, nodes: Array) -> tuple[Integers, Integers]:
    """Some nodes' arcs in order, and for each the position of its tail among them."""
    degree = first[nodes + 1] - first[nodes]
    tail = np.repeat(np.arange(len(nodes)), degree)
    return np.arange(len(tail)) + (first[nodes] - offsets(degree)[:-1])[tail], tail


def group_by(key: Array, groups: int) -> tuple[Integers, Integers]:
    """Sort stably by a small integer key: where each group starts, and the sorting order."""
    first = offsets(np.bincount(key, minlength=groups))
    order = np.empty(len(key), np.int64)
    _place(key.astype(np.int32, copy=False), first.copy(), order)
    return first, order


@kernel
def _place(key: Indices, free: Integers, order: Integers) -> None:
    for item in range(len(key)):
        order[free[key[item]]] = item
        free[key[item]] += 1


def from_arcs(n: int, tail: Array, head: Array, length: Lengths) -> Adjacency:
    """Group arcs by tail, keeping their order otherwise."""
    first, order = group_by(tail, n)
    return Adjacency(first, head.take(order).astype(np.int32, copy=False), length.take(order))


def select(arcs: Adjacency, chosen: Flags) -> Adjacency:
    """Some of the arcs, in their order."""
    return Adjacency(offsets(chosen)[arcs.first], arcs.head[chosen], arcs.length[chosen])


def side_by_side(first: Adjacency, second: Adjacency) -> Adjacency:
    """One graph of both, in which the second's nodes are numbered on from the first's."""
    return Adjacency(
        np.append(first.first, second.first[1:] + len(first.head)),
        np.append(first.head, second.head + np.int32(len(first.first) - 1)),
        np.append(first.length, second.length),
    )


def transpose(arcs: Adjacency) -> Adjacency:
    """The same arcs, reversed. Each node's heads come out ascending."""
    return from_arcs(len(arcs.first) - 1, arcs.head, tails(arcs.first), arcs.length)


def same_arcs(arcs: Adjacency, ascending: Adjacency) -> bool:
    """Whether two lists differ only in the order of each node's arcs; see `places_in`."""
    places = places_in(ascending, arcs)
    return places is not None and np.array_equal(ascending.length.take(places), arcs.length)


def places_in(ascending: Adjacency, arcs: Adjacency) -> Integers | None:
    """Where each arc stands in a list whose heads ascend; None unless the two join the same pairs.

    Neither may have parallel arcs.
    """
    if not np.array_equal(arcs.first, ascending.first):
        return None
    places = np.empty(len(arcs.head), np.int64)
    _bisect_rows(arcs.first, ascending.head, arcs.head, places)
    return places if np.array_equal(ascending.head.take(places), arcs.head) else None


@kernel
def _bisect_rows(first: Integers, ascending: Indices, head: Indices, places: Integers) -> None:
    for node in range(len(first) - 1):
        for arc in range(uint64(first[node]), uint64(first[node + 1])):
            place, count = first[node], first[node + 1] - first[node]
            while count > 1:
                half = count >> 1
                place += half * (ascending[uint64(place + half)] <= head[arc])
                count -= half
            places[arc] = place
