"""Dijkstra's search where only the distances matter: into an array, for sums or bottlenecks."""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.search.heap import heap_drop, heap_push
from nx_minorfree.search.semiring import join, no_path

_ARCS_PER_CALL = 2**21


class Heap(NamedTuple):
    """Room for one search of some arcs."""

    keys: Lengths
    items: Integers


def heap_for(arcs: Adjacency) -> Heap:
    room = len(arcs.head) + 1
    return Heap(np.empty(room, arcs.length.dtype), np.empty(room, np.int64))


def distance_table(
    arcs: Adjacency, sources: Array, *, bottleneck: bool = False, zero: Any = 0, far: Any = None
) -> Lengths:
    """A row for each source, in the lengths' type. `zero` measures an empty path, `far` none."""
    dtype, heap = arcs.length.dtype, heap_for(arcs)
    shape, sources = (len(sources), len(arcs.first) - 1), sources.astype(np.int32)
    table = np.full(shape, no_path(dtype) if far is None else far, dtype)
    table[np.arange(len(sources)), sources] = zero
    for start, stop in spans(len(sources), 1 + _ARCS_PER_CALL // len(heap.keys)):
        _fill_rows(arcs, sources[start:stop], bottleneck, heap, table[start:stop])
        checkpoint()
    return table


@kernel
def _fill_rows(
    arcs: Adjacency, sources: Indices, bottleneck: bool, heap: Heap, table: Lengths
) -> None:
    for row in range(len(sources)):
        spread(arcs, int64(sources[row]), 0, bottleneck, heap, table[row])


@inlined
def spread(
    arcs: Adjacency, source: int, lowest: int, bottleneck: bool, heap: Heap, distance: Lengths
) -> None:
    """Lower `distance` along the paths from `source` that visit no node below `lowest`."""
    keys, items = heap
    keys[0], items[0], size = distance[source], source, 1
    while size:
        here, node = keys[0], items[0]
        heap_drop(keys, items, size)
        size -= 1
        if here > distance[node]:
            continue
        for arc in range(uint64(arcs.first[node]), uint64(arcs.first[node + 1])):
            head, there = int64(arcs.head[arc]), join(here, arcs.length[arc], bottleneck)
            if head >= lowest and there < distance[uint64(head)]:
                distance[uint64(head)] = there
                heap_push(keys, items, size, keys.dtype.type(there), head)
                size += 1
