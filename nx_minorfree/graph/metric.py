"""A graph under one weight, frozen as arrays, with room for whatever is derived from it."""

import operator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import (
    Adjacency,
    arcs_out_of,
    group_by,
    places_in,
    same_arcs,
    select,
    tails,
    transpose,
)
from nx_minorfree.graph.aliases import are_alike
from nx_minorfree.graph.numbering import Numbered
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers
from nx_minorfree.runtime.memo import Memo


@dataclass(frozen=True, eq=False, repr=False)
class Metric(Numbered):
    """Nodes are numbered in NetworkX's order, and each node's arcs keep its order too.

    An undirected edge is two arcs, parallel edges are one, and loops stay. Lengths are int64
    or float64, and may be negative or infinite. Where ints are too large for that type, `exact` has
    the weights, and the lengths only come close: rounded as float64, cut off at 2**62 - 1 as int64.
    Nobody writes to the arrays; they are not flagged read-only because Numba would compile every
    kernel a second time for that.

    `directed` only records the graph's class. Programs delete single arcs from undirected graphs,
    so code that needs symmetry must ask `symmetric`.
    """

    nodes: tuple[Any, ...]
    out: Adjacency
    directed: bool
    is_float: Flags | None = None  # per arc, where the graph mixes ints and floats
    has_hidden_arcs: bool = False  # some weight was None, and its arc is left out
    has_numpy_weights: bool = False
    has_narrow_floats: bool = False  # NetworkX would add these weights in float32 or float16
    exact: Array | None = None  # per arc, as Python numbers
    memo: Memo = field(default_factory=Memo)
    # Shared by metrics with the same arcs, whatever their lengths and direction.
    topology_memo: Memo = field(default_factory=Memo)
    neighbours: tuple[Any, ...] | None = None  # per arc, the row's key; None if none is an alias

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def m(self) -> int:
        return len(self.out.head)

    @property
    def has_float_lengths(self) -> bool:
        return bool(self.out.length.dtype.kind == "f")

    @cached_property
    def has_unit_lengths(self) -> bool:
        return not self.has_float_lengths and bool((self.out.length == 1).all())

    @cached_property
    def has_negative_lengths(self) -> bool:
        return bool(self.out.length.min(initial=0) < 0)

    @cached_property
    def aliases(self) -> tuple[Any, ...] | None:
        """Per arc, the object by which NetworkX's searches know its head; None if the nodes do."""
        if self.neighbours is None or are_alike(self.neighbours, self.named(self.out.head)):
            return None
        return self.neighbours

    def heads_named(self, arcs: Integers) -> list[Any]:
        """The heads of some arcs, as NetworkX's searches return them."""
        if self.aliases is None:
            return self.named(self.out.head[arcs])
        return [self.aliases[arc] for arc in arcs.tolist()]

    def path_named(self, path: Indices) -> list[Any]:
        """The nodes of a path, as a search that follows it returns all but the first."""
        if self.aliases is None:
            return self.named(path)
        return [self.nodes[path[0]], *self.heads_named(self.arcs_along(path))]

    @cached_property
    def into(self) -> Adjacency:
        """The reversed arcs, not in NetworkX's order; `out` itself if they are the same arcs."""
        into = transpose(self.out)
        same = same_arcs(self.out, into)
        if same and self.exact is not None:
            exact = self.out._replace(length=self.exact)
            same = same_arcs(exact, transpose(exact))
        return self.out if same else into

    @property
    def symmetric(self) -> bool:
        """Whether every arc has a reverse of the same length, so that d(u, v) = d(v, u)."""
        return self.into is self.out

    @cached_property
    def one_sided(self) -> bool:
        """Whether the graph is undirected, and yet some arc has no reverse."""
        if self.directed or self.symmetric:
            return False
        return places_in(self.into, self.out) is None

    def reversed(self) -> "Metric":
        """The metric with every arc turned round; itself, if that changes no distance."""
        return self if self.symmetric else self.memo.get("reversed", self._reverse)

    def _reverse(self) -> "Metric":
        if self.is_float is None and self.exact is None:
            return replace(self, out=self.into, memo=Memo(), neighbours=None)
        return self.rearranged(self.into, group_by(self.out.head, self.n)[1])

    def rearranged(self, out: Adjacency, origin: Integers) -> "Metric":
        """A new metric in which arc i of `out` has the weight of arc `origin[i]`."""
        is_float = None if self.is_float is None else self.is_float[origin]
        exact = None if self.exact is None else self.exact[origin]
        return replace(self, out=out, is_float=is_float, exact=exact, memo=Memo(), neighbours=None)

    def python_lengths(self) -> Array:
        """Each arc's weight as a Python int or float, in an array that is kept and shared."""
        if self.exact is not None:
            return self.exact
        return self.memo.get("python lengths", self._python_lengths)

    def _python_lengths(self) -> Array:
        values = self.out.length.astype(object)
        if self.is_float is not None:
            values[~self.is_float] = self.out.length[~self.is_float].astype(np.int64)
        return values

    def unweighted(self) -> "Metric":
        """A new metric of the same arcs, each of length 1."""
        arcs = self.out._replace(length=np.ones(self.m, np.int64))
        return Metric(
            self.nodes,
            arcs,
            self.directed,
            topology_memo=self.topology_memo,
            neighbours=self.neighbours,
        )

    def without(self, node: int) -> "Metric":
        """A new metric that lacks one node. Those after it move up by one."""
        kept = (self.out.head != node) & (tails(self.out.first) != node)
        first, head, length = select(self.out, kept)
        out = Adjacency(np.delete(first, node), head - (head > node), length)
        rest = self.rearranged(out, np.flatnonzero(kept))
        return replace(rest, nodes=self.nodes[:node] + self.nodes[node + 1 :], topology_memo=Memo())

    def arcs_along(self, path: Indices) -> Integers:
        """The arcs of a path that is given by its nodes."""
        arcs, tail = arcs_out_of(self.out.first, path[:-1])
        along: Integers = arcs[self.out.head[arcs] == path[1:][tail]]
        return along

    def edge(self, arc: int) -> tuple[Any, Any]:
        """The nodes at the two ends of an arc."""
        tail = np.searchsorted(self.out.first, arc, "right") - 1
        return self.nodes[tail], self.nodes[self.out.head[arc]]

    def require_nonnegative(self) -> None:
        """Raise UnsupportedWeightError, naming an edge, if any length is negative."""
        if self.has_negative_lengths:
            arc = int(self.out.length.argmin())
            raise UnsupportedWeightError(
                f"edge {self.edge(arc)!r} has the negative weight {self.out.length[arc].item()!r}, "
                "but this computation needs weights of at least 0"
            )

    def has_arcs_of(self, other: "Metric") -> bool:
        """Whether the two have the same numbered arcs, in the same order."""
        return all(np.array_equal(self.out[part], other.out[part]) for part in range(2))

    def matches(self, other: "Metric") -> bool:
        """Whether either can stand for the other."""
        return (
            self._traits() == other._traits()
            and self.has_arcs_of(other)
            and np.array_equal(self.out.length, other.out.length)
            and all(map(operator.is_, self.nodes, other.nodes))  # 1, 1.0 and True are equal
            and self._has_neighbours_of(other)
        )

    def _has_neighbours_of(self, other: "Metric") -> bool:
        if self.neighbours is None or other.neighbours is None:
            return self.aliases is other.aliases
        return are_alike(self.neighbours, other.neighbours)

    def _traits(self) -> tuple[object, ...]:
        mixture = None if self.is_float is None else self.is_float.tobytes()
        flags = self.directed, self.has_hidden_arcs, self.has_narrow_floats
        exact = None if self.exact is None else self.exact.tolist()
        return self.out.length.dtype, mixture, exact, flags


def are_mirrored(forward: Metric, backward: Metric) -> bool:
    """Whether a reading of the predecessors shows just the other's arcs, turned round."""

    def compare() -> bool:
        return same_arcs(backward.out, transpose(forward.out))

    return forward.symmetric if forward is backward else backward.memo.get(are_mirrored, compare)
