"""Automatic dispatch never raises where NetworkX answers; the named backend says what is wrong."""

import math
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

from nx_minorfree.backend.interface import should_run
from tests.backend.compare import assert_same, outcome
from tests.graphs import build

pytestmark = pytest.mark.usefixtures("started")


def in_both_ways(call, *args, **kwargs):
    """Compares automatic dispatch with NetworkX, which must answer."""
    expected = call(*args, **kwargs)
    with nx.config.backend_priority(algos=["minorfree"]):
        assert_same(outcome(call, *args, **kwargs), expected, rel=1e-9)


def test_a_nan_that_does_not_matter():
    G = build("grid", 400, cls=nx.MultiGraph, weights="int")
    G.add_edge((0, 0), (0, 1), w=math.nan)
    assert should_run("diameter", (G, None, False, "w"), {}) is True
    with pytest.raises(ValueError, match="is nan"):
        nx.diameter(G, weight="w", backend="minorfree")
    in_both_ways(nx.diameter, G, weight="w")


def by_data(u, v, data):
    return data["w"]


@pytest.mark.parametrize(
    ("data", "weight", "error"), [({"w": "text"}, "w", TypeError), ({}, by_data, KeyError)]
)
def test_an_edge_that_networkx_never_reads(data, weight, error):
    G = build("grid", 400, weights="int")
    sources = list(G)
    G.add_edge("far", "away", **data)
    assert should_run("harmonic_centrality", (G, None, weight, sources), {}) is True
    in_both_ways(nx.harmonic_centrality, G, None, weight, sources)
    with pytest.raises(error):
        nx.harmonic_centrality(G, None, weight, sources, backend="minorfree")


def test_a_bad_weight_that_arrives_between_two_results(automatic, monkeypatch):
    monkeypatch.setattr("nx_minorfree.backend.single_search.PAYBACK", 0)
    G = build("grid", 400, cls=nx.MultiGraph, weights="int")
    assert should_run("all_pairs_dijkstra_path_length", (G, None, "w"), {}) is True
    results = nx.all_pairs_dijkstra_path_length(G, weight="w")
    next(results)
    G.add_edge((0, 0), (0, 1), w=math.nan)
    for node in list(G)[1:5]:
        expected = nx.single_source_dijkstra_path_length(G, node, None, "w", backend="networkx")
        assert next(results) == (node, expected)


class Duck:
    def __init__(self, G):
        self._adj = G._adj

    def __contains__(self, node):
        return node in self._adj

    def __len__(self):
        return len(self._adj)


class LabelledDuck(Duck):
    __networkx_backend__ = "networkx"


@pytest.mark.parametrize("cls", [Duck, LabelledDuck])
def test_a_duck_typed_graph(cls):
    duck = cls(nx.path_graph(100))
    in_both_ways(nx.single_source_shortest_path_length, duck, 0)
    with pytest.raises(TypeError, match=r"NetworkX graph or a prepared one, not .*Duck"):
        nx.single_source_shortest_path_length(duck, 0, backend="minorfree")


def test_a_neighbour_that_has_only_a_row():
    G = nx.grid_2d_graph(20, 20)
    G.add_edge((0, 0), "ghost")
    del G._node["ghost"]
    in_both_ways(nx.closeness_centrality, G, distance="w")


def test_a_failure_of_ours_is_reported_and_a_bad_setting_is_raised():
    G = build("grid", 400, weights="int")
    with ThreadPoolExecutor(1) as closed:
        pass
    settings = nx.config.backends.minorfree
    with settings(executor=closed), pytest.warns(RuntimeWarning, match="leaves wiener_index"):
        in_both_ways(nx.wiener_index, G, "w")
    for name in "threads", "memory_limit", "progress", "executor":
        with settings(**{name: "many"}), pytest.raises((TypeError, ValueError), match=name):
            in_both_ways(nx.wiener_index, G.copy(), "w")
