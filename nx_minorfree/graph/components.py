"""Strong components, and the bound on finite distances that they give."""

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs, tails
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.runtime.arrays import Floats, Indices, Integers
from nx_minorfree.runtime.jit import kernel


def strong_components(snapshot: Snapshot) -> tuple[int, Indices]:
    """The number of strong components, and the one that each node is in."""

    def build() -> tuple[int, Indices]:
        if snapshot.symmetric:  # spares the import of SciPy, which is slow
            tree = _forest(snapshot.out, np.zeros(snapshot.n, np.int32))[0]
            return int(tree.max(initial=-1)) + 1, tree
        from scipy.sparse import csgraph, csr_array

        first, head, _ = snapshot.out
        matrix = csr_array((np.ones(snapshot.m), head.copy(), first), shape=(snapshot.n,) * 2)
        count, component = csgraph.connected_components(matrix, connection="strong")
        return int(count), component

    return snapshot.topology_memo.get("strong components", build)


def distance_bound(snapshot: Snapshot) -> float:
    """A number that no finite distance exceeds, for lengths of at least 0.

    Inside a strong component, go to its root and on from there along breadth-first trees.
    Between components, take the heaviest path of the condensation.
    """
    return snapshot.memo.get("distance bound", lambda: _distance_bound(snapshot))


def _distance_bound(snapshot: Snapshot) -> float:
    if snapshot.m == 0:
        return 0.0
    if snapshot.symmetric:
        width = 2 * _tree_heights(snapshot.out, np.zeros(snapshot.n, np.int32), 1)
    else:
        count, component = strong_components(snapshot)
        width = _tree_heights(snapshot.out, component, count)
        width += _tree_heights(snapshot.into, component, count)
        if count > 1:
            tail, head = component[tails(snapshot.out.first)], component[snapshot.out.head]
            cross = tail != head
            links = from_arcs(count, tail[cross], head[cross], snapshot.out.length[cross])
            waiting = np.bincount(links.head, minlength=count)
            _heaviest_paths(links, waiting, np.empty(count, np.int32), np.zeros(count), width)
    with np.errstate(over="ignore"):
        simple = snapshot.out.length.sum(dtype=float) / (2 if snapshot.symmetric else 1)
    return float(min(width.max(), simple)) * (1 + 1e-6)  # more than all rounding in these sums


def _tree_heights(arcs: Adjacency, group: Indices, groups: int) -> Floats:
    height = np.zeros(groups)
    np.maximum.at(height, group, _forest(arcs, group)[1])
    return height


def _forest(arcs: Adjacency, group: Indices) -> tuple[Indices, Floats]:
    """Span each group with breadth-first trees from its lowest nodes. Returns tree and depth."""
    tree, depth = np.full(len(group), -1, np.int32), np.zeros(len(group))
    _grow_trees(arcs, group, np.empty_like(tree), tree, depth)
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
