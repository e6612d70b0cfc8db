"""The edges and nodes that are left, and checking a request to remove some of them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, from_arcs
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.runtime.arrays import Indices

# The keys of the edges between two nodes, by the pair's code: tail · n + head, in ranks. The tail
# of an undirected edge is its earlier end. The only edge of a simple graph has the key None.
Keys = dict[int, tuple[Hashable, ...]]


@dataclass
class Remaining:
    """What has not been removed yet. Its methods only plan; they change nothing."""

    rank: dict[Any, int]
    keys: Keys
    neighbours: Adjacency  # by rank, at the start, in either direction
    n: int
    directed: bool

    @classmethod
    def of(cls, G: Any, metric: Metric, rank: Indices) -> Self:
        """All of `G`."""
        n, index = metric.n, dict(zip(metric.nodes, rank.tolist(), strict=True))
        ends = np.array([rank[metric.topology.tail], rank[metric.out.head]])
        neighbours = from_arcs(n, ends.ravel(), ends[::-1].ravel(), np.empty(ends.size, bool))
        if not metric.topology.directed:
            ends.sort(axis=0)
        codes = (ends[0].astype(np.int64) * n + ends[1]).tolist()
        if G.is_multigraph():
            graph = G.to_networkx() if isinstance(G, PreparedGraph) else G
            found = (tuple(keys) for node in graph for keys in graph._adj[node].values())
            keys = dict(zip(codes, found, strict=True))
        else:
            keys = dict.fromkeys(codes, (None,))
        return cls(index, keys, neighbours, n, metric.topology.directed)

    def copy(self) -> Self:
        return replace(self, rank=self.rank.copy(), keys=self.keys.copy())

    def plan_edge(self, plan: Keys, u: Any, v: Any, key: Any) -> None:
        """Note in `plan` the keys that one more removal leaves, or raise NetworkXError."""
        try:
            tail, head = self.rank[u], self.rank[v]
        except (KeyError, TypeError):
            raise nx.NetworkXError(f"The edge {u!r}-{v!r} is not in the graph") from None
        code = tail * self.n + head if self.directed or tail < head else head * self.n + tail
        keys = plan[code] if code in plan else self.keys.get(code)
        if keys and key is None:
            plan[code] = keys[:-1]
        elif keys and key in keys:
            place = keys.index(key)
            plan[code] = keys[:place] + keys[place + 1 :]
        else:
            which = "" if key is None else f" with key {key!r}"
            raise nx.NetworkXError(f"The edge {u!r}-{v!r}{which} is not in the graph")

    def plan_node(self, node: Any) -> Keys:
        """The plan that removes all edges of a node, or NetworkXError."""
        try:
            own = self.rank[node]
        except (KeyError, TypeError):
            raise nx.NetworkXError(f"The node {node!r} is not in the graph") from None
        first, head, _ = self.neighbours
        others = head[first[own] : first[own + 1]].tolist()
        codes = (code for other in others for code in (own * self.n + other, other * self.n + own))
        return {code: () for code in codes if code in self.keys}


def keyed_edges(edges: Iterable[Any]) -> list[tuple[Any, Any, Any]]:
    """Each edge as (u, v, key). It may come without its key, and with its data at the end."""
    found = []
    for edge in edges:
        parts = list(edge) if isinstance(edge, Iterable) else []
        if len(parts) > 2 and isinstance(parts[-1], dict):
            parts.pop()
        if len(parts) not in (2, 3):
            raise nx.NetworkXError(f"An edge must be (u, v) or (u, v, key), not {edge!r}")
        found.append((parts[0], parts[1], parts[2] if len(parts) == 3 else None))
    return found
