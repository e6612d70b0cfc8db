"""Some shortest path for each of many pairs, by following labels of integers."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.oracles.distance.labels.queries import Labels, label_query, prefetch_label
from nx_minorfree.runtime.arrays import Flags, Indices, Integers
from nx_minorfree.runtime.jit import Compiled, bind, inlined, int64, kernel, uint64
from nx_minorfree.runtime.prefetch import prefetch
from nx_minorfree.runtime.scratch import ScratchPool

_ROOM = 2**16  # for the nodes of the paths that one call of the kernel finds


class _Scratch(NamedTuple):
    """What one thread writes. A walk leaves `is_seen` as it found it."""

    is_seen: Flags  # (n,)
    seen: Indices  # (n,)
    taken: Integers  # (n,) the arc out of each node of the path so far
    nodes: Indices  # the paths, one after another
    ends: Integers  # where each of them ends


class Walker:
    """Answers from any thread. A path is empty if the labels and the arcs show none."""

    def __init__(self, arcs: Adjacency, labels: Labels) -> None:
        self._pool = ScratchPool(partial(_walker, arcs, labels.arguments))

    def paths(self, sources: Indices, targets: Indices) -> list[Indices]:
        """The path for each pair of node numbers."""
        return self._pool.use(_run, sources, targets)


def _walker(arcs: Adjacency, labels: Any) -> tuple[Compiled, _Scratch]:
    n = len(arcs.first) - 1
    by_node = np.zeros(n, bool), np.empty(n, np.int32), np.empty(n, np.int64)
    scratch = _Scratch(*by_node, np.empty(n + _ROOM, np.int32), np.empty(_ROOM, np.int64))
    return bind(_walk_all, (arcs, labels, scratch), scratch.seen, scratch.seen), scratch


def _run(walker: tuple[Compiled, _Scratch], sources: Indices, targets: Indices) -> list[Indices]:
    walk, scratch = walker
    paths: list[Indices] = []
    while len(paths) < len(sources):
        ends = scratch.ends[: walk(sources[len(paths) :], targets[len(paths) :])].tolist()
        nodes = scratch.nodes[: ends[-1]].copy()
        paths += (nodes[start:stop] for start, stop in zip([0, *ends], ends, strict=False))
    return paths


@kernel
def _walk_all(
    arcs: Adjacency, labels: Any, scratch: _Scratch, sources: Indices, targets: Indices
) -> int:
    """Returns for how many pairs there was room."""
    done = end = 0
    while done < min(len(sources), _ROOM) and end <= _ROOM:
        source, target = int64(sources[done]), int64(targets[done])
        end += _walk(arcs, labels, scratch, scratch.nodes[end:], source, target)
        scratch.ends[done] = end
        done += 1
    return done


@inlined
def _walk(
    arcs: Adjacency, labels: Any, scratch: _Scratch, path: Indices, source: int, target: int
) -> int:
    """Arcs of length 0 may lead in circles or to dead ends, so this is a depth-first search."""
    first, head, length = arcs
    is_seen, seen, taken = scratch[:3]
    remaining = int64(label_query(*labels, source, target))
    path[0], seen[0], is_seen[source] = source, source, True
    size, count, arc = int64(remaining < labels[-2]), 1, first[source]
    while size and path[size - 1] != target:
        stop = first[path[size - 1] + 1]
        for ahead in range(uint64(arc), uint64(stop)):
            prefetch(first, head[ahead])
            prefetch_label(*labels, int64(head[ahead]))
        while arc < stop:
            onward = int64(head[arc])
            if not is_seen[onward]:
                prefetch(head, first[onward])
                prefetch(length, first[onward])
                if label_query(*labels, onward, target) == remaining - length[arc]:
                    break
            arc += 1
        if arc < stop:
            path[size] = seen[count] = head[arc]
            is_seen[head[arc]], taken[size - 1] = True, arc
            remaining -= length[arc]
            size, count, arc = size + 1, count + 1, first[head[arc]]
        else:
            size -= 1
            if size:
                remaining += length[taken[size - 1]]
                arc = taken[size - 1] + 1
    for position in range(count):
        is_seen[seen[position]] = False
    return size
