"""The undirected skeleton of a graph, in the form that bisection cuts up in place."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.topology import Topology
from nx_minorfree.runtime.arrays import Indices, Unsigned
from nx_minorfree.runtime.jit.kernels import kernel


class Skeleton(NamedTuple):
    """A simple symmetric graph over *positions*.

    Each cell that is still to be cut is a run of positions, and its nodes' lists hold only
    neighbours in that run. Cells are disjoint, so threads can share one skeleton.
    """

    node: Indices  # (n,) the topology's node at each position
    begin: Unsigned  # (n,) a position's neighbours are neighbour[begin:end]
    end: Unsigned  # (n,)
    neighbour: Unsigned

    def copy(self) -> "Skeleton":
        return Skeleton(self.node.copy(), self.begin.copy(), self.end.copy(), self.neighbour.copy())


def skeleton_of(topology: Topology) -> Skeleton:
    """Drop directions and loops, and place the nodes in depth-first order.

    That order keeps neighbours close in memory. It also makes every run of a tree's nodes cheap
    to cut off, so bisection breaks its ties by position.
    """
    n = topology.n
    sides = [topology, topology.reversed[0]] if topology.opposite is None else [topology]
    skeleton = Skeleton(
        node=np.empty(n, np.int32),
        begin=np.empty(n, np.uint32),
        end=np.empty(n, np.uint32),
        neighbour=np.empty(topology.m * len(sides), np.int32),
    )
    out, into = (side.arcs(side.head) for side in (sides[0], sides[-1]))  # lengths play no part
    position = np.empty(n, np.int32)
    _fill(out, into, len(sides), np.full(n, -1, np.int32), position, skeleton)
    used = skeleton.neighbour[: skeleton.end[-1] if n else 0]
    return skeleton._replace(neighbour=position[used].view(np.uint32))


@kernel
def _fill(
    out: Adjacency,
    into: Adjacency,
    sides: int,
    seen_by: Indices,
    stack: Indices,
    skeleton: Skeleton,
) -> None:
    """List neighbours by their node numbers, and leave each node's position in `stack`."""
    placed = arcs_used = 0
    for root in range(len(seen_by)):
        if seen_by[root] >= 0:
            continue
        stack[0] = root
        height = 1
        while height:
            height -= 1
            node = stack[height]
            seen_by[node] = skeleton.node[placed] = node
            skeleton.begin[placed] = arcs_used
            for side in range(sides):
                arcs = into if side else out
                for arc in range(arcs.first[node], arcs.first[node + 1]):
                    other = arcs.head[arc]
                    if seen_by[other] < 0:
                        stack[height] = other
                        height += 1
                    if seen_by[other] != node:
                        seen_by[other] = node
                        skeleton.neighbour[arcs_used] = other
                        arcs_used += 1
            skeleton.end[placed] = arcs_used
            placed += 1
    for position in range(placed):
        stack[skeleton.node[position]] = position
