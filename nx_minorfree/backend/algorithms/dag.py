"""Reachable sets and transitive closures. Sets and edges come in NetworkX's order."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.backend.arguments import as_networkx, by_networkx, is_node
from nx_minorfree.backend.single_search import one_search
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.directions import BACKWARD, FORWARD, Direction
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import Budget
from nx_minorfree.search.single_source import search

_EDGE_BYTES = 160  # an empty record, and its entries in two rows


def descendants(G: Any, source: Any) -> Any:
    return _reached(G, source, FORWARD, nx.descendants)


def ancestors(G: Any, source: Any) -> Any:
    return _reached(G, source, BACKWARD, nx.ancestors)


def transitive_closure(G: Any, reflexive: bool | None = False) -> Any:
    if reflexive is not None and not isinstance(reflexive, bool):
        return by_networkx(nx.transitive_closure, G, reflexive)
    metric = metric_of(G)
    if metric.topology.one_sided or _has_one_sided_keys(G):  # NetworkX's walk then goes its own way
        return by_networkx(nx.transitive_closure, G, reflexive)
    closure, budget = as_networkx(G).copy(), _budget()
    with Progress() as progress:
        progress.stage("adding edges", metric.n)
        for node in metric.nodes:
            if reflexive is False:
                _join(closure, budget, node, _ends_of_paths(metric, node))
            else:
                beyond = _beyond(metric, node)
                _join(closure, budget, node, beyond | {node} if reflexive else beyond)
            progress.advance()
    return closure


def transitive_closure_dag(G: Any, topo_order: Any = None) -> Any:
    graph = as_networkx(G)
    if topo_order is None:
        topo_order = list(nx.topological_sort(graph, backend="networkx"))
    closure, budget = graph.copy(), _budget()
    adjacency = closure._adj
    with Progress() as progress:
        progress.stage("adding edges", len(topo_order))
        # Merging the children's finished rows is faster than a search, compiled or not.
        for node in reversed(topo_order):
            if node not in closure:
                raise nx.NetworkXError(f"The node {node} is not in the graph.")
            merged = {node: None, **adjacency[node]}
            near = len(merged)
            for child in adjacency[node]:
                merged.update(adjacency[child])
            _join(closure, budget, node, set(list(merged)[near:]))
            progress.advance()
    return closure


def _has_one_sided_keys(G: Any) -> bool:
    """For a graph in which each neighbour lists the node in turn."""
    if G.is_directed() or not G.is_multigraph():
        return False
    rows = as_networkx(G)._adj
    return any(set(keys) != set(rows[v][u]) for u in rows for v, keys in rows[u].items())


def _reached(G: Any, source: Any, direction: Direction, theirs: Any) -> Any:
    if not is_node(G, source):
        kind = "digraph" if G.is_directed() else "graph"
        raise nx.NetworkXError(f"The node {source} is not in the {kind}.")
    compiled = partial(_beyond, source=source)
    return one_search(G, None, direction, compiled, partial(by_networkx, theirs, G, source))


def _beyond(metric: Metric, source: Any) -> set[Any]:
    return set(metric.topology.heads_named(search(metric, [metric.topology.index[source]]).via[1:]))


def _ends_of_paths(metric: Metric, source: Any) -> list[Any]:
    """Where paths of at least one edge lead. An undirected edge cannot be taken back."""
    number = metric.topology.index[source]
    first, head, _ = metric.out
    own = np.arange(first[number], first[number + 1])
    nodes, _, via = search(metric, head[own])
    via[: len(own)] = own
    return metric.topology.heads_named(via if metric.topology.directed else via[nodes != number])


def _budget() -> Budget:
    return Budget("the transitive closure", "use a ReachabilityOracle")


def _join(closure: Any, budget: Budget, node: Any, others: Iterable[Any]) -> None:
    """Add the missing edges from `node`, without the overhead of `add_edges_from` if possible."""
    row = closure._adj[node]
    missing = [other for other in others if other not in row]
    budget.spend(len(missing) * _EDGE_BYTES * (3 if closure.is_multigraph() else 1))
    if type(closure) not in (nx.Graph, nx.DiGraph):
        closure.add_edges_from((node, other) for other in missing)
        return
    back = closure._pred if closure.is_directed() else closure._adj
    for other in missing:
        row[other] = back[other][node] = {}
