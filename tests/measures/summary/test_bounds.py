import networkx as nx
import numpy as np
import pytest

from nx_minorfree.graph.reading import read_graph
from nx_minorfree.measures.summary import bounds
from nx_minorfree.measures.summary.ties import extreme, farthest
from tests.graphs import build


@pytest.fixture
def searches(monkeypatch):
    sources, search = [], bounds.search
    monkeypatch.setattr(bounds, "search", lambda *args: sources.append(args[1]) or search(*args))
    return sources


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("weights", ["int", "huge int", "float", "tenths", "mixed"])
@pytest.mark.parametrize("family", ["grid", "tree"])
def test_a_few_searches_give_networkx_extremes(family, weights, cls, searches):
    G = build(family, 150, cls=cls, weights=weights, one_way=0)
    metric, e = read_graph(G, "w"), nx.eccentricity(G, weight="w")
    for value, nodes, pick in [("diameter", "periphery", max), ("radius", "center", min)]:
        estimate = bounds.bounded_eccentricities(metric, value)
        assert repr(extreme(metric, estimate, farthest, pick)[0]) == repr(pick(e.values()))
        estimate = bounds.bounded_eccentricities(metric, nodes)
        found = extreme(metric, estimate, farthest, pick)[1]
        assert [metric.nodes[node] for node in found] == getattr(nx, nodes)(G, e)
    assert len(searches) < len(G) / 2


def test_one_heavy_arc_does_not_blur_the_other_eccentricities():
    G = build("path", 20, cls=nx.DiGraph, weights="float", one_way=0)
    G.add_edges_from([("far", 0, {"w": 1e15}), (0, "far", {"w": 0.1})])
    found = bounds.bounded_eccentricities(read_graph(G, "w"), "all")
    np.testing.assert_allclose(found, list(nx.eccentricity(G, weight="w").values()), rtol=1e-10)


def test_bounds_give_up_early_on_a_torus(searches):
    metric = read_graph(nx.grid_2d_graph(20, 20, periodic=True))
    assert bounds.bounded_eccentricities(metric, "diameter") is None
    assert len(searches) < bounds.BUDGET / 4
