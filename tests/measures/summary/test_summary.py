import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.patterns import boundary
from tests import naive
from tests.graphs import CLASSES, FAMILIES, build, graphs, real_graph

NAMED = ["patterns", "sweep", "search"]
REAL = """grid_brc202d mesh_bunny mesh_igea power_pegase13659 power_western_us river_texas_gulf
    road_ny road_philadelphia road_sydney social_pgp water_net6"""


def assert_right(summary, G, weight=None, direction="out"):
    assert summary.nodes == tuple(G)
    arrays = summary.eccentricity, summary.distance_sum, summary.reached
    for found, expected in zip(arrays, naive.summary(G, weight, direction), strict=True):
        inexact = found.dtype.kind == "f"
        assert found.tolist() == (pytest.approx(expected, rel=1e-9, abs=0) if inexact else expected)
        assert inexact or not any(isinstance(value, float) for value in expected)


@pytest.mark.parametrize("method", NAMED)
@given(graphs(), st.sampled_from(["out", "in"]), st.integers(1, 30), st.integers(1, 3))
def test_every_method_agrees_with_networkx(method, case, direction, r, threads):
    G, weight = case
    options = {"direction": direction, "method": method, "r": r, "threads": threads}
    summary = mf.distance_summary(G, weight, **options)
    assert summary.report.method == method
    assert_right(summary, G, weight, direction)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("cls", "weights"), [(nx.Graph, "hops"), (nx.Graph, "huge int"), (nx.DiGraph, "zeros")]
)
def test_several_levels_of_merging(family, cls, weights):
    G = build(family, 300, cls=cls, weights=weights, one_way=0.1)
    weight = None if weights == "hops" else "w"
    summary = mf.distance_summary(G, weight, method="patterns", r=4, threads=1)
    assert summary.report.pieces > 20
    assert_right(summary, G, weight)


@pytest.mark.parametrize("method", NAMED)
@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("n", [0, 1, 2, 40])
def test_graphs_without_edges(method, cls, n):
    G = nx.empty_graph(n, create_using=cls)
    summary = mf.distance_summary(G, "w", method=method)
    assert summary.report.method == method
    assert method in str(summary.report)
    assert_right(summary, G)


@pytest.mark.parametrize("bits", [14, 30, 62])
@pytest.mark.parametrize("factor", [0.49, 0.999, 1.02, 1.99])
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_distances_near_the_limit_of_each_integer_width(bits, factor, cls):
    G = nx.path_graph(300, create_using=cls)
    nx.set_edge_attributes(G, int(2**bits * factor) // 299, "w")
    if bits == 62 and factor > 1:
        summary = mf.distance_summary(G, "w")
        assert summary.report.method == "search"
        assert summary.eccentricity[0] == 299 * G[0][1]["w"]
        return
    assert (8 * encode(read_graph(G, "w")).length.itemsize == bits + 2) == (factor < 1)
    expected = naive.summary(G, "w")
    for method, r in ("patterns", 300), ("patterns", 20), ("sweep", 20), ("search", None):
        found = mf.distance_summary(G, "w", method=method, r=r)
        assert [found.eccentricity.tolist(), found.distance_sum.tolist()] == expected[:2]


def test_an_edge_too_long_for_the_lanes_is_never_needed():
    G = nx.grid_2d_graph(12, 12)
    G.add_edge((11, 10), (10, 11), w=2**40)
    assert encode(read_graph(G, "w")).length.dtype == np.int16
    assert_right(mf.distance_summary(G, "w", method="patterns", r=8), G, "w")


@pytest.mark.parametrize("weights", ["hops", "int"])
def test_hash_collisions_neither_merge_nor_split_patterns(monkeypatch, weights):
    G, weight = build("delaunay", 300, weights=weights), None if weights == "hops" else "w"
    usual = mf.distance_summary(G, weight, method="patterns", r=20)
    monkeypatch.setattr(boundary, "HASH_KEYS", np.zeros_like(boundary.HASH_KEYS))
    colliding = mf.distance_summary(
        build("delaunay", 300, weights=weights), weight, method="patterns", r=20
    )
    assert "sweeping pieces" in colliding.report.seconds
    assert_right(colliding, G, weight)
    assert colliding.report.patterns == usual.report.patterns


def test_patterns_merge_and_the_sweep_does_not():
    G = nx.grid_2d_graph(60, 60)
    merged, plain = (mf.distance_summary(G, method=m, r=100).report for m in NAMED[:2])
    assert merged.boundary_sizes == plain.boundary_sizes
    assert 4 * sum(merged.patterns) < sum(plain.patterns)


def test_tied_boundary_nodes_are_each_counted_once():
    # §7.3 subtracts one boundary node per distance; here a whole side of them ties.
    G = nx.complete_bipartite_graph(6, 60)
    summary = mf.distance_summary(G, method="patterns", r=5)
    assert min(summary.report.boundary_sizes) > 1
    assert summary.distance_sum.tolist() == [60 + 2 * 5] * 6 + [6 + 2 * 59] * 60


def test_a_weight_function_may_hide_edges_and_be_asymmetric():
    def weight(u, v, data):
        return None if (u[0] + 2 * v[1]) % 7 == 0 else 1 + (u < v)

    G = nx.grid_2d_graph(12, 12)
    for direction in "out", "in":
        summary = mf.distance_summary(G, weight, direction=direction, method="patterns", r=8)
        assert_right(summary, G, weight, direction)


@pytest.mark.parametrize(
    ("G", "method", "reason"),
    [
        (nx.grid_2d_graph(50, 50), "patterns", "has small separators"),
        (nx.path_graph(20), "search", "is small"),
        (nx.random_regular_graph(8, 2000, seed=1), "search", "no small separators"),
    ],
)
def test_auto_chooses_and_says_why(G, method, reason):
    report = mf.distance_summary(G).report
    assert report.method == method
    assert reason in report.reason
    assert ("building shortcuts" in report.seconds) == (method == "patterns")


def test_floats_of_too_wide_a_range_are_searched():
    G = nx.path_graph(400)
    nx.set_edge_attributes(G, {edge: 10.0 ** (edge[0] % 60 - 30) for edge in G.edges}, "w")
    summary = mf.distance_summary(G, "w")
    assert "magnitudes" in summary.report.reason
    assert_right(summary, G, "w")
    with pytest.raises(mf.UnsupportedWeightError, match="method='search'"):
        mf.distance_summary(G, "w", method="patterns")


def test_work_is_shared_but_never_stale():
    G = build("grid", 900, weights="int")
    first = mf.distance_summary(G, "w")
    first.eccentricity[:] = -1
    again = mf.distance_summary(G, "w")
    assert list(again.report.seconds) == ["reading the graph"]
    assert again.eccentricity.min() > 0
    for data in G[0, 0].values():
        data["w"] += 1000
    edited = mf.distance_summary(G, "w")
    assert list(edited.report.seconds)[1:] == ["building shortcuts", "sweeping pieces"]
    assert edited.eccentricity.min() > 1000


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "fast"}, ValueError, "method must be one of 'auto'"),
        ({"direction": "up"}, ValueError, "direction"),
        ({"r": 0}, ValueError, "r must be a positive integer"),
        ({"r": 2.5}, TypeError, "r must be a positive integer"),
        ({"threads": 0}, ValueError, "threads"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"executor": 4}, TypeError, "executor"),
    ],
)
def test_bad_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        mf.distance_summary(nx.path_graph(3), **options)


@pytest.mark.parametrize("name", REAL.split())
def test_sampled_sources_of_real_graphs(name):
    G = real_graph(name)
    summary = mf.distance_summary(G, "weight" if nx.is_weighted(G) else None)
    assert summary.report.method == "patterns" or name == "social_pgp"
    for node in np.random.default_rng(1).choice(len(G), 2 + 50_000 // len(G)).tolist():
        row = nx.single_source_dijkstra_path_length(G, node).values()
        found = summary.eccentricity[node], summary.distance_sum[node], summary.reached[node]
        tolerance = 1e-9 if summary.eccentricity.dtype.kind == "f" else 0
        assert found == pytest.approx((max(row), sum(row), len(row)), rel=tolerance, abs=0)
