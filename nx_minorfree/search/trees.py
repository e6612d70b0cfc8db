"""The paths that one search has found, as a forest."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.search.single_source import Reached


class Forest(NamedTuple):
    """Nodes, and for each the position of the one before it on its path; a root has its own."""

    nodes: Indices
    parent: Indices

    def path(self, position: int) -> Indices:
        """The nodes from a root to this position."""
        positions, before = [position], self.parent.item
        while (earlier := before(positions[-1])) != positions[-1]:
            positions.append(earlier)
        return self.nodes[positions[::-1]]

    def roots(self) -> Indices:
        """For each node, the position at which its path starts."""
        return self._climb()[0]

    def parents_first(self) -> Iterable[int]:
        """All positions, each after its parent's."""
        if (self.parent <= np.arange(len(self.parent))).all():
            return range(len(self.parent))
        return np.argsort(self._climb()[1]).tolist()

    def paths_bytes(self) -> int:
        """The memory of all its paths as lists."""
        return int(path_bytes(self._climb()[1] + 1).sum())

    def _climb(self) -> tuple[Indices, Integers]:
        """Each node's root and depth, by steps that double."""
        above = self.parent
        depth = (above != np.arange(len(above))).astype(np.int64)
        for _ in range(len(above).bit_length()):
            if not (further := depth[above]).any():
                break
            above, depth = above[above], depth + further
        return above, depth


def path_bytes(nodes: Any) -> Any:
    """The memory of a list of so many nodes, and of its place in a larger container."""
    return 100 + 8 * nodes


def forest_of(n: int, nodes: Indices, parents: Indices) -> Forest:
    """From the numbers of some of n nodes, and those of their parents."""
    position = np.empty(n, np.int32)
    position[nodes] = np.arange(len(nodes))
    return Forest(nodes, position[parents])


def searched_forest(metric: Metric, reached: Reached) -> Forest:
    """Of a breadth-first or Dijkstra's search. Each node stands after its parent."""
    parents, inner = reached.nodes.copy(), reached.via >= 0
    parents[inner] = metric.topology.tail[reached.via[inner]]
    return forest_of(metric.n, reached.nodes, parents)
