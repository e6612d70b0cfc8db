"""Shortest paths as node numbers, from an index or from a search."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core.record import OracleFileError
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.search.single_source import search
from nx_minorfree.search.trees import searched_forest

_INCONSISTENT = "the oracle's file is damaged: its distances do not fit its edges"


def follow_index(
    arcs: Adjacency, distance: Callable[[int, int], Any], source: int, target: int
) -> Indices:
    """Follow arcs that exact distances show to be on a shortest path to a reachable target.

    Arcs of length 0 may lead in circles or to dead ends, so this is a depth-first search.
    """
    seen = {source}

    def steps(node: int, remaining: int) -> Iterator[tuple[int, int]]:
        span = slice(arcs.first.item(node), arcs.first.item(node + 1))
        for head, length in zip(arcs.head[span].tolist(), arcs.length[span].tolist(), strict=True):
            if head not in seen and distance(head, target) == remaining - length:
                seen.add(head)
                yield head, remaining - length

    path, choices = [source], [steps(source, distance(source, target))]
    while path and path[-1] != target:
        if step := next(choices[-1], None):
            path.append(step[0])
            choices.append(steps(*step))
        else:
            del path[-1], choices[-1]
    if not path:
        raise OracleFileError(_INCONSISTENT)
    return np.array(path, np.int32)


def follow_search(graph: Metric, source: int, target: int) -> Indices:
    """The path to a reachable target that a search from the source finds."""
    reached = search(graph, [source], target=target)
    if reached.nodes[-1] != target:
        raise OracleFileError(_INCONSISTENT)
    return searched_forest(graph, reached).path(len(reached.nodes) - 1)
