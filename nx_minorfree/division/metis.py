"""A second opinion on a poor cut from METIS, where pymetis is installed."""

import numpy as np

from nx_minorfree.division.flow import FIRST
from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array

# METIS holds the GIL, and Ctrl-C has to wait for it: about half a second at this many arcs.
_MOST_ARCS = 1_500_000


def metis_sides(graph: Skeleton, low: int, high: int) -> Array | None:
    """Label a run's positions FIRST or SECOND with few edges between; None if METIS cannot."""
    try:
        import pymetis
    except ImportError:
        return None
    begin, end = int(graph.begin[low]), int(graph.end[high - 1])
    if end - begin > _MOST_ARCS:
        return None
    first = np.append(graph.begin[low:high], end).astype(np.int64) - begin
    adjacency = pymetis.CSRAdjacency(first, graph.neighbour[begin:end].astype(np.int64) - low)
    options = pymetis.Options(ufactor=300, seed=1)
    _, part = pymetis.part_graph(2, adjacency, recursive=True, options=options)
    sides = FIRST + np.asarray(part, np.int8)
    return sides if sides.min() < sides.max() else None
