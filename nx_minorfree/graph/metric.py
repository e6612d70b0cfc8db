"""One set of weights on a topology."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, same_arcs, select, tails, transpose
from nx_minorfree.graph.topology import Topology
from nx_minorfree.graph.weights import UnsupportedWeightError, as_floats
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Lengths
from nx_minorfree.runtime.memo import Memo


@dataclass(frozen=True, eq=False, repr=False)
class Metric:
    """A length for each arc. `Metric(topology, length)` shares all that the topology has built.

    Lengths are int64 or float64, and may be negative or infinite. Where ints are too large for that
    type, `exact` has the weights, and the lengths only come close: they are rounded as float64, and
    cut off at 2**62 - 1 as int64.
    """

    topology: Topology
    length: Lengths
    is_float: Flags | None = None  # per arc, where the graph mixes ints and floats
    exact: Array | None = None  # per arc, as Python numbers
    has_hidden_arcs: bool = False  # some weight was None, and the topology lacks its arc
    has_numpy_weights: bool = False
    has_narrow_floats: bool = False  # NetworkX would add these weights in float32 or float16
    # For what depends on the weights: encodings, indexes and results. No copy inherits it.
    memo: Memo = field(default_factory=Memo, init=False)

    @classmethod
    def of_arcs(cls, arcs: Adjacency, exact: Array | None = None) -> "Metric":
        """The metric of a digraph whose nodes are just their numbers."""
        topology = Topology(tuple(range(len(arcs.first) - 1)), arcs.first, arcs.head)
        return cls(topology, arcs.length, exact=exact)

    @property
    def nodes(self) -> tuple[Any, ...]:
        return self.topology.nodes

    @property
    def n(self) -> int:
        return len(self.topology.nodes)

    @property
    def m(self) -> int:
        return len(self.length)

    @cached_property
    def out(self) -> Adjacency:
        return self.topology.arcs(self.length)

    @property
    def into(self) -> Adjacency:
        """The reversed arcs, not in NetworkX's order; `out` itself if the metric is symmetric."""
        return self.reversed().out

    @property
    def has_float_lengths(self) -> bool:
        return bool(self.length.dtype.kind == "f")

    @cached_property
    def has_unit_lengths(self) -> bool:
        return not self.has_float_lengths and bool((self.length == 1).all())

    @cached_property
    def has_negative_lengths(self) -> bool:
        return bool(self.length.min(initial=0) < 0)

    @cached_property
    def symmetric(self) -> bool:
        """Whether every arc has a reverse of the same length, so that d(u, v) = d(v, u)."""
        back, weight = self.topology.opposite, self.length if self.exact is None else self.exact
        return back is not None and np.array_equal(weight.take(back), weight)

    def reversed(self) -> "Metric":
        """The metric with every arc turned round; itself, if that changes no distance."""
        if self.symmetric:
            return self
        return self.memo.get("reversed", lambda: self.moved_to(*self.topology.reversed))

    def reversed_as(self, predecessors: Adjacency, aliases: Any) -> "Metric":
        """Like `reversed`, with each node's arcs in the order of its predecessors."""
        arc = self.topology.find_arcs(predecessors.head, tails(predecessors.first))
        first, head, _ = select(predecessors, shown := arc >= 0)
        aliases = aliases and tuple(compress(aliases, shown))
        topology = replace(self.topology, first=first, head=head, neighbours=aliases)
        return self.moved_to(topology, arc[shown])

    def moved_to(self, topology: Topology, origin: Array) -> "Metric":
        """The metric in which arc i of another topology has the weight of arc `origin[i]`."""
        is_float = None if self.is_float is None else self.is_float[origin]
        exact = None if self.exact is None else self.exact[origin]
        length = self.length.take(origin)
        return replace(self, topology=topology, length=length, is_float=is_float, exact=exact)

    def unweighted(self) -> "Metric":
        """The metric that counts hops on the same topology."""
        return Metric(self.topology, np.ones(self.m, np.int64))

    def without(self, node: int) -> "Metric":
        """The metric of the graph that lacks one node. Those after it move up by one."""
        kept = (self.topology.head != node) & (self.topology.tail != node)
        (first, head, _), nodes = select(self.out, kept), self.nodes[:node] + self.nodes[node + 1 :]
        rest = Topology(nodes, np.delete(first, node), head - (head > node), self.topology.directed)
        return self.moved_to(rest, np.flatnonzero(kept))

    def finite(self) -> "Metric":
        """The metric that lacks the arcs of infinite length; itself, if it has none."""
        if (kept := self.length < np.inf).all():
            return self

        def build() -> Metric:
            first, head, _ = select(self.out, kept)
            rest = Topology(self.nodes, first, head, self.topology.directed)
            return self.moved_to(rest, np.flatnonzero(kept))

        return self.memo.get("finite", build)

    def python_lengths(self) -> Array:
        """Each arc's weight as a Python int or float, in an array that is kept and shared."""
        if self.exact is not None:
            return self.exact
        return self.memo.get("python lengths", self._python_lengths)

    def float_lengths(self) -> Floats:
        return as_floats(self.length if self.exact is None else self.exact)

    def _python_lengths(self) -> Array:
        values = self.length.astype(object)
        if self.is_float is not None:
            values[~self.is_float] = self.length[~self.is_float].astype(np.int64)
        return values

    def require_nonnegative(self) -> None:
        """Raise UnsupportedWeightError, naming an edge, if any length is negative."""
        if self.has_negative_lengths:
            arc = int(self.length.argmin())
            raise UnsupportedWeightError(
                f"edge {self.topology.ends(arc)!r} has the negative weight "
                f"{self.length.item(arc)!r}, but this computation needs weights of at least 0"
            )

    def matches(self, other: "Metric") -> bool:
        """Whether either can stand for the other."""
        return (
            np.array_equal(self.length, other.length)
            and self._traits() == other._traits()
            and self.topology.matches(other.topology)
        )

    def _traits(self) -> tuple[object, ...]:
        mixture = None if self.is_float is None else self.is_float.tobytes()
        exact = None if self.exact is None else self.exact.tolist()
        flags = self.has_hidden_arcs, self.has_numpy_weights, self.has_narrow_floats
        return self.length.dtype, mixture, exact, flags

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Released pickles have the topology's fields among the metric's own."""
        if "topology" not in state:
            nodes, (first, head, length) = state["nodes"], state["out"]
            topology = Topology(nodes, first, head, state["directed"], memo=state["topology_memo"])
            state = state | {"topology": topology, "length": length}
        vars(self).update(
            (each.name, state[each.name]) for each in fields(self) if each.name in state
        )


def are_mirrored(forward: Metric, backward: Metric) -> bool:
    """Whether a reading of the predecessors shows just the other's arcs, turned round."""

    def compare() -> bool:
        return same_arcs(backward.out, transpose(forward.out))

    return forward.symmetric if forward is backward else backward.memo.get(are_mirrored, compare)
