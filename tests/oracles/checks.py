"""Comparing a distance oracle with NetworkX."""

import math

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.core import costs

ANY_WEIGHTS = ["labels", "fredman", "search"]


def weighted(edges, cls=nx.Graph):
    G = cls()
    G.add_weighted_edges_from(edges, "w")
    return G


def oracle_by(method, G, weight, **options):
    """An oracle that really uses the method, which may be "search"."""
    with pytest.MonkeyPatch.context() as patch:
        if method == "search":
            patch.setattr(costs, "has_small_separators", lambda *_, **__: False)
        oracle = mf.DistanceOracle(G, weight, method=method.replace("search", "auto"), **options)
    assert oracle.report.method == method
    return oracle


def rows_of(G, weight, sources):
    """NetworkX's distances from some sources to all nodes."""
    negative = weight and any(length < 0 for *_, length in G.edges(data=weight))
    method = "bellman-ford" if negative else "dijkstra"
    rows = (nx.shortest_path_length(G, u, weight=weight, method=method) for u in sources)
    return [[row.get(v, math.inf) for v in G] for row in rows]


def assert_exact(oracle, G, weight, step=1):
    """Check the matrix from every `step`-th source, and single queries and paths among those."""
    nodes, sources = list(G), list(G)[::step]
    expected = rows_of(G, weight, sources)
    lengths = [length for *_, length in G.edges(data=weight)] if weight else []
    floats = any(isinstance(length, float) for length in lengths)
    noise = 1e-9 * (min(lengths, default=0) < 0)
    matrix = oracle.matrix(sources, nodes)
    assert matrix.shape == (len(sources), len(G))
    if floats and matrix.dtype == float:
        np.testing.assert_allclose(matrix, expected, rtol=2e-10, atol=noise)
    else:
        assert matrix.tolist() == expected
    for row, u in enumerate(sources):
        column = (7 * row + 3) % len(G)
        v, distance = nodes[column], oracle.distance(u, nodes[column])
        assert distance == pytest.approx(matrix.item(row, column), rel=1e-14)
        if distance == math.inf:
            with pytest.raises(nx.NetworkXNoPath):
                oracle.path(u, v)
            continue
        path = oracle.path(u, v)
        assert (path[0], path[-1], len(set(path))) == (u, v, len(path))
        assert nx.is_path(G, path)
        length = nx.path_weight(G, path, weight) if weight else len(path) - 1
        if floats:
            assert length == pytest.approx(distance, rel=2e-10, abs=noise)
        else:
            assert (type(distance), distance) == (int, length)
