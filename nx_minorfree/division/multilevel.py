"""A second opinion on a poor cut: coarsen the cell, cut it, and refine on the way back.

Long links make all hop distances short, so that landmarks no longer line a cell up. They hardly
affect which nodes cluster, and a graph of few clusters is easy to cut.
"""

import math

import numpy as np

from nx_minorfree.division.coarsening import Coarse, clusters, contract
from nx_minorfree.division.flow import FIRST
from nx_minorfree.division.refinement import refine
from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.parallel.pool import checkpoint

_COARSEST = 100  # nodes
_LEAST_SHRINKING = 0.9  # a level that keeps more than this share has stalled
_LARGEST_CLUSTER, _LARGEST_SIDE = 1 / 30, 0.65  # as shares of the cell
_STARTS = 8
# If clusters of this size swallow no more edges as they grow, those left join them as if at random.
# A quarter of their weight or more then crosses any cut, and a cover is no smaller than that.
_TELLING_CLUSTER, _HOPELESS = 16, 4


def multilevel_sides(graph: Skeleton, low: int, high: int, limit: float = math.inf) -> Array | None:
    """Label a run's positions FIRST or SECOND, so that few nodes cover the edges between.

    Returns None once it is plain that they would be far more than `limit`. A level's arcs can be
    nearly as many as the cell's, so only one level exists at a time, contracted from the cell anew.
    """
    size = high - low
    most = int(_LARGEST_SIDE * size)
    merges: list[Indices] = []  # from fine to coarse: the cluster of each node of a level

    def level() -> Coarse:
        checkpoint()
        return contract(graph, low, _owners(size, merges))

    count, weight = size, math.inf
    while count > _COARSEST:
        coarse = level()
        finer_weight, weight = weight, coarse.total_weight()
        stalled = count * _TELLING_CLUSTER <= size and weight > _LEAST_SHRINKING * finer_weight
        if stalled and weight > _HOPELESS * limit:
            return None
        merges.append(clusters(coarse, int(_LARGEST_CLUSTER * size)))
        del coarse
        finer, count = count, int(merges[-1].max()) + 1
        if count > _LEAST_SHRINKING * finer:
            break
    side = _best_start(level(), most)
    while merges:
        side = side[merges.pop()]
        refine(level(), side, most)
    return FIRST + side


def _owners(size: int, merges: list[Indices]) -> Indices:
    """The node that stands for each position after all the merges."""
    owner = merges[-1] if merges else np.arange(size, dtype=np.int32)
    for cluster in reversed(merges[:-1]):
        owner = owner[cluster]
    return owner


def _best_start(graph: Coarse, most: int) -> Array:
    """The lightest of several cuts. Refining a side of one node makes it grow."""
    count = len(graph.size)
    sides = np.zeros((_STARTS, count), np.int8)
    for start, side in enumerate(sides):
        side[start * count // _STARTS] = 1
    return sides[np.argmin([refine(graph, side, most) for side in sides])]
