"""The very paths that NetworkX returns, on graphs that are full of ties."""

import math
import random
import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.backend import ties
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.search import plain, replay
from tests.backend.compare import assert_same, check, outcome, weighted
from tests.backend.forcing import force_compiled, force_oracles, has_distance_index
from tests.graphs import CLASSES, WEIGHTS, build, graphs

OURS = {"backend": "minorfree"}
SEEDS = st.integers(0, 10**6)
NARROW = [kind for kind in WEIGHTS if kind != "huge int"]
IN_PYTHON = "dijkstra_paths", "two_way_path", "hop_path", "bellman_ford_paths"


def forbid_python(patch):
    def fail(*args, **kwargs):
        pytest.fail("the search ran in Python")

    for name in IN_PYTHON:
        patch.setattr(plain, name, fail)
    patch.setattr("nx_minorfree.backend.paths.by_networkx", fail)


def check_pair(G, u, v, weight, prepared=()):
    check("shortest_path", G, u, v, weight, prepared=prepared)
    check("bidirectional_dijkstra", G, u, v, weight, prepared=prepared)
    check("single_source_dijkstra", G, u, v, None, weight, prepared=prepared)


def check_all_forms(G, weight, seed):
    rng, prepared = random.Random(seed), [weight]
    u, v, *others = rng.choices(list(G), k=5)
    cutoff = rng.choice([None, 0, 1.5, 3, 20, math.inf, -1])
    check_pair(G, u, v, weight, prepared)
    check("dijkstra_path", G, u, v, weight, prepared=prepared)
    check("bidirectional_shortest_path", G, u, v, prepared=prepared)
    for ends in (u, v), (u, None), (None, v):
        for method in "dijkstra", "bellman-ford":
            check("shortest_path", G, *ends, weight, method, prepared=prepared)
    for name in "single_source_shortest_path", "single_target_shortest_path":
        check(name, G, u, cutoff, prepared=prepared)
    check("single_source_dijkstra_path", G, u, cutoff, weight, prepared=prepared)
    check("multi_source_dijkstra_path", G, others, cutoff, weight, prepared=prepared)
    for target in None, v:
        check("multi_source_dijkstra", G, others, target, cutoff, weight, prepared=prepared)
    check("voronoi_cells", G, others, weight, prepared=prepared)


@pytest.mark.parametrize("force", [force_compiled, force_oracles])
@given(graphs(weights=NARROW), SEEDS)
def test_every_form_is_compiled(force, case, seed):
    with pytest.MonkeyPatch.context() as patch:
        force(patch)
        forbid_python(patch)
        check_all_forms(*case, seed)


@given(graphs(max_nodes=40), SEEDS)
def test_every_form_on_a_view(case, seed):
    G, weight = case
    check_all_forms(nx.restricted_view(G, [], []), weight, seed)


@given(graphs(max_nodes=40, weights=["ties", "mixed"]), SEEDS)
def test_a_function_that_tells_directions_apart(case, seed):
    G, rank = case[0], {node: place for place, node in enumerate(case[0])}

    def uphill(u, v, data):
        return None if (rank[u] + 3 * rank[v]) % 11 == 0 else 1 + (rank[u] < rank[v])

    u, v = random.Random(seed).choices(list(G), k=2)
    check_pair(G, u, v, uphill, [uphill])
    check("shortest_path", G, None, v, uphill)


@pytest.mark.parametrize("method", ["dijkstra", "bellman-ford"])
@pytest.mark.parametrize("weight", [None, "w"])
def test_all_pairs(weight, method):
    G = build("grid", 25, cls=nx.MultiDiGraph, weights="ties")
    assert check("shortest_path", G, None, None, weight, method, prepared=["w"])[0] == "generated"


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("weights", ["ties", "int", "zeros", "tenths", "mixed"])
def test_ties_that_the_meeting_of_both_sides_decides(weights, cls, monkeypatch):
    runs = force_oracles(monkeypatch)
    forbid_python(monkeypatch)
    G = build("grid", 400, cls=cls, weights=weights, one_way=0.1, seed=1)
    rng, nodes, differing = random.Random(0), list(G), 0
    for _ in range(400):
        u, v = rng.choices(nodes, k=2)
        check_pair(G, u, v, "w")
        differing += str(outcome(nx.shortest_path, G, u, v, "w")) != str(
            outcome(nx.dijkstra_path, G, u, v, "w")
        )
    assert min(runs["forked"], runs["unique"], differing) > 5


def test_labels_are_built_in_the_end_and_cut_the_replays_short(monkeypatch):
    force_compiled(monkeypatch)
    G, steps, by_weight = build("grid", 2500, weights="int"), [], replay.Replay.by_weight
    pairs = np.random.default_rng(0).choice(len(G), (100, 2)).tolist()
    pairs = [(list(G)[u], list(G)[v]) for u, v in pairs]
    expected = [nx.shortest_path(G, u, v, "w") for u, v in pairs]
    assert ties.is_replayed("bidirectional_dijkstra", False)

    def counting(*call):
        route = by_weight(*call)
        steps[-1] += route.seen
        return route

    monkeypatch.setattr(replay.Replay, "by_weight", counting)
    for _ in range(8):
        steps.append(0)
        assert [nx.shortest_path(G, u, v, "w", **OURS) for u, v in pairs] == expected
    assert has_distance_index(metric_of(G, "w"))
    assert 0 < steps[-1] < steps[0] / 2


@pytest.mark.parametrize("closed", [math.inf, sys.maxsize, sys.float_info.max, 10**9, 1e12])
@pytest.mark.parametrize("weights", ["ties", "tenths"])
@pytest.mark.parametrize("force", [force_compiled, force_oracles])
def test_closed_roads(closed, weights, force, monkeypatch):
    force(monkeypatch)
    G, rng = build("grid", 64, cls=nx.DiGraph, weights=weights, one_way=0.1), random.Random(0)
    for data in rng.sample(list(G.edges.values()), 60):
        data["w"] = closed
    for seed in range(15):
        check_all_forms(G, "w", seed)
    crossing = Counter()
    for _ in range(100):
        u, v = rng.choices(list(G), k=2)
        check_pair(G, u, v, "w")
        if nx.has_path(G, u, v):
            crossing[nx.dijkstra_path_length(G, u, v, "w") >= closed] += 1
    assert len(crossing) == 2


def test_the_order_of_predecessors_alone_changes_the_path(monkeypatch):
    force_oracles(monkeypatch)
    G = nx.DiGraph([(0, 1), (1, 2), (1, 3), (2, 4), (3, 4), (0, "a"), (0, "b")])
    before = nx.shortest_path(G, 0, 4, **OURS)
    G.remove_edge(2, 4)
    G.add_edge(2, 4)
    assert check("shortest_path", G, 0, 4) != before


@pytest.mark.parametrize("cls", CLASSES)
def test_errors_are_in_networkx_words(cls, monkeypatch):
    force_compiled(monkeypatch)
    G = weighted([(0, 1, 1), (2, 3, 1)], cls)
    for u, v in (0, 9), (9, 0), (9, 9), (0, 2), (0, 0), (9, None), (None, 9):
        for weight, method in (
            (None, "dijkstra"),
            ("w", "dijkstra"),
            ("w", "bellman-ford"),
            ("w", ""),
        ):
            check("shortest_path", G, u, v, weight, method)
        for name in "dijkstra_path", "bidirectional_dijkstra", "single_source_dijkstra":
            check(name, G, u, v)
        check("bidirectional_shortest_path", G, u, v)
    for name in "single_source_shortest_path", "single_target_shortest_path":
        check(name, G, 9)
    for sources in [], [9], [0, 0]:
        for name in "multi_source_dijkstra", "multi_source_dijkstra_path", "voronoi_cells":
            check(name, G, sources)


@pytest.mark.parametrize("name", ["shortest_path", "dijkstra_path", "bidirectional_dijkstra"])
@pytest.mark.parametrize("view", [False, True])
def test_bad_weights_are_named(name, view):
    for value, error in ("far", TypeError), (math.nan, ValueError), (-1, NotImplementedError):
        G = weighted([(0, 1, value), (1, 2, 1)])
        with pytest.raises(error) as caught:
            getattr(nx, name)(G.subgraph(G) if view else G, 0, 2, "w", **OURS)
        assert "edge (0, 1)" in str(caught.value.__cause__ or caught.value)


def test_bellman_ford_with_negative_weights(monkeypatch):
    force_compiled(monkeypatch)
    forbid_python(monkeypatch)
    G, rng = build("grid", 64, cls=nx.DiGraph, weights="ties"), random.Random(0)
    height = {node: rng.randrange(9) for node in G}
    for u, v, data in G.edges(data=True):
        data["w"] += height[u] - height[v]
    for node in G:
        check("shortest_path", G, node, None, "w", "bellman-ford")


@pytest.mark.parametrize("force", [force_compiled, force_oracles])
@pytest.mark.parametrize("last", [1e3, 1e30])
def test_a_shorter_way_that_the_total_cannot_show(force, last, monkeypatch):
    force(monkeypatch)
    forbid_python(monkeypatch)
    G = nx.DiGraph()
    ways = [(0, "a", 0.1), (0, "b", 0.15), ("a", 1, 0.2), ("b", 1, 0.15), (1, 2, last)]
    G.add_weighted_edges_from(ways, "w")
    check_pair(G, 0, 2, "w")


def test_a_networkx_that_breaks_ties_differently_answers_itself(monkeypatch):
    force_compiled(monkeypatch)
    G, theirs = nx.grid_2d_graph(4, 4), nx.bidirectional_dijkstra.orig_func
    monkeypatch.setattr("nx_minorfree.backend.paths.is_replayed", ties.is_replayed.__wrapped__)
    monkeypatch.setattr(plain, "two_way_path", lambda *call: (6, "by NetworkX"))
    assert len(nx.shortest_path(G, (0, 0), (3, 3), "w", **OURS)) == 7

    def in_another_order(G, source, target):
        H = nx.Graph(list(G.edges(data=True))[::-1])
        return theirs(H, source, target)

    monkeypatch.setattr(nx.bidirectional_dijkstra, "orig_func", in_another_order)
    assert nx.shortest_path(G, (0, 0), (3, 3), "w", **OURS) == "by NetworkX"


@given(graphs(max_nodes=14, weights=NARROW), SEEDS)
def test_vitality_and_reaching(case, seed):
    G, weight = case
    node = random.Random(seed).choice(list(G))
    for arguments in (None, weight), (node, weight, 7), ("absent", weight):
        expected = outcome(nx.closeness_vitality, G, *arguments)
        for graph in G, mf.prepare(G, weight):
            found = outcome(nx.closeness_vitality, graph, *arguments, **OURS)
            if isinstance(expected, Exception) or weight is None:
                assert_same(found, expected)
            else:
                assert found == pytest.approx(expected, rel=1e-9, abs=1e-9, nan_ok=True)
    expected = outcome(nx.global_reaching_centrality, G)
    if expected == pytest.approx(0, abs=1e-12):  # a difference of equal floats
        assert nx.global_reaching_centrality(G, **OURS) == pytest.approx(0, abs=1e-12)
    else:
        check("global_reaching_centrality", G, rel=1e-9, prepared=[weight])


def test_vitality_and_reaching_run_the_engine(engine_runs):
    G = build("grid", 25, cls=nx.DiGraph, weights="int", one_way=0)
    check("closeness_vitality", G, None, "w")
    assert engine_runs == {"patterns": len(G) + 1}
    G.add_edge("start", (0, 0), w=1)
    check("global_reaching_centrality", G, rel=1e-12)
    assert engine_runs == {"patterns": len(G) + 1}
    check("global_reaching_centrality", G, "w")
