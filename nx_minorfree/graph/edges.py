"""From the flows on a metric's arcs to those on the graph's edges, as NetworkX lists them."""

from collections.abc import Iterator
from itertools import chain
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.parallel import lightest_keys
from nx_minorfree.graph.prepared import PreparedGraph, recorded_keys
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.topology import Topology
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
    topology = metric.topology
    if metric.has_hidden_arcs:
        topology = metric_of(G).topology
        along = np.append(along, 0)[metric.topology.find_arcs(topology.tail, topology.head)]
    arcs, edge_of_arc = topology.edges
    along = np.bincount(edge_of_arc, along, len(arcs)).astype(float, copy=False)
    if not G.is_multigraph():
        return _edges(topology, arcs, None), along
    records = _records(G, topology.nodes)
    records = records if topology.directed else [records[arc] for arc in arcs.tolist()]
    sizes = np.fromiter(map(len, records), np.int64, len(records))
    first, values, known = offsets(sizes), np.repeat(along, sizes), recorded_keys(G, weight)
    for pair in np.flatnonzero((sizes > 1) & (along != 0)).tolist():
        arc = arcs.item(pair)
        lightest = known.get(arc) or lightest_keys(*topology.ends(arc), records[pair], weight)
        values[first[pair] : first[pair + 1]] *= np.divide(lightest, sum(lightest))
    return _edges(topology, np.repeat(arcs, sizes), list(chain.from_iterable(records))), values


def _edges(topology: Topology, arcs: Integers, keys: list[Any] | None) -> Edges:
    aliases = topology.heads_named(arcs) if topology.aliases else None
    return Edges(topology.tail[arcs], topology.head[arcs], keys, aliases)


def _records(G: Any, nodes: tuple[Any, ...]) -> list[Any]:
    """By arc: the parallel edges' data, by key."""
    if isinstance(G, PreparedGraph):
        return list(G._records or ())
    return list(chain.from_iterable(map(methodcaller("values"), map(G._adj.__getitem__, nodes))))
