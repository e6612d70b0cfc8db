"""Edges that are closed by an infinite or huge weight get NetworkX's answers, from the engine."""

import itertools
import math
import random
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.measures.summary import ties
from nx_minorfree.measures.summary.bounds import bounded_eccentricities
from nx_minorfree.oracles.distance.units import index_lengths_of
from tests.backend.compare import assert_same, check, outcome, weighted
from tests.backend.forcing import force_compiled, force_engine, force_oracles
from tests.closures import CLOSURES, IRREGULAR, MAX, MIXTURES, closed
from tests.graphs import CLASSES

pytestmark = pytest.mark.filterwarnings("ignore:overflow:RuntimeWarning:networkx")

REGULAR = [(kind,) for kind in CLOSURES] + MIXTURES
KINDS = REGULAR + [(kind,) for kind in IRREGULAR]
# Each kind of closure meets both types of length, and each class meets every kind or its like.
CASES = [
    pytest.param(kinds, CLASSES[(turn + turn // 4) % 4], weights, id=f"{'+'.join(kinds)}-{weights}")
    for turn, (kinds, weights) in enumerate(itertools.product(KINDS, ["int", "float"]))
]
each_case = pytest.mark.parametrize(("kinds", "cls", "weights"), CASES)


@pytest.fixture(autouse=True)
def compiled_searches(monkeypatch):
    return force_compiled(monkeypatch)


def check_measures(G):
    for name in "diameter", "radius", "center", "periphery", "barycenter":
        check(name, G, weight="w")
    for name in "eccentricity", "harmonic_diameter", "average_shortest_path_length", "wiener_index":
        check(name, G, weight="w", rel=1e-9)
    for name in "closeness_centrality", "harmonic_centrality":
        check(name, G, distance="w", rel=1e-9)
    check("harmonic_centrality", G, distance="w", sources=list(G)[::2], rel=1e-9)
    check("harmonic_centrality", G, list(G)[:9], distance="w", rel=1e-9)
    if type(G) is nx.Graph:
        check("schultz_index", G, "w", rel=1e-9)
        check("gutman_index", G, "w", rel=1e-9)
        squarable = not any(1e130 < length < math.inf for *_, length in G.edges(data="w"))
        if squarable:
            check("hyper_wiener_index", G, "w", rel=1e-9)


def check_searches(G):
    check("all_pairs_dijkstra_path_length", G, weight="w", prepared=["w"])
    check("all_pairs_bellman_ford_path_length", G, weight="w")
    check("floyd_warshall_numpy", G, weight="w", rel=1e-9)
    for target in list(G)[::7]:
        check("bellman_ford_path_length", G, next(iter(G)), target, "w")
    check("multi_source_dijkstra_path_length", G, list(G)[:3], weight="w")
    for node in list(G)[:4]:
        check("shortest_path_length", G, target=node, weight="w", prepared=["w"])
        for cutoff in 30, 1e12, sys.maxsize, sys.maxsize + 20, MAX, 10**400, math.inf:
            check("single_source_dijkstra_path_length", G, node, cutoff, "w")


def check_pairs(G):
    prepared = mf.prepare(G, "w")
    for node, other in itertools.product(list(G)[:5], G):
        for ends in (node, other), (other, node):
            expected = outcome(nx.dijkstra_path_length, G, *ends, "w")
            assert_same(outcome(nx.dijkstra_path_length, prepared, *ends, "w"), expected)


@each_case
def test_measures(kinds, cls, weights, engine_runs):
    check_measures(closed(kinds, cls, weights))
    if kinds in REGULAR:
        assert set(engine_runs) == {"patterns"}


@each_case
def test_searches(kinds, cls, weights, compiled_searches):
    G = closed(kinds, cls, weights, n=30, seed=1)
    check_searches(G)
    assert set(compiled_searches) == {"compiled"}
    assert repr(mf.prepare(G, "w").to_networkx()._adj) == repr(G._adj)


@each_case
def test_pairs_before_and_after_the_index(kinds, cls, weights, monkeypatch):
    G = closed(kinds, cls, weights, n=50, seed=2)
    G.add_node("island")
    check_pairs(G)
    runs = force_oracles(monkeypatch)
    check_pairs(G)
    # Labels cannot hold integers that need more than 64 bits.
    assert bool(runs["labels"]) != index_lengths_of(metric_of(G, "w")).is_wide


@pytest.mark.parametrize("kind", ["10**12", "plus 1e12", "maxsize", "inf"])
@pytest.mark.parametrize("weights", ["int", "tenths", "float"])
@pytest.mark.parametrize("pockets", [0, 2])
def test_extremes_by_bounds(kind, weights, pockets):
    G = closed([kind], nx.Graph, weights, n=150, pockets=pockets, seed=4)
    metric = read_graph(G, "w")
    if not pockets or kind in ("10**12", "plus 1e12"):
        assert bounded_eccentricities(metric, "diameter") is not None
    for name in "diameter", "radius", "center", "periphery":
        check(name, G, weight="w")


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([*CLOSURES, *IRREGULAR]), min_size=1, max_size=4),
    st.sampled_from(CLASSES),
    st.sampled_from(["int", "zeros", "float", "tenths", "mixed"]),
    st.sampled_from(["grid", "tree", "path", "delaunay", "scattered"]),
    st.integers(0, 8),
    st.integers(0, 10**6),
)
def test_any_mixture(kinds, cls, weights, family, pockets, seed):
    G = closed(kinds, cls, weights, n=30, family=family, pockets=pockets, seed=seed)
    if seed % 3 == 0:
        G.remove_edges_from(list(G.edges)[::7])
    # A float that is added to a huge int may round it down, which NetworkX takes for negative.
    assume(not isinstance(outcome(nx.all_pairs_dijkstra_path_length, G, None, "w"), ValueError))
    assume(not isinstance(outcome(nx.closeness_centrality, G, None, "w"), ValueError))
    with pytest.MonkeyPatch.context() as patch:
        force_engine(patch)
        check_measures(G)
    check_searches(G)


def with_town(G, length, side=20):
    """`G` with a grid at its node 0. All of the grid is within 38 lengths of that node."""
    town = nx.grid_2d_graph(side, side)
    G.add_edges_from(nx.relabel_nodes(town, {(0, 0): 0}).edges, w=length)
    return G


@pytest.fixture(params=["named", "automatic"])
def how(request, monkeypatch):
    """The keywords that send a call to us."""
    if request.param == "named":
        return {"backend": "minorfree"}
    monkeypatch.setattr("nx_minorfree.backend.interface.should_run", lambda *call: True)
    request.getfixturevalue("automatic")
    return {}


@pytest.mark.parametrize("closure", [math.inf, sys.maxsize, MAX])
def test_a_closed_road_with_a_detour(closure, how, engine_runs):
    G = weighted([(0, 1, 1.5), (1, 2, 2.5), (0, 2, closure)])
    assert_same(nx.diameter(G, weight="w", **how), 4.0)
    assert_same(nx.diameter(with_town(G, 0.25), weight="w", **how), 13.5)
    assert engine_runs == {"patterns": 2}
    assert encode(read_graph(G, "w")).length.dtype == np.int16


@pytest.mark.parametrize("kind", ["inf", "float max"])
@pytest.mark.parametrize("method", ["bellman-ford", "floyd-warshall"])
def test_only_bellman_ford_leaves_infinite_pairs_out_of_an_average(kind, method):
    G = closed([kind], nx.DiGraph, "float", n=30)
    check("average_shortest_path_length", G, "w", method, rel=1e-9)


def test_squares_are_declined_only_if_a_path_needs_the_huge_weight():
    G = weighted([(0, 1, 1.5), (1, 2, 2.5), (0, 2, MAX)])
    check("hyper_wiener_index", G, "w", rel=1e-9)
    G.remove_edge(1, 2)
    with pytest.raises(NotImplementedError):  # NetworkX raises OverflowError
        nx.hyper_wiener_index(G, "w", backend="minorfree")


def test_the_only_road_is_closed(how, engine_runs):
    G = weighted([(0, 1, 2), (1, 2, math.inf)])
    assert_same(nx.harmonic_centrality(G, distance="w", **how), {0: 0.5, 1: 0.5, 2: 0.0})
    for graph in G, with_town(G.copy(), 1):
        assert_same(nx.eccentricity(graph, weight="w", **how), dict.fromkeys(graph, math.inf))
        assert_same(nx.closeness_centrality(graph, None, "w", **how), dict.fromkeys(graph, 0.0))
        assert_same(nx.harmonic_centrality(graph, distance="w", **how)[2], 0.0)
    assert set(engine_runs) == {"patterns"}


def random_grid(side):
    G, rng = nx.grid_2d_graph(side, side), random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.random() for edge in G.edges}, "w")
    return G


@pytest.mark.parametrize("needed", [False, True])
def test_a_penalty_keeps_the_engine(needed):
    G = random_grid(100)
    G.add_edge((0, 0), "behind" if needed else (0, 1), w=1e12)
    summary = mf.distance_summary(G, "w")
    assert summary.report.method == "patterns"
    assert summary.report.pieces > 4
    for number in 0, 5050, len(G) - 1:
        lengths = nx.shortest_path_length(G, summary.nodes[number], weight="w").values()
        assert summary.eccentricity[number] == pytest.approx(max(lengths), rel=1e-13)
        assert summary.distance_sum[number] == pytest.approx(math.fsum(lengths), rel=1e-13)


def test_a_penalty_does_not_make_all_nodes_tie(monkeypatch):
    G = random_grid(20)
    G.add_edge((3, 3), "behind", w=1e12)
    monkeypatch.setattr(ties, "search_cap", lambda metric: 20)
    for name in "center", "periphery":
        assert len(check(name, G, weight="w")) <= 2


@pytest.mark.parametrize("closure", [sys.maxsize, 10**400])
def test_integer_summaries_are_exact(closure):
    G = with_town(weighted([(0, 1, closure), (1, 2, closure + 1), (2, 3, 5)]), 3)
    summary = mf.distance_summary(G, "w")
    rows = [row.values() for _, row in nx.all_pairs_dijkstra_path_length(G, weight="w")]
    assert summary.report.method == mf.explain(G, "w").method == "patterns"
    assert_same(summary.eccentricity.tolist(), list(map(max, rows)))
    assert_same(summary.distance_sum.tolist(), list(map(sum, rows)))


def test_directions_that_differ_only_beyond_64_bits():
    G = weighted([(0, 1, 2**70), (1, 0, 2**70 + 1)], nx.DiGraph)
    assert mf.distance_summary(G, "w", direction="in").eccentricity.tolist() == [2**70 + 1, 2**70]
    G[1][0]["w"] += 1
    assert mf.distance_summary(G, "w").eccentricity.tolist() == [2**70, 2**70 + 2]


def test_whole_eccentricities_beside_infinity_are_ints_without_searches(monkeypatch):
    G = closed(["inf"], nx.Graph, "int", pockets=0)
    monkeypatch.setattr(ties, "search_cap", lambda metric: 0)
    assert set(map(type, check("eccentricity", G, weight="w").values())) == {int}


@pytest.mark.parametrize("kind", ["inf", "maxsize", "float max", "powers"])
@pytest.mark.parametrize("weights", ["int", "float"])
def test_explain(kind, weights):
    G = closed([kind], nx.DiGraph, weights, n=330)
    explanation = mf.explain(G, "w")
    assert explanation.method == mf.distance_summary(G, "w").report.method
    assert explanation.method == ("search" if kind in IRREGULAR else "patterns")


@pytest.mark.parametrize("closure", [math.inf, sys.maxsize, MAX])
def test_dimensions_decline_what_they_cannot_compare(closure):
    G = weighted([(0, 1, 1), (1, 2, closure)])
    for call in mf.vc_dimension, lambda G, w: mf.ball(G, 0, 5, w):
        with pytest.raises(mf.UnsupportedWeightError, match=r"edge \(1, 2\).*remove the edge"):
            call(G, "w")
