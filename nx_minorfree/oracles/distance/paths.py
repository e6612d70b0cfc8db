"""Shortest paths as lists of node numbers, from an index or from a search."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.oracles.core.record import OracleFileError
from nx_minorfree.search.single_source import Searcher

_INCONSISTENT = "the oracle's file is damaged: its distances do not fit its edges"


def follow_index(
    arcs: Adjacency, distance: Callable[[int, int], Any], source: int, target: int
) -> list[int]:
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
    return path


def follow_search(searcher: Searcher, source: int, target: int) -> list[int]:
    """The path to a reachable target that a search from the source finds."""
    reached = searcher.search([source], target=target)
    if reached.nodes[-1] != target:
        raise OracleFileError(_INCONSISTENT)
    before = np.empty(searcher.snapshot.n, np.int64)
    before[reached.nodes] = np.searchsorted(searcher.snapshot.out.first, reached.via, "right") - 1
    path = [target]
    while path[-1] != source:
        path.append(before.item(path[-1]))
    return path[::-1]
