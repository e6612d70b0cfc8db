import copy
import pickle

import networkx as nx
import pytest
from hypothesis import given

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.reading import read_graph
from tests.graphs import build, graphs


def layout(G):
    return repr((type(G), G._adj, getattr(G, "_pred", None)))


@given(graphs(max_nodes=40))
def test_a_prepared_graph_gives_the_metrics_and_the_graph_that_it_was_made_from(case):
    G, weight = case
    prepared = mf.prepare(G, weight)
    for chosen in (None, weight):
        for reverse in (False, True):
            metric = metric_of(prepared, chosen, reverse=reverse)
            assert metric.matches(read_graph(G, chosen, reverse=reverse))
            assert metric is metric_of(prepared, chosen, reverse=reverse)
    for twin in (prepared, pickle.loads(pickle.dumps(prepared)), copy.deepcopy(prepared)):
        assert layout(twin.to_networkx()) == layout(G)
    assert (list(prepared), len(prepared)) == (list(G), len(G))
    assert prepared.is_directed() == G.is_directed()
    assert prepared.is_multigraph() == G.is_multigraph()


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_hidden_edges_still_count_as_hops(cls):
    def weight(u, v, data):
        return data["w"] if data["w"] % 3 else None

    G = build("grid", 30, cls=cls, weights="int")
    prepared = mf.prepare(G, weight)
    for chosen in (None, weight):
        for reverse in (False, True):
            expected = read_graph(G, chosen, reverse=reverse)
            assert metric_of(prepared, chosen, reverse=reverse).matches(expected)
    assert layout(prepared.to_networkx()) == layout(G)


def test_nothing_changes_a_prepared_graph():
    G = nx.MultiGraph([(0, 1, "a", {"w": 2, "name": "x"}), (0, 1, "b", {})])
    prepared = mf.prepare(G, "w")
    G[0][1]["a"]["w"] = 7
    G.add_edge(1, 2)
    prepared.to_networkx()[0][1]["a"]["w"] = 9
    with pytest.raises(AttributeError):
        prepared.weight = "name"
    restored = prepared.to_networkx()
    assert list(restored.edges(keys=True, data=True)) == [(0, 1, "a", {"w": 2}), (0, 1, "b", {})]
    assert restored._adj[0][1] is restored._adj[1][0]
    assert 2 not in prepared
    assert [] not in prepared


@pytest.mark.parametrize("weight", [None, "w"])
def test_another_weight_is_an_error(weight):
    prepared = mf.prepare(nx.Graph([(0, 1, {"w": 2})]), weight)
    assert mf.prepare(prepared, weight) is prepared
    with pytest.raises(ValueError, match=rf"prepared with weight={weight!r}.*'time'"):
        metric_of(prepared, "time")
