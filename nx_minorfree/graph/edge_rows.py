"""A graph's edges as the rows of a table, and the arc that each row belongs to.

The rows between the same two nodes are parallel edges. Together they make one *pair*, which is one
arc of a digraph, or the two opposite arcs of an undirected graph.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs, group_by
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.topology import Topology, require_size
from nx_minorfree.runtime.arrays import Array, Indices, Integers
from nx_minorfree.runtime.jit.kernels import kernel, uint32, uint64


class Edges(NamedTuple):
    """Edges as a result keeps them, until somebody asks for their Python objects."""

    tail: Indices
    head: Indices
    key: list[Any] | Integers | None  # in a multigraph
    aliases: list[Any] | None = None  # of the heads

    def columns(self, nodes: tuple[Any, ...]) -> list[list[Any]]:
        """The tails, the heads and any keys."""
        ends = [[nodes[number] for number in end.tolist()] for end in (self.tail, self.head)]
        ends[1] = self.aliases or ends[1]
        keys = self.key.tolist() if isinstance(self.key, np.ndarray) else self.key
        return ends if keys is None else [*ends, keys]

    def named(self, nodes: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
        return zip(*self.columns(nodes), strict=True)


@dataclass(frozen=True, eq=False, repr=False)
class EdgeRows:
    """The rows of a table, or a NetworkX graph's edges in the order of `G.edges`."""

    topology: Topology
    arc: Array  # by row: the arc from its first node to its second
    is_multigraph: bool = False
    given_keys: list[Any] | None = None  # a table's parallel rows are numbered instead

    @classmethod
    def of_graph(cls, topology: Topology, records: list[Any] | None) -> "EdgeRows":
        """For a multigraph, `records` has each arc's edges by key."""
        arcs = topology.edges[0]
        if records is None:
            return cls(topology, arcs)
        listed = records if topology.directed else [records[arc] for arc in arcs.tolist()]
        sizes = np.fromiter(map(len, listed), np.int64, len(listed))
        return cls(topology, np.repeat(arcs, sizes), True, list(chain.from_iterable(listed)))

    @classmethod
    def of_ends(cls, nodes: tuple[Any, ...], ends: Indices, directed: bool) -> "EdgeRows":
        """From two node numbers a row. Arcs stand as if NetworkX had added the rows in order."""
        n, sides = len(nodes), 1 if directed else 2
        require_size(n, sides * len(ends))
        tail, head = ends[:, :sides].ravel(), ends[:, ::-1][:, :sides].ravel()
        (first, order), arc = group_by(tail, n), np.empty(len(tail), np.int32)
        kept = np.empty_like(head)
        _merge_parallel(first, order, head, np.full(n, -1, np.int32), kept, arc)
        topology = Topology(nodes, first, kept[: first[-1]], directed)
        loops = 0 if directed else int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
        return cls(topology, np.ascontiguousarray(arc[::sides]), topology.m < len(tail) - loops)

    def __len__(self) -> int:
        return len(self.arc)

    @property
    def pairs(self) -> int:
        return self.topology.m if self.topology.directed else len(self.topology.edges[0])

    @cached_property
    def pair(self) -> Array:
        """By row."""
        return self.arc if self.topology.directed else self.topology.edges[1][self.arc]

    def by_arc(self, by_pair: Array) -> Array:
        return by_pair if self.topology.directed else by_pair[self.topology.edges[1]]

    def by_row(self, by_arc: Array) -> Array:
        """For each row, the sum over the arcs of its pair."""
        if not self.topology.directed:
            by_arc = np.bincount(self.topology.edges[1], by_arc, self.pairs).astype(float)
        return by_arc[self.pair]

    def parallel(self) -> Integers:
        """The rows that share their pair with another."""
        return np.flatnonzero((np.bincount(self.pair) > 1)[self.pair])

    def lightest(self, weight: Array | None = None) -> Indices:
        """By pair: the first of its rows that have the least weight."""
        row = np.empty(self.pairs, np.int32)
        row[self.pair[::-1]] = np.arange(len(self), dtype=np.int32)[
            ::-1
        ]  # the last assignment stays
        if self.is_multigraph and weight is not None:
            shared = self.parallel()
            falling = shared[np.argsort(weight[shared], kind="stable")][::-1]
            row[self.pair[falling]] = falling
        return row

    def keys(self) -> list[Any] | Integers | None:
        """By row. None unless it is a multigraph."""
        if not self.is_multigraph or self.given_keys is not None:
            return self.given_keys
        (first, order), key = group_by(self.pair, self.pairs), np.empty(len(self), np.int64)
        key[order] = np.arange(len(self)) - first[self.pair[order]]
        return key

    def edges(self, *, as_networkx: bool = False) -> Edges:
        """By row. With `as_networkx`, an undirected edge has its ends as `G.edges` has them."""
        topology = self.topology
        arcs = topology.edges[0][self.pair] if as_networkx else self.arc
        aliases = topology.heads_named(arcs) if topology.aliases else None
        return Edges(topology.tail[arcs], topology.head[arcs], self.keys(), aliases)

    @cached_property
    def hops(self) -> Metric:
        return Metric(self.topology, np.ones(self.topology.m, np.int64))

    @cached_property
    def predecessors(self) -> Adjacency:
        """The arcs of a digraph turned round, in the order of their first rows."""
        arcs, topology = self.arc[np.sort(self.lightest())], self.topology
        ones = np.ones(len(arcs), np.int64)
        return from_arcs(topology.n, topology.head[arcs], topology.tail[arcs], ones)


@kernel
def _merge_parallel(
    first: Integers, order: Integers, head: Indices, last_arc: Indices, kept: Indices, arc: Indices
) -> None:
    """Give entries that are grouped by tail one arc for each head. `first` becomes the arcs'."""
    count = begin = 0
    for node in range(len(first) - 1):
        end = first[node + 1]
        for place in range(uint64(begin), uint64(end)):
            entry = uint64(order[place])
            other = uint32(head[entry])
            if last_arc[other] < first[node]:
                last_arc[other], kept[uint64(count)] = count, other
                count += 1
            arc[entry] = last_arc[other]
        begin, first[node + 1] = end, count
