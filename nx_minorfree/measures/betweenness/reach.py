"""Which sources a radius lets reach all of a piece, part of it, or none.

Only a source that reaches all of it may follow any pattern, as a lane has one limit for all its
weight; the others may follow an apex (`apexes.py`). Sources that reach none are dropped, and so
never get to the piece's parts.
"""

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.adjacency import Adjacency, arcs_out_of
from nx_minorfree.measures.betweenness.merging import DROPPED, MAY_FOLLOW, MAY_FOLLOW_APEX, Links
from nx_minorfree.measures.summary.folding import FARTHEST, REACHED, fold
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Array, Indices, Integers, infinity, offsets
from nx_minorfree.runtime.jit.kernels import kernel

_FAR = infinity(np.int64)


def roles_within(
    shortcuts: Shortcuts, piece: Piece, rank: Indices, links: Links, limit: int
) -> Array:
    """By source: DROPPED, MAY_FOLLOW_APEX or MAY_FOLLOW."""
    bounds = np.full((len(rank), 2), _FAR)
    place = np.searchsorted(rank, piece.ancestors)
    present = np.append(rank, -1)[place] == piece.ancestors
    bounds[place[present]] = _ancestors_bounds(shortcuts, piece)[present]
    _climb(links, bounds)
    is_near = (bounds[:, 0] <= limit) | ((piece.start <= rank) & (rank < piece.stop))
    roles = np.where(bounds[:, 1] <= limit, MAY_FOLLOW, np.where(is_near, MAY_FOLLOW_APEX, DROPPED))
    return roles.astype(np.int8)


def _ancestors_bounds(shortcuts: Shortcuts, piece: Piece) -> Integers:
    """Each one's distance to the boundary, and to the farthest target unless it misses any.

    A target that no path from the boundary reaches is missed by all, and does not count.
    """
    (tree, up, _), bounds = shortcuts, np.full((len(piece.ancestors), 2), _FAR)
    arcs = arcs_out_of(up.first, piece.ancestors)[0]
    first = offsets(up.first[piece.ancestors + 1] - up.first[piece.ancestors])
    links = Adjacency(first, tree.depth[up.head[arcs]], up.length[arcs].astype(np.int64))
    patterns = PatternFinder(shortcuts, merge=False).find(Sources(piece.ancestors, links), piece)
    if not len(patterns.offset):
        return bounds
    figures = fold(PieceSweep(shortcuts, piece, patterns))
    everywhere = patterns._replace(
        representatives=Sources(piece.ancestors[:1], links),
        offset=np.zeros(1, np.int64),
        rows=np.zeros_like(patterns.rows[: patterns.stride]),
    )
    misses = figures[:, REACHED] < fold(PieceSweep(shortcuts, piece, everywhere))[0, REACHED]
    farthest = np.where(misses, _FAR, figures[:, FARTHEST])
    bounds[patterns.pattern != NO_PATTERN] = np.column_stack([patterns.offset, farthest])
    return bounds


@kernel
def _climb(links: Links, bounds: Integers) -> None:
    """Extend both bounds along the links. The first stays exact, and the second an upper one."""
    for source in range(len(bounds)):
        nearest, farthest = bounds[source, 0], bounds[source, 1]
        for link in range(links.first[source], links.first[source + 1]):
            if links.head[link] >= 0:
                nearest = min(nearest, links.length[link] + bounds[links.head[link], 0])
                farthest = min(farthest, links.length[link] + bounds[links.head[link], 1])
        bounds[source, 0], bounds[source, 1] = nearest, farthest
