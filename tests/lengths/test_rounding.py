import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from tests import naive
from tests.graphs import build


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_a_few_tiny_weights_cost_neither_the_engine_nor_accuracy(cls):
    G = build("grid", 330, cls=cls, weights="float")
    G.add_weighted_edges_from([((3, 3), (3, 4), 1e-13 / 3), ((3, 4), (3, 5), 1e-25)], "w")
    G.add_weighted_edges_from([("a", "b", 1e-14 / 7), ("b", "c", 1e-19)], "w")
    assert encode(read_graph(G, "w")) is None
    summary = mf.distance_summary(G, "w")
    assert summary.report.method == "patterns"
    farthest, total, _ = naive.summary(G, "w")
    assert summary.eccentricity.tolist() == pytest.approx(farthest, rel=1e-9, abs=0)
    assert summary.distance_sum.tolist() == pytest.approx(total, rel=1e-9, abs=0)
    harmonic = nx.harmonic_centrality(G, distance="w", backend="minorfree")
    assert harmonic == pytest.approx(nx.harmonic_centrality(G, distance="w"), rel=1e-9, abs=0)
