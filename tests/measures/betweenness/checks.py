"""Comparing a result with its references."""

import networkx as nx
import numpy as np
import pytest

from tests import naive

METHODS = ["patterns", "sweep", "search"]
each_method = pytest.mark.parametrize("method", METHODS)


def assert_close(found, expected, rel=1e-9):
    """Relative to each value, so a 0 must be exact."""
    np.testing.assert_allclose(found, list(expected), rtol=rel, atol=0)


def assert_is_networkx(result, G, weight):
    edges = nx.edge_betweenness_centrality(G, None, False, weight)
    assert result.edges == tuple(edges)
    assert_close(result.edge_betweenness, edges.values())
    assert_close(
        result.node_betweenness, nx.betweenness_centrality(G, None, False, weight).values()
    )


def assert_is_exact(result, G, weight, *node_weights, **chosen):
    nodes, arcs = naive.betweenness(G, weight, *node_weights, **chosen)
    found, half = dict.fromkeys((edge[:2] for edge in result.edges), 0), 2 - G.is_directed()
    for edge, value in zip(result.edges, result.edge_betweenness, strict=True):
        found[edge[:2]] += value * half
    back = (lambda u, v: 0) if G.is_directed() else (lambda u, v: arcs.get((v, u), 0))
    assert_close(list(found.values()), (arcs[u, v] + back(u, v) for u, v in found))
    assert_close(result.node_betweenness * half, nodes.values())
