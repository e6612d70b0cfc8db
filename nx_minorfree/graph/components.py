"""Strong components, and the bound on finite distances that they give."""

import math
import sys
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs, select, tails
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE
from nx_minorfree.runtime.arrays import Flags, Floats, Indices, Integers
from nx_minorfree.runtime.jit.kernels import kernel

_SLACK = 1 + 1e-6  # more than all rounding in a bound's sums
_HEAVY = 2**14  # times a short length; the lengths of real roads span less
_NEVER_HEAVY, _ALWAYS_HEAVY = 2.0**16, 2.0**61  # however short or long most arcs are
_SAMPLE = 1024


def strong_components(metric: Metric) -> tuple[int, Indices]:
    """The number of strong components, and the one that each node is in."""

    def build() -> tuple[int, Indices]:
        if metric.symmetric:  # spares the import of SciPy, which is slow
            tree = _forest(metric.out, np.zeros(metric.n, np.int32))[0]
            return int(tree.max(initial=-1)) + 1, tree
        return components_of(metric.out)

    return metric.topology.memo.get("strong components", build)


def components_of(arcs: Adjacency) -> tuple[int, Indices]:
    """Like `strong_components`, for any arcs."""
    from scipy.sparse import csgraph

    count, component = csgraph.connected_components(_matrix(arcs), connection="strong")
    return int(count), component


def _matrix(arcs: Adjacency) -> Any:
    """SciPy takes a stored 0 for an arc."""
    from scipy.sparse import csr_array

    parts = arcs.length.astype(float), arcs.head.copy(), arcs.first.astype(np.int32)
    return csr_array(parts, shape=(len(arcs.first) - 1,) * 2)


def heavy_threshold(metric: Metric) -> float | None:
    """The length above which an arc may be a closed road; None if no arc is that long."""
    length = metric.length
    heaviest = length.max(initial=0)
    if heaviest <= _NEVER_HEAVY:
        return None
    sample = length[:: 1 + metric.m // _SAMPLE]
    positive = np.sort(sample[sample > 0] if sample.max() > 0 else length[length > 0])
    short = float(positive[len(positive) // 10])
    threshold = min(max(_HEAVY * short, _NEVER_HEAVY), _ALWAYS_HEAVY)
    return threshold if heaviest > threshold else None


def distance_bound(metric: Metric) -> float:
    """A number, possibly infinite, that no distance exceeds, for lengths of at least 0.

    Inside a strong component, go to its root and on from there along trees. Between components,
    take the heaviest path of the condensation. Breadth-first trees are the cheapest to grow, but
    would follow closed roads that no shortest path needs.
    """
    return metric.memo.get("distance bound", lambda: _distance_bound(metric))


def distances_fit(metric: Metric, limit: float) -> bool:
    """Whether no distance exceeds `limit`, as far as a bound can tell."""
    if metric.exact is None and metric.length.max(initial=0).item() * metric.n <= limit:
        return True
    return not metric.has_negative_lengths and distance_bound(metric) <= limit


def may_be_infinite(metric: Metric) -> bool:
    """Whether a node that has a path might still be at distance `inf`."""
    return metric.has_float_lengths and not distances_fit(metric, sys.float_info.max / 2)


def _distance_bound(metric: Metric) -> float:
    if metric.m == 0:
        return 0.0
    if heavy_threshold(metric) is not None:
        longest = tight_bound(metric.out)
    elif metric.symmetric:
        longest = 2 * _tree_heights(metric.out, np.zeros(metric.n, np.int32), 1)[0]
    else:
        count, component = strong_components(metric)
        width = _tree_heights(metric.out, component, count)
        width += _tree_heights(metric.into, component, count)
        longest = _heaviest_chain(metric.out, component, width)
    with np.errstate(over="ignore"):
        simple = metric.length.sum(dtype=float) / (2 if metric.symmetric else 1)
    bound = float(min(longest, simple)) * _SLACK
    cut_off = metric.exact is not None and not metric.has_float_lengths
    return math.inf if cut_off and bound > LARGEST_DISTANCE else bound


def tight_bound(arcs: Adjacency) -> float:
    """Like `distance_bound` along trees of shortest paths, without a margin for rounding."""
    component, width = _widths(arcs)
    return _heaviest_chain(arcs, component, width)


def passage_bound(arcs: Adjacency, free: Flags) -> float:
    """A bound on the length of a path that is shortest among those with the least other cost.

    Only the `free` arcs have none of that cost. Such a path never comes back to a strong component
    of them, so it crosses each one once at most, and leaves it by one arc.
    """
    component, width = _widths(select(arcs, free))
    tail = component[tails(arcs.first)]
    cross, leaving = tail != component[arcs.head], np.zeros(len(width))
    np.maximum.at(leaving, tail[cross], arcs.length[cross])
    with np.errstate(over="ignore"):
        return float(width.sum() + leaving.sum()) * _SLACK


def _widths(arcs: Adjacency) -> tuple[Indices, Floats]:
    """Each node's strong component, and a bound on the distances inside each of those."""
    from scipy.sparse import csgraph

    count, component = components_of(arcs)
    inner = _matrix(select(arcs, component[tails(arcs.first)] == component[arcs.head]))
    roots, heights = np.unique(component, return_index=True)[1], np.zeros((2, count))
    for height, matrix in zip(heights, (inner, inner.T), strict=True):
        np.maximum.at(height, component, csgraph.dijkstra(matrix, indices=roots, min_only=True))
    with np.errstate(over="ignore"):
        return component, heights.sum(axis=0)


def _heaviest_chain(arcs: Adjacency, component: Indices, width: Floats) -> float:
    """The most that the strong components' widths and the arcs between them add up to."""
    if (count := len(width)) > 1:
        tail, head = component[tails(arcs.first)], component[arcs.head]
        cross = tail != head
        links = from_arcs(count, tail[cross], head[cross], arcs.length[cross].astype(float))
        waiting = np.bincount(links.head, minlength=count)
        _heaviest_paths(links, waiting, np.empty(count, np.int32), np.zeros(count), width)
    return float(width.max())


def _tree_heights(arcs: Adjacency, group: Indices, groups: int) -> Floats:
    height = np.zeros(groups)
    np.maximum.at(height, group, _forest(arcs, group)[1])
    return height


def _forest(arcs: Adjacency, group: Indices) -> tuple[Indices, Floats]:
    """Span each group with breadth-first trees from its lowest nodes. Returns tree and depth."""
    tree, depth = np.full(len(group), -1, np.int32), np.zeros(len(group))
    floats = arcs._replace(length=arcs.length.astype(float, copy=False))  # one version to compile
    _grow_trees(floats, group, np.empty_like(tree), tree, depth)
    return tree, depth


@kernel
def _grow_trees(
    arcs: Adjacency, group: Indices, queue: Indices, tree: Indices, depth: Floats
) -> None:
    done = found = trees = 0
    for root in range(len(group)):
        if tree[root] < 0:
            tree[root], queue[found] = trees, root
            found, trees = found + 1, trees + 1
        while done < found:
            node = queue[done]
            done += 1
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                head = arcs.head[arc]
                if tree[head] < 0 and group[head] == group[node]:
                    tree[head], depth[head] = tree[node], depth[node] + arcs.length[arc]
                    queue[found] = head
                    found += 1


@kernel
def _heaviest_paths(
    links: Adjacency, waiting: Integers, queue: Indices, before: Floats, width: Floats
) -> None:
    """Add to each component's width the heaviest way into it, in topological order."""
    found = 0
    for component in range(len(waiting)):
        if waiting[component] == 0:
            queue[found] = component
            found += 1
    for position in range(len(waiting)):
        component = queue[position]
        width[component] += before[component]
        for link in range(links.first[component], links.first[component + 1]):
            head = links.head[link]
            before[head] = max(before[head], width[component] + links.length[link])
            waiting[head] -= 1
            if waiting[head] == 0:
                queue[found] = head
                found += 1
