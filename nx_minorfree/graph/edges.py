"""From the flows on a metric's arcs to those on the graph's edges, as NetworkX lists them."""

from collections.abc import Iterator
from itertools import chain, compress
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import group_by, tails
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.parallel import lightest_keys
from nx_minorfree.graph.prepared import PreparedGraph, recorded_keys
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, offsets


class Edges(NamedTuple):
    """In the order of `G.edges`."""

    tail: Indices
    head: Indices
    key: list[Any] | None  # in a multigraph
    aliases: list[Any] | None = None  # of the heads

    def columns(self, nodes: tuple[Any, ...]) -> list[list[Any]]:
        """The tails, the heads and any keys."""
        ends = [[nodes[number] for number in end.tolist()] for end in (self.tail, self.head)]
        ends[1] = self.aliases or ends[1]
        return ends if self.key is None else [*ends, self.key]

    def named(self, nodes: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
        return zip(*self.columns(nodes), strict=True)


def edge_flows(G: Any, weight: Weight, metric: Metric, along: Floats) -> tuple[Edges, Floats]:
    """An undirected edge gets both directions' flow. The lightest parallel edges share theirs."""
    shape = metric_of(G) if metric.has_hidden_arcs else metric
    tail, head = tails(shape.out.first), shape.out.head
    if shape is not metric:
        along = np.append(along, 0)[_find_arcs(metric, tail, head)]
    listed = np.ones(shape.m, bool)
    if not shape.directed:
        back = _find_arcs(shape, head, tail)
        listed, along = (tail <= head) | (back < 0), along + np.append(along, 0)[back]
    arcs = np.flatnonzero(listed)
    if not G.is_multigraph():
        return _edges(shape, tail, arcs, None), along[arcs]
    records = _records(G, shape.nodes)
    records = records if listed.all() else list(compress(records, listed.tolist()))
    sizes = np.fromiter(map(len, records), np.int64, len(records))
    first, values = offsets(sizes), np.repeat(along[arcs], sizes)
    known = recorded_keys(G, weight)
    for pair in np.flatnonzero((sizes > 1) & (along[arcs] != 0)).tolist():
        arc = arcs.item(pair)
        u, v = shape.nodes[tail[arc]], shape.nodes[head[arc]]
        lightest = known.get(arc) or lightest_keys(u, v, records[pair], weight)
        values[first[pair] : first[pair + 1]] *= np.divide(lightest, sum(lightest))
    keys = list(chain.from_iterable(records))
    return _edges(shape, tail, np.repeat(arcs, sizes), keys), values


def _edges(shape: Metric, tail: Indices, arcs: Integers, keys: list[Any] | None) -> Edges:
    aliases = shape.heads_named(arcs) if shape.aliases else None
    return Edges(tail[arcs], shape.out.head[arcs], keys, aliases)


def _find_arcs(metric: Metric, tail: Indices, head: Indices) -> Integers:
    """The number of the arc between each two nodes, or -1."""
    ascending = group_by(metric.out.head, metric.n)[1]  # by head, and then by tail
    codes = (metric.out.head * np.int64(metric.n) + tails(metric.out.first))[ascending]
    wanted = head * np.int64(metric.n) + tail
    place = np.searchsorted(codes, wanted)
    return np.where(np.append(codes, -1)[place] == wanted, np.append(ascending, -1)[place], -1)


def _records(G: Any, nodes: tuple[Any, ...]) -> list[Any]:
    """By arc: the parallel edges' data, by key."""
    if isinstance(G, PreparedGraph):
        return list(G._records or ())
    return list(chain.from_iterable(map(methodcaller("values"), map(G._adj.__getitem__, nodes))))
