"""Some shortest path for each of many pairs, by following labels of integers."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.oracles.distance.labels.queries import Labels, label_query, prefetch_label
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers
from nx_minorfree.runtime.jit.kernels import Compiled, bind, inlined, int64, kernel, uint64
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.runtime.simd.prefetch import prefetch

_FEW_ARCS = 32
_ROOM = 2**16  # for the nodes of the paths that one call of the kernel finds


class _WalkState(NamedTuple):
    """What one thread writes. A walk leaves `is_seen` as it found it."""

    is_seen: Flags  # (n,)
    seen: Indices  # (n,)
    taken: Integers  # (n,) the arc out of each node of the path so far
    nodes: Indices  # the paths, one after another
    ends: Integers  # where each of them ends


class _Trees(NamedTuple):
    """Shortest paths from the apexes, whose arcs are too many to try one by one."""

    of_node: Array  # (n,) an apex's row in the next; -1 for another node
    parent: Indices  # (apexes, n)


class Walker:
    """Answers from any thread. A path is empty if the labels and the arcs show none."""

    def __init__(self, arcs: Adjacency, labels: Labels, parents: dict[int, Indices]) -> None:
        n = len(arcs.first) - 1
        rows = np.array(list(parents.values()), np.int32).reshape(len(parents), n)
        trees = _Trees(np.full(n, -1, np.int8), rows)
        trees.of_node[list(parents)] = range(len(parents))
        self._pool = ScratchPool(partial(_walker, arcs, labels.arguments, trees))

    def paths(self, sources: Indices, targets: Indices) -> Iterator[Indices]:
        """The path for each pair of node numbers."""
        while len(sources):
            paths = self._pool.use(_run, sources, targets)
            sources, targets = sources[len(paths) :], targets[len(paths) :]
            yield from paths


def _walker(arcs: Adjacency, labels: Any, trees: _Trees) -> tuple[Compiled, _WalkState]:
    n = len(arcs.first) - 1
    by_node = np.zeros(n, bool), np.empty(n, np.int32), np.empty(n, np.int64)
    scratch = _WalkState(*by_node, np.empty(n + _ROOM, np.int32), np.empty(_ROOM, np.int64))
    return bind(_walk_all, (arcs, labels, trees, scratch), scratch.seen, scratch.seen), scratch


def _run(walker: tuple[Compiled, _WalkState], sources: Indices, targets: Indices) -> list[Indices]:
    """The paths of the first pairs, as many as there is room for."""
    walk, scratch = walker
    ends = scratch.ends[: walk(sources, targets)].tolist()
    nodes = scratch.nodes[: ends[-1]].copy()
    return [nodes[start:stop] for start, stop in pairwise([0, *ends])]


@kernel
def _walk_all(
    arcs: Adjacency,
    labels: Any,
    trees: _Trees,
    scratch: _WalkState,
    sources: Indices,
    targets: Indices,
) -> int:
    """Returns for how many pairs there was room."""
    done = end = 0
    while done < min(len(sources), _ROOM) and end <= _ROOM:
        source, target = int64(sources[done]), int64(targets[done])
        end += _walk(arcs, labels, trees, scratch, scratch.nodes[end:], source, target)
        scratch.ends[done] = end
        done += 1
    return done


@inlined
def _walk(
    arcs: Adjacency,
    labels: Any,
    trees: _Trees,
    scratch: _WalkState,
    path: Indices,
    source: int,
    target: int,
) -> int:
    """Arcs of length 0 may lead in circles or to dead ends, so this is a depth-first search."""
    first, head, length = arcs
    is_seen, seen, taken = scratch[:3]
    remaining = int64(label_query(*labels, source, target))
    path[0], seen[0], is_seen[source] = source, source, True
    size, count, arc = int64(remaining < labels[-2]), 1, first[source]
    while size and path[size - 1] != target:
        stop = first[path[size - 1] + 1]
        if stop - arc > _FEW_ARCS and trees.of_node[path[size - 1]] >= 0:
            size = _finish(trees.parent[trees.of_node[path[size - 1]]], is_seen, path, size, target)
            break
        for ahead in range(uint64(arc), uint64(stop)):
            prefetch(first, head[ahead])
            prefetch_label(labels, int64(head[ahead]))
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


@inlined
def _finish(parent: Indices, is_seen: Flags, path: Indices, size: int, target: int) -> int:
    """End a path that has come to an apex along the apex's tree, from their last common node."""
    joint, steps = target, 0
    while joint >= 0 and not is_seen[joint]:
        joint, steps = int64(parent[joint]), steps + 1
    while size and path[size - 1] != joint:
        size -= 1
    for place in range(size + steps - 1 if size else -1, size - 1, -1):
        path[place], target = target, int64(parent[target])
    return size + steps if size else 0
