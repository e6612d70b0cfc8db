"""Rough times of searching and of building, in seconds of one core.

Adaptive queries compare these with each other, never with a clock. So the moment at which an
index is built does not depend on the machine's load, nor on time spent compiling.
"""

import math

import numpy as np

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.metric import Metric

PER_HOP_ARC = 2e-8  # that a breadth-first search scans
PER_WEIGHTED_ARC = 6e-8
_OVERHEAD = 0.01  # of any build: threads, and many small calls


def tree_seconds(metric: Metric) -> float:
    """To build the separator tree."""
    return _OVERHEAD + 8e-8 * (metric.n + metric.m) * math.log2(2 + metric.n)


def shortcut_seconds(tree: SeparatorTree, dtype: np.dtype, sides: int) -> float:
    """To build the shortcuts, given the tree."""
    front, own = tree.front_size.astype(float), tree.split - tree.start
    closing = 1e-11 * dtype.itemsize * float((front**2 * own).sum())
    return sides * (1.5e-6 * len(tree.depth) + 6e-9 * float((front**2).sum()) + closing)


def label_seconds(tree: SeparatorTree, dtype: np.dtype, sides: int) -> float:
    """To build the labels, given the tree."""
    entries = sides * float(tree.depth.sum(dtype=np.int64))
    if dtype.kind == "f":  # one search for each hub
        return 2e-7 * entries
    return shortcut_seconds(tree, dtype, sides) + 2e-9 * dtype.itemsize * entries


def reachability_seconds(condensation: Metric) -> float:
    """To build the reachability oracle, given the condensation."""
    passes = math.sqrt(condensation.n) / 4  # one for each piece
    return tree_seconds(condensation) + 4e-8 * passes * (condensation.n + condensation.m)


def condensation_seconds(metric: Metric) -> float:
    """To find the strong components and their graph."""
    return _OVERHEAD + 1e-7 * (metric.n + metric.m)
