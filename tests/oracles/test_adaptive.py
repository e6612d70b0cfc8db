import random
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from hypothesis import given

import nx_minorfree as mf
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.oracles import adaptive
from nx_minorfree.oracles.adaptive import pair_distance, pair_reachable
from tests.backend.forcing import (
    force_distance_index,
    force_reachability_index,
    has_distance_index,
    has_reachability_index,
)
from tests.graphs import build, graphs


def assert_like_dijkstra(G, weight, metric):
    """`repr` tells apart the types and every bit."""
    for source in range(0, len(G), 1 + len(G) // 6):
        row = nx.single_source_dijkstra_path_length(G, metric.nodes[source], weight=weight)
        for target, node in enumerate(metric.nodes):
            assert repr(pair_distance(metric, source, target)) == repr(row.get(node))
            assert pair_reachable(metric, source, target) is (node in row)


def assert_same_before_and_after(G, weight):
    metric = read_graph(G, weight)
    assert_like_dijkstra(G, weight, metric)
    assert not has_distance_index(metric)
    assert not has_reachability_index(metric)
    force_distance_index(metric)
    force_reachability_index(metric)
    assert has_distance_index(metric)
    assert has_reachability_index(metric)
    assert_like_dijkstra(G, weight, metric)


@given(graphs(max_nodes=60))
def test_answers_are_networkxs_before_and_after_the_index(case):
    assert_same_before_and_after(*case)


@pytest.mark.parametrize(
    ("choices", "encodable"),
    [([1, 1.0, 2, 0, 0.0], True), ([0.1, 0.2, 0.3], True), ([1e-30, 0.1, 3, 1e25, 1e25], False)],
)
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_ties_between_float_paths_fall_the_same_way(choices, encodable, cls):
    G, rng = build("grid", 80, cls=cls), random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.choice(choices) for edge in G.edges}, "w")
    assert (encode(read_graph(G, "w")) is not None) == encodable
    assert_same_before_and_after(G, "w")


def random_pairs(n, count):
    rng = random.Random(0)
    return [(rng.randrange(n), rng.randrange(n)) for _ in range(count)]


@pytest.mark.parametrize(
    ("weights", "ask", "has_index"),
    [
        ("int", pair_distance, has_distance_index),
        ("float", pair_distance, has_distance_index),
        ("hops", pair_reachable, has_reachability_index),
    ],
)
def test_many_queries_from_many_threads_pay_for_an_index(weights, ask, has_index):
    metric = read_graph(build("grid", 2500, cls=nx.DiGraph, weights=weights), "w")
    pairs = random_pairs(metric.n, 20)
    searched = [ask(metric, *pair) for pair in pairs]
    assert not has_index(metric)
    with ThreadPoolExecutor(4) as pool:
        rounds = pool.map(lambda _: [ask(metric, *pair) for pair in pairs], range(150))
        assert all(answers == searched for answers in rounds)
    assert has_index(metric)


def test_a_first_query_never_builds(monkeypatch):
    monkeypatch.setattr(adaptive.rates, "PER_HOP_ARC", 1e6)
    metric = read_graph(nx.path_graph(100))
    assert pair_distance(metric, 0, 99) == 99
    assert not has_distance_index(metric)
    assert pair_distance(metric, 0, 99) == 99
    assert has_distance_index(metric)


def test_searching_goes_on_until_the_index_fits(monkeypatch, configure):
    monkeypatch.setattr(adaptive.rates, "PER_HOP_ARC", 1e6)
    metric = read_graph(nx.path_graph(1000))
    configure(memory_limit=1000)
    assert [pair_distance(metric, 0, 999) for _ in range(4)] == [999] * 4
    assert not has_distance_index(metric)
    configure(memory_limit=None)
    assert [pair_distance(metric, 0, 999) for _ in range(8)] == [999] * 8
    assert has_distance_index(metric)


def test_a_graph_without_small_separators_is_always_searched(monkeypatch):
    monkeypatch.setattr(adaptive.rates, "PER_HOP_ARC", 1e6)
    metric = read_graph(nx.complete_graph(80))
    assert [pair_distance(metric, 0, 1) for _ in range(3)] == [1] * 3
    assert not has_distance_index(metric)


def test_negative_lengths_are_refused():
    metric = read_graph(nx.DiGraph([(0, 1, {"w": -1})]), "w")
    with pytest.raises(mf.UnsupportedWeightError, match="negative"):
        pair_distance(metric, 0, 1)
    assert pair_reachable(metric, 0, 1)
