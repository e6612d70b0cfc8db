"""Computing separator labels, in the layout that `queries.Labels` reads.

An entry need not be a distance. It is the length of some path, and for every pair the two
entries of some common ancestor join to the distance.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import Adjacency, from_arcs, tails
from nx_minorfree.oracles.distance.units import IndexLengths
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths, aligned_empty, offsets
from nx_minorfree.runtime.jit.kernels import kernel, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.search.semiring import no_path
from nx_minorfree.search.tables import Heap, heap_for, spread

_CLIMBED_PER_CALL = 2**23  # entries, which take a few hundredths of a second
_SEARCHED_PER_CALL = 2**20


def label_bytes(tree: SeparatorTree, dtype: Any, sides: int) -> int:
    """The memory of labels with one side, for a symmetric graph, or two."""
    n = len(tree.depth)
    return sides * (int(tree.depth.sum(dtype=np.int64)) + n) * np.dtype(dtype).itemsize + 28 * n


def labels_of(indexed: IndexLengths, tree: SeparatorTree, progress: Progress) -> dict[str, Array]:
    """A record's label arrays for distances, by the faster way that the lengths allow."""
    metric = indexed.metric
    if indexed.encoding is None:
        return labels_by_search(tree, metric.out, metric.symmetric, progress=progress)
    _require_room(tree, indexed.length.dtype, 1 if metric.symmetric else 2)
    shortcuts = shortcuts_of(indexed.encoding, tree, progress=progress)
    return labels_by_climbing(*shortcuts, progress=progress)


def labels_by_climbing(
    tree: SeparatorTree, up: Adjacency, down: Adjacency, *, progress: Progress | None = None
) -> dict[str, Array]:
    """A record's label arrays, from arcs like those of `Shortcuts`; `down` may be `up` itself."""
    sides = [up] if down is up else [up, down]
    first, arrays = _allocate(tree, up.length.dtype, len(sides))
    entries, far = np.split(arrays["labels.entries"], len(sides)), no_path(up.length.dtype)
    bar = progress or Progress(False)
    bar.stage("building labels", len(sides) * len(tree.depth))

    def fill(side: int) -> None:
        for low, high in _runs(first, _CLIMBED_PER_CALL):
            _climb(sides[side], first, entries[side], far, low, high)
            bar.advance(high - low)
            checkpoint()

    run_all(fill, range(len(sides)))
    return arrays


def labels_by_search(
    tree: SeparatorTree,
    out: Adjacency,
    symmetric: bool,
    *,
    bottleneck: bool = False,
    progress: Progress | None = None,
) -> dict[str, Array]:
    """Labels from the graph's own arcs, by a search from each node among its descendants.

    This is far slower than climbing, but needs no shortcuts, and so takes float lengths too.
    """
    n, dtype, sides = len(tree.depth), out.length.dtype, 1 if symmetric else 2
    first, arrays = _allocate(tree, dtype, sides)
    entries, far = np.split(arrays["labels.entries"], sides), no_path(dtype)
    ends = tree.rank[out.head], tree.rank[tails(out.first)]
    graphs = [from_arcs(n, ends[side], ends[1 - side], out.length) for side in range(sides)]
    stop = tree.stop[tree.cell]
    work = offsets(stop - np.arange(n))
    bar = progress or Progress(False)
    bar.stage("building labels", sides * int(work[-1]))

    def fill(task: tuple[int, tuple[int, int]]) -> None:
        side, (low, high) = task
        scratch = heap_for(out), np.empty(n, dtype)
        _search(graphs[side], first, stop, entries[side], far, bottleneck, *scratch, low, high)
        bar.advance(int(work[high] - work[low]))

    run_all(fill, [(side, run) for side in range(sides) for run in _runs(work, _SEARCHED_PER_CALL)])
    return arrays


def _require_room(tree: SeparatorTree, dtype: Any, sides: int) -> None:
    require_memory(
        label_bytes(tree, dtype, sides),
        f"method 'labels' on {len(tree.depth):,} nodes",
        "use method='auto', which searches instead",
    )


def _allocate(tree: SeparatorTree, dtype: Any, sides: int) -> tuple[Integers, dict[str, Array]]:
    _require_room(tree, dtype, sides)
    first = offsets(tree.depth + 1)
    entries = aligned_empty(sides * first[-1], dtype)
    return first, {"labels.rank": tree.rank, "labels.depth": tree.depth, "labels.entries": entries}


def _runs(work: Integers, step: int) -> list[tuple[int, int]]:
    """Runs of ranks with about `step` work each, given the running total of work."""
    cuts = np.unique(np.searchsorted(work, [*range(0, work[-1], step), work[-1]])).tolist()
    return list(pairwise(cuts))


@kernel
def _climb(
    arcs: Adjacency, first: Integers, entries: Lengths, far: Any, low: int, high: int
) -> None:
    narrow = entries.dtype.type
    for rank in range(low, high):
        own = first[rank]
        for at in range(uint64(own), uint64(first[rank + 1])):
            entries[at] = far
        entries[first[rank + 1] - 1] = 0
        for arc in range(arcs.first[rank], arcs.first[rank + 1]):
            theirs, length = first[arcs.head[arc]], arcs.length[arc]
            for hub in range(first[arcs.head[arc] + 1] - theirs):
                through = narrow(length + entries[uint64(theirs + hub)])
                entries[uint64(own + hub)] = min(entries[uint64(own + hub)], through)


@kernel
def _search(
    arcs: Adjacency,
    first: Integers,
    stop: Indices,
    entries: Lengths,
    far: Any,
    bottleneck: bool,
    heap: Heap,
    distance: Lengths,
    low: int,
    high: int,
) -> None:
    for hub in range(low, high):
        for rank in range(hub, stop[hub]):
            distance[rank] = far
        distance[hub] = 0
        spread(arcs, hub, hub, bottleneck, heap, distance)
        column = first[hub + 1] - first[hub] - 1
        for rank in range(hub, stop[hub]):
            entries[first[rank] + column] = distance[rank]
