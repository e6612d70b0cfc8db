"""The boundaries of the pieces (§8.1), as lanes of the circuit's first region."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.runtime.arrays import Integers, offsets


class Boundaries(NamedTuple):
    """The pieces' boundaries as lanes of region 0."""

    lane: Integers  # by rank; -1 in an interior
    first: Integers  # (pieces + 1,) into `member`
    member: Integers  # each piece's lanes, ascending; they include the nodes that it adopts

    @property
    def lane_count(self) -> int:
        """The number of top nodes."""
        return int(self.lane.max(initial=-1)) + 1


def boundaries_of(division: Division) -> Boundaries:
    """Number the top nodes by the pieces that they border, so that a boundary is a few runs."""
    tree, count = division.tree, len(division)
    n = len(tree.order)
    top = np.flatnonzero(np.arange(n) < tree.start[division.cells][division.home])
    bordering = [tree.boundary_of(cell) for cell in division.cells]
    piece = np.append(tails(offsets(division.boundary_sizes)), division.home[top])
    node = np.concatenate([*bordering, top])
    last = np.zeros(n, np.int32)
    np.maximum.at(last, node, piece)
    lane = np.full(n, -1, np.int64)
    lane[top[np.lexsort((last[top], division.home[top]))]] = np.arange(len(top))
    entries = np.unique(piece * np.int64(n) + lane[node])
    return Boundaries(lane, np.searchsorted(entries, np.arange(count + 1) * n), entries % max(n, 1))
