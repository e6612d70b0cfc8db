"""Apexes: the few nodes with so many arcs that no loop may scan them once for every node."""

import math

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.runtime.arrays import Indices

_MOST = 16  # each costs its users an array over all nodes
_LEAST_DEGREE = 64


def apexes_of(arcs: Adjacency) -> Indices:
    """The nodes of the highest degree, in or out, among those where that is at least √n."""
    n = len(arcs.first) - 1
    degree = np.maximum(np.diff(arcs.first), np.bincount(arcs.head, minlength=n))
    apexes = np.flatnonzero(degree >= max(_LEAST_DEGREE, math.isqrt(n)))
    return apexes[np.argsort(-degree[apexes], kind="stable")[:_MOST]].astype(np.int32)
