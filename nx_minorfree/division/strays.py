"""Keeping dead ends with their surroundings.

A dead end that hangs on a separator node becomes a component of its own in the cell below: a
*stray*. Nothing ties it to either side of the next cut, so strays from all along a separator would
gather in one piece. That piece's boundary would span the map, and nearly every source would have a
pattern of its own towards it.
"""

from nx_minorfree.division.direction import UNSEEN
from nx_minorfree.division.flow import BETWEEN
from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array, Indices, Unsigned
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel

_SHARE = 64  # a component with more than this part of a cell is no stray
_LOOKED_AT = 8  # neighbours of a separator node


@kernel
def place_strays(
    graph: Skeleton,
    uncut: Skeleton,
    origin: Unsigned,
    runs: Unsigned,
    hops: Indices,
    position: Indices,
    queue: Unsigned,
    label: Array,
) -> None:
    """Give each stray the label of a node that hangs on the same separator node.

    `origin` has each node's position in `uncut`, and `hops` is UNSEEN outside a run's main
    component. `position`, by node, and `queue` are scratch.
    """
    for run in range(len(runs)):
        low, high = int64(runs[run, 0]), int64(runs[run, 1])
        for place in range(low, high):
            position[graph.node[place]] = place
        for root in range(low, high):
            if hops[root] != UNSEEN:
                continue
            found, is_apart = _component(graph, root, hops, queue, 2 * low)
            side = BETWEEN
            for member in queue[2 * low : found if _SHARE * (found - 2 * low) <= high - low else 0]:
                start = origin[graph.node[member]]
                for above in uncut.neighbour[uncut.begin[start] : uncut.end[start]]:
                    begin = int64(uncut.begin[above])
                    for other in uncut.neighbour[begin : min(uncut.end[above], begin + _LOOKED_AT)]:
                        place = int64(position[uncut.node[other]])
                        is_here = low <= place < high and graph.node[place] == uncut.node[other]
                        if is_here and side == BETWEEN and 0 <= hops[place] < UNSEEN:
                            side = label[place]
            if is_apart and side != BETWEEN:
                for member in queue[2 * low : found]:
                    label[member] = side


@inlined
def _component(
    graph: Skeleton, root: int, hops: Indices, queue: Unsigned, start: int
) -> tuple[int, bool]:
    """List the unseen nodes that `root` reaches. Returns the end, and whether it met no others."""
    done, found, is_apart = start, start + 1, True
    queue[start], hops[root] = root, UNSEEN + 1
    while done < found:
        for other in graph.neighbour[graph.begin[queue[done]] : graph.end[queue[done]]]:
            is_apart &= hops[other] >= UNSEEN  # else it is an apex
            if hops[other] == UNSEEN:
                queue[found], hops[other] = other, UNSEEN + 1
                found += 1
        done += 1
    return found, is_apart
