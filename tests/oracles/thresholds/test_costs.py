import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.thresholds.costs import predict_costs
from tests.graphs import build


def built(name, G):
    kind, _, method = name.partition(" ")
    return getattr(mf, kind)(G, "w", method=method)


@pytest.mark.parametrize("family", ["delaunay", "tree"])
def test_predicted_sizes_are_near_the_real_ones(family):
    G = build(family, 1500, cls=nx.DiGraph, weights="float", one_way=0.1)
    predictions = predict_costs(metric_of(G, "w"))
    assert len(predictions) == 4
    for name, (seconds, nbytes, obstacle) in predictions.items():
        assert (seconds > 0, obstacle) == (True, "")
        assert 1 / 2 < nbytes / built(name, G).nbytes < 2, name


def test_obstacles_are_named():
    negative = predict_costs(metric_of(nx.DiGraph([(0, 1, {"w": -1})]), "w"))
    assert "negative weight" in negative["ApproximateDistanceOracle bounded"].obstacle
    assert negative["BottleneckOracle patterns"].nbytes > 0
    dense = predict_costs(metric_of(build("small world", 3000)))
    assert set(dense.values()) == {(None, None, "the graph has no small separators")}
    assert not any(cost.obstacle for cost in predict_costs(metric_of(nx.Graph())).values())


def test_a_structure_too_slow_to_sample_gets_a_lower_bound(monkeypatch):
    monkeypatch.setattr("nx_minorfree.oracles.thresholds.costs._MOST_SAMPLED", 100)
    G = nx.grid_2d_graph(20, 20)
    obstacle = predict_costs(metric_of(G))["BottleneckOracle patterns"].obstacle
    assert obstacle.endswith("kB, and too slow even to sample")
    assert 1000 * float(obstacle.split()[2]) < mf.BottleneckOracle(G, method="patterns").nbytes
