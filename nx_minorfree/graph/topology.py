"""A graph without its weights: its nodes, its arcs, and the edge that each arc came from."""

import operator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, arcs_out_of, places_in, tails, transpose
from nx_minorfree.graph.aliases import are_alike
from nx_minorfree.graph.numbering import Numbered
from nx_minorfree.runtime.arrays import Array, Indices, Integers
from nx_minorfree.runtime.memo import Memo

MAX_NODES = 2**28  # sums of 32-bit halves of this many distances fit 64 bits with room to spare
MAX_ARCS = 2**30  # the skeleton lists each up to twice, at 32-bit places


def require_size(nodes: int, arcs: int) -> None:
    """Refuse a graph that the kernels' integers could not count."""
    for count, what, limit in (nodes, "nodes", MAX_NODES), (arcs, "arcs", MAX_ARCS):
        if count > limit:
            raise NotImplementedError(f"the graph has {count:,} {what}; the limit is {limit:,}")


@dataclass(frozen=True, eq=False, repr=False)
class Topology(Numbered):
    """Nodes are numbered in NetworkX's order, and each node's arcs keep its order too.

    An undirected edge is two arcs, parallel edges are one, and loops stay. `directed` only records
    the graph's class: programs delete single arcs from undirected graphs, so code that needs the
    way back must ask `opposite`.

    Nobody writes to the arrays. They are not flagged read-only, because Numba would compile every
    kernel a second time for that.
    """

    nodes: tuple[Any, ...]
    first: Integers  # the arcs out of node v are numbers first[v] to first[v + 1] - 1
    head: Indices
    directed: bool = True
    neighbours: tuple[Any, ...] | None = None  # per arc, the row's key; None if none is an alias
    # For what depends on neither the order nor the direction of the arcs, such as the separator
    # tree. The reversed topology shares it.
    memo: Memo = field(default_factory=Memo)

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def m(self) -> int:
        return len(self.head)

    @cached_property
    def tail(self) -> Indices:
        return tails(self.first)

    def arcs(self, values: Array) -> Adjacency:
        """The arcs in the form that kernels take, with these values as their lengths."""
        return Adjacency(self.first, self.head, values)

    @cached_property
    def reversed(self) -> tuple["Topology", Indices]:
        """The topology with every arc turned round, and the arc that each of its arcs was."""
        first, head, origin = self._transposed()
        return Topology(self.nodes, first, head, self.directed, memo=self.memo), origin

    @cached_property
    def opposite(self) -> Indices | None:
        """For each arc, the one that leads back; None unless they all have one."""
        # Only a digraph is likely to need its reversal again.
        turned = self.reversed[0].arcs(self.reversed[1]) if self.directed else self._transposed()
        places = places_in(turned, self.arcs(self.head))
        return None if places is None else turned.length.take(places)

    def _transposed(self) -> Adjacency:
        return transpose(self.arcs(np.arange(self.m, dtype=np.int32)))

    @property
    def one_sided(self) -> bool:
        """Whether the graph is undirected, and yet some arc has no way back."""
        return not self.directed and self.opposite is None

    def find_arcs(self, tail: Indices, head: Indices) -> Integers:
        """The number of the arc between each two nodes, or -1."""
        turned, origin = self.reversed
        ascending = turned.tail * np.int64(self.n) + turned.head
        place = np.searchsorted(ascending, wanted := head * np.int64(self.n) + tail)
        return np.where(np.append(ascending, -1)[place] == wanted, np.append(origin, -1)[place], -1)

    @cached_property
    def edges(self) -> tuple[Indices, Indices]:
        """The arc by which `G.edges` lists each pair of neighbours, and each arc's place there."""
        arcs = np.arange(self.m, dtype=np.int32)
        if self.directed:
            return arcs, arcs
        back = self.find_arcs(self.head, self.tail) if self.opposite is None else self.opposite
        is_listed = (self.tail <= self.head) | (back < 0)
        place = np.cumsum(is_listed, dtype=np.int32) - np.int32(1)
        return arcs[is_listed], place[np.where(is_listed, arcs, back)]

    def ends(self, arc: int) -> tuple[Any, Any]:
        """The nodes at the two ends of an arc."""
        return self.nodes[self.tail[arc]], self.nodes[self.head[arc]]

    def arcs_along(self, path: Indices) -> Integers:
        """The arcs of a path that is given by its nodes."""
        arcs, tail = arcs_out_of(self.first, path[:-1])
        return arcs[self.head[arcs] == path[1:][tail]]

    @cached_property
    def aliases(self) -> tuple[Any, ...] | None:
        """Per arc, the object by which NetworkX's searches know its head; None if the nodes do."""
        if self.neighbours is None or are_alike(self.neighbours, self.named(self.head)):
            return None
        return self.neighbours

    def heads_named(self, arcs: Array) -> list[Any]:
        """The heads of some arcs, as NetworkX's searches return them."""
        if self.aliases is None:
            return self.named(self.head[arcs])
        return [self.aliases[arc] for arc in arcs.tolist()]

    def path_named(self, path: Indices) -> list[Any]:
        """The nodes of a path. All but the first are the objects that a search along it returns."""
        if self.aliases is None:
            return self.named(path)
        return [self.nodes[path[0]], *self.heads_named(self.arcs_along(path))]

    def matches(self, other: "Topology") -> bool:
        """Whether either can stand for the other."""
        return self is other or (
            self.directed == other.directed
            and np.array_equal(self.first, other.first)
            and np.array_equal(self.head, other.head)
            and all(map(operator.is_, self.nodes, other.nodes))  # 1, 1.0 and True are equal
            and self._has_neighbours_of(other)
        )

    def _has_neighbours_of(self, other: "Topology") -> bool:
        if self.neighbours is None or other.neighbours is None:
            return self.aliases is other.aliases
        return are_alike(self.neighbours, other.neighbours)
