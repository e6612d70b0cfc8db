"""The path-length and reachability functions against NetworkX's."""

import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.backend import lengths
from nx_minorfree.search import bellman_ford
from tests.backend.compare import check, weighted
from tests.backend.forcing import force_oracles
from tests.graphs import CLASSES, WEIGHTS, build, graphs

CUTOFFS = [None, 0, -1, 1.5, 2, 7, 0.3, Fraction(3, 10), np.int64(3), math.inf, math.nan, 10**400]
ABSENT = "absent"


@given(graphs(max_nodes=40), st.randoms(use_true_random=True))
def test_single_searches_have_networkx_bits_types_and_order(case, rng):
    G, weight = case
    options = {"prepared": [weight]}
    for node in (rng.choice(list(G)), ABSENT, []):
        for method in ("dijkstra", "bellman-ford"):
            if node != []:
                check("shortest_path_length", G, node, None, weight, method, **options)
                check("shortest_path_length", G, None, node, weight, method, **options)
        check("descendants", G, node if node != [] else -1, **options)
        check("ancestors", G, node if node != [] else -1, **options)
        for cutoff in rng.sample(CUTOFFS, 3):
            check("single_source_shortest_path_length", G, node, cutoff, **options)
            check("single_target_shortest_path_length", G, node, cutoff, **options)
            check("single_source_dijkstra_path_length", G, node, cutoff, weight, **options)
            check("descendants_at_distance", G, node, cutoff, **options)
    for sources in (rng.choices(list(G), k=3), set(G), [], [ABSENT]):
        check("multi_source_dijkstra_path_length", G, sources, rng.choice(CUTOFFS), weight)


@pytest.mark.parametrize("forced", [False, True])
@settings(max_examples=25)
@given(graphs(max_nodes=60), st.randoms(use_true_random=True))
def test_pairs(forced, case, rng):
    G, weight = case
    nodes = list(G)
    with pytest.MonkeyPatch.context() as patch:
        runs = force_oracles(patch) if forced else None
        check_pairs(G, weight, nodes, rng)
    if forced and len(G) > 1:  # a node's distance to itself needs no oracle
        assert runs["labels"] > 0 < runs["reachability"]


def check_pairs(G, weight, nodes, rng):
    pairs = [(nodes[0], nodes[-1]), *(rng.choices(nodes, k=2) for _ in range(4))]
    for u, v in [*pairs, nodes[:1] * 2, (nodes[0], ABSENT), (ABSENT, nodes[0]), [ABSENT] * 2]:
        for name in ("shortest_path_length", "dijkstra_path_length", "bellman_ford_path_length"):
            check(name, G, u, v, weight, prepared=[weight])
        check("has_path", G, u, v, prepared=[weight])
        check("efficiency", G, u, v)


@settings(max_examples=25)
@given(graphs(max_nodes=25), st.sampled_from(CUTOFFS))
def test_all_pairs(case, cutoff):
    G, weight = case
    options = {"prepared": [weight]}
    check("all_pairs_shortest_path_length", G, cutoff, **options)
    check("all_pairs_dijkstra_path_length", G, cutoff, weight, **options)
    for method in ("dijkstra", "bellman-ford", "other"):
        check("shortest_path_length", G, weight=weight, method=method, **options)
    nodes = list(G)
    for nodelist in (None, nodes[1:] + nodes[:1], nodes[1:], [*nodes[1:], ABSENT]):
        check("floyd_warshall_numpy", G, nodelist, weight, rel=1e-9, **options)


@settings(max_examples=150)
@given(
    graphs(max_nodes=30, classes=[nx.DiGraph, nx.MultiDiGraph], weights=["zeros", "tenths"]),
    st.sampled_from(["int", "tenths", "mixed", "float"]),
    st.booleans(),
    st.randoms(use_true_random=True),
)
def test_bellman_ford_with_negative_weights_and_cycles(case, kind, cycles, rng):
    G, _ = case
    potential = {node: WEIGHTS[kind](rng) for node in G}
    for u, v, data in G.edges(data=True):
        data["w"] += potential[u] - potential[v] - (cycles and rng.random() < 0.05)
    u, v = rng.choices(list(G), k=2)
    check("single_source_bellman_ford_path_length", G, u, "w")
    check("bellman_ford_path_length", G, u, v, "w", rel=1e-9)
    check("shortest_path_length", G, None, v, "w", "bellman-ford", prepared=["w"])
    check("all_pairs_bellman_ford_path_length", G, "w")


def test_bellman_ford_goes_on_after_a_pause():
    n = 1 + math.isqrt(bellman_ford._STEPS_PER_CALL)
    first, head = np.arange(n + 1) * n, np.tile(np.arange(n, dtype=np.int32), n)
    arcs = bellman_ford.Adjacency(first, head, np.broadcast_to(np.arange(n), (n, n)).flatten())
    metric = bellman_ford.Metric.of_arcs(arcs)
    assert bellman_ford.bellman_ford(metric, 0)[1] == list(range(n))


def test_a_negative_cycle_cannot_overflow():
    G = weighted([(0, 1, -(2**59)), (1, 2, -(2**59)), (2, 0, -(2**59))], nx.DiGraph)
    G.add_nodes_from(range(100))
    error = check("single_source_bellman_ford_path_length", G, 0, "w")
    assert isinstance(error, nx.NetworkXUnbounded)


def test_the_matrix_takes_negative_weights_and_minds_the_memory_limit():
    G = weighted([(0, 1, 2), (0, 2, 3), (2, 1, -2)], nx.DiGraph)
    assert check("floyd_warshall_numpy", G, None, "w")[0, 1] == 1
    check("floyd_warshall_numpy", weighted([(0, 1, -1)]), None, "w")
    with nx.config.backends.minorfree(memory_limit=50), pytest.raises(mf.MemoryLimitError):
        nx.floyd_warshall_numpy(G, backend="minorfree")


def test_a_float_cutoff_is_exact_beyond_53_bits():
    G = weighted([(0, 1, 2**53), (1, 2, 1)])
    assert list(check("single_source_dijkstra_path_length", G, 0, 2.0**53, "w")) == [0, 1]
    G = weighted([(0, 1, 2.0**53 + 4)])
    assert list(check("single_source_dijkstra_path_length", G, 0, 2**53 + 3, "w")) == [0]


@pytest.mark.parametrize("cls", CLASSES)
def test_a_weight_function_sees_the_ends_as_in_networkx(cls):
    def weight(u, v, data):
        return None if u == (2, 2) else 1 + (u < v) / 2

    G = build("grid", 25, cls=cls)
    check("shortest_path_length", G, (0, 0), None, weight)
    check("shortest_path_length", G, None, (0, 0), weight)
    check("shortest_path_length", G, (4, 4), (0, 0), weight)
    check("all_pairs_dijkstra_path_length", G, 4, weight)


def test_all_pairs_are_computed_as_they_are_consumed(monkeypatch):
    searches = []
    search = lengths.search
    monkeypatch.setattr(lengths, "search", lambda *args: searches.append(1) or search(*args))
    rows = nx.all_pairs_shortest_path_length(nx.path_graph(1000), backend="minorfree")
    assert [next(rows)[0], next(rows)[0], len(searches)] == [0, 1, 2]


@settings(max_examples=30)
@given(graphs(max_nodes=20, weights=["hops", "int"]))
def test_transitive_closures_have_networkx_edges_in_its_order(case):
    G, weight = case
    G.graph["name"] = "kept"
    for reflexive in (False, True, None, 0, "yes"):
        check("transitive_closure", G, reflexive)
    check("transitive_closure_dag", G)
    if G.is_directed():
        order = random.Random(0).sample(list(G), len(G))
        check("transitive_closure_dag", G, order)
        check("transitive_closure_dag", G, [ABSENT])
        G.remove_edges_from([e for e in G.edges if order.index(e[0]) >= order.index(e[1])])
        closure = check("transitive_closure_dag", G)
        for name in ("transitive_closure", "transitive_closure_dag"):
            assert set(getattr(nx, name)(mf.prepare(G, weight)).edges) == set(closure.edges)


@pytest.mark.parametrize("cls", CLASSES)
def test_the_null_graph(cls):
    for name in ("shortest_path_length", "floyd_warshall_numpy", "transitive_closure"):
        check(name, cls())
    check("all_pairs_dijkstra_path_length", cls())
    check("all_pairs_bellman_ford_path_length", cls())
