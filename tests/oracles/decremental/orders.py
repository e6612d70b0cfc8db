"""Orders of deletion. Each yields an edge of the current graph, which the caller then removes."""

import networkx as nx

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.graph.reading import read_graph


def _by_nodes(G, position):
    return sorted(G.edges(), key=lambda edge: min(map(position.get, edge)))


def at_random(G, rng):
    return rng.sample(list(G.edges()), G.number_of_edges())


def sweeping(G, rng):
    """Outwards from one node, as a flood spreads."""
    hops = nx.single_source_shortest_path_length(G.to_undirected(), rng.choice(list(G)))
    return _by_nodes(G, dict.fromkeys(G, len(G)) | hops)


def separators_first(G, rng):
    return _by_nodes(
        G, dict(zip(G, separator_tree(read_graph(G).topology, 4).rank.tolist(), strict=True))
    )


def on_used_paths(G, rng):
    """Always from the shortest path between two distant nodes, for as long as there is one."""
    yield from list(nx.selfloop_edges(G))
    for source in rng.sample(list(G), len(G)):
        while G[source]:
            target = list(nx.single_source_shortest_path_length(G, source))[-1]
            while nx.has_path(G, source, target):
                yield rng.choice(list(nx.utils.pairwise(nx.shortest_path(G, source, target))))


ORDERS = [at_random, sweeping, separators_first, on_used_paths]
