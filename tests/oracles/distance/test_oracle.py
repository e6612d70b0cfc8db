import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.oracles.distance import costs, methods
from nx_minorfree.oracles.reachability import costs as reachability_costs
from tests.graphs import build, data_file, graphs, real_graph
from tests.oracles.checks import ANY_WEIGHTS, assert_exact, oracle_by, rows_of, weighted


@pytest.mark.parametrize("method", ["labels", "search"])
@given(case=graphs(max_nodes=80), r=st.integers(1, 24))
def test_distances_and_paths_under_any_weights(method, case, r):
    assert_exact(oracle_by(method, *case, r=r), *case)


def with_potentials(G, draw):
    """Make many weights negative without changing any cycle's length."""
    height = {node: draw() for node in G}
    for u, v, data in G.edges(data=True):
        data["w"] += height[u] - height[v]


@pytest.mark.parametrize("method", ANY_WEIGHTS)
@settings(max_examples=12)
@given(graphs(max_nodes=50, classes=[nx.DiGraph], weights=["zeros", "float", "huge int"]))
def test_negative_weights(method, case):
    G, rng = case[0], random.Random(0)
    scale = max((weight for *_, weight in G.edges(data="w")), default=0)
    with_potentials(G, lambda: rng.randint(0, 3) * scale)
    assert_exact(oracle_by(method, G, "w", r=5), G, "w")


@given(graphs(max_nodes=40, classes=[nx.DiGraph], weights=["int"]), st.integers(1, 6))
def test_negative_cycles_are_found_exactly_when_networkx_finds_one(case, discount):
    G, _ = case
    for *_, data in G.edges(data=True):
        data["w"] -= discount
    if nx.negative_edge_cycle(G, "w"):
        with pytest.raises(nx.NetworkXUnbounded, match="through edge"):
            mf.DistanceOracle(G, "w")
    else:
        assert_exact(mf.DistanceOracle(G, "w"), G, "w")


@pytest.mark.parametrize(
    "G", [weighted([(0, 1, -1)]), weighted([(0, 0, -0.5)], nx.DiGraph)], ids=["edge", "loop"]
)
def test_the_smallest_negative_cycles(G):
    with pytest.raises(nx.NetworkXUnbounded):
        mf.DistanceOracle(G, "w")


@pytest.mark.parametrize(
    "lengths",
    [
        (0.3, -0.1, -0.2),
        (math.pi, -math.e, math.e - math.pi),
        (9778617734.14611, 9747281950.803196, -(9778617734.14611 + 9747281950.803196)),
    ],
)
def test_rounding_makes_no_cycle_negative(lengths):
    G = weighted(zip((0, 1, 2), (1, 2, 0), lengths, strict=True), nx.DiGraph)
    assert mf.DistanceOracle(G, "w").distance(1, 0) == pytest.approx(-lengths[0], rel=1e-12)


def test_a_residue_of_cancellation_is_no_reason_to_refuse():
    lengths = [-math.pi, 0.1 + 0.2 - 0.3, *[math.e] * 100]
    G = weighted([(node, node + 1, length) for node, length in enumerate(lengths)], nx.DiGraph)
    assert mf.DistanceOracle(G, "w").distance(0, 3) == pytest.approx(math.e - math.pi, rel=1e-12)


def test_a_long_negative_chain_in_the_worst_order():
    n = 100_000
    G = weighted([(node, node + 1, -1) for node in reversed(range(n))], nx.DiGraph)
    assert mf.DistanceOracle(G, "w").distance(0, n) == -n


@pytest.mark.parametrize(
    ("lengths", "message"),
    [
        ([-(2**61)] * 3, "below -2"),
        ([-1e30, math.pi, math.e], "too widely"),
        ([-1e9 * math.pi, 1e9 * math.e, 1e-9], "too widely"),
    ],
)
def test_weights_that_cannot_be_added_accurately_are_refused(lengths, message):
    G = weighted(zip((0, 1, 2), (1, 2, 3), lengths, strict=True), nx.DiGraph)
    with pytest.raises(mf.UnsupportedWeightError, match=message):
        mf.DistanceOracle(G, "w")


@pytest.mark.parametrize("method", ANY_WEIGHTS)
@pytest.mark.parametrize("sign", [1, -1])
def test_integers_beyond_floats_stand_beside_infinity(method, sign):
    G = weighted([(0, 1, sign * 2**53), (1, 2, sign), (0, 2, 2**53 + 2)], nx.DiGraph)
    oracle = oracle_by(method, G, "w", r=1)
    assert oracle.distance(0, 2) == sign * (2**53 + 1)
    assert oracle.distances([0, 2], [2, 0]).tolist() == [sign * (2**53 + 1), math.inf]
    assert oracle.matrix([1], [1]).dtype == oracle.distances([], []).dtype == object


def test_potentials_can_hide_a_large_distance():
    G = weighted([(0, 1, -(2**53)), (1, 2, 2**53 + 1)], nx.DiGraph)
    assert mf.DistanceOracle(G, "w").distances([1], [2]).tolist() == [2**53 + 1]


@pytest.mark.parametrize(("columns", "by_pairs"), [(2, True), (300, False)])
def test_a_matrix_without_an_index_takes_the_cheaper_searches(columns, by_pairs):
    G = nx.random_regular_graph(6, 300, seed=0)
    oracle, nodes = oracle_by("search", G, None), np.arange(300, dtype=np.int32)
    assert oracle._index.prefers_pairs(nodes, nodes[:columns]) == by_pairs
    expected = np.array(rows_of(G, None, G))[:, :columns]
    assert np.array_equal(oracle.matrix(G, list(G)[:columns]), expected)


@pytest.mark.parametrize("method", ["labels", "search"])
def test_floats_of_a_wide_range(method):
    G, rng = build("grid", 60, cls=nx.DiGraph), random.Random(0)
    nx.set_edge_attributes(G, {edge: 10 ** rng.uniform(-40, 40) for edge in G.edges}, "w")
    assert_exact(oracle_by(method, G, "w", r=4), G, "w")
    with pytest.raises(mf.UnsupportedWeightError, match="labels"):
        mf.DistanceOracle(G, "w", method="fredman")


@pytest.mark.parametrize("method", methods.METHODS)
@pytest.mark.parametrize("n", [0, 1, 30])
def test_graphs_without_edges(method, n):
    G = nx.empty_graph(n)
    assert_exact(mf.DistanceOracle(G, method=method, r=4), G, None)


def test_auto_takes_labels_unless_they_cannot_be_had(configure):
    G = nx.grid_2d_graph(60, 60)
    assert mf.DistanceOracle(G).report.method == "labels"
    report = mf.DistanceOracle(nx.gnm_random_graph(1000, 8000, seed=0)).report
    assert (report.method, report.reason) == ("search", "the graph has no small separators")
    configure(memory_limit=500_000)
    oracle = mf.DistanceOracle(G)
    assert oracle.report.method == "search"
    assert "memory limit is 500 kB" in oracle.report.reason
    assert oracle.distance((0, 0), (59, 59)) == 118


@pytest.mark.parametrize("method", methods.METHODS[1:])
def test_refusal_names_the_need_the_limit_and_another_method(method, configure):
    G = nx.grid_2d_graph(60, 60)
    mf.DistanceOracle(G)  # the tree is there already
    configure(memory_limit=500_000)
    other = "auto" if method == "labels" else "labels"
    message = rf"'{method}'.* needs about [\d.]+ .B, .* limit is 500 kB; use method='{other}'"
    with pytest.raises(mf.MemoryLimitError, match=message):
        mf.DistanceOracle(G, method=method)


def test_predicted_sizes_are_close():
    G = build("delaunay", 700, cls=nx.DiGraph, one_way=0.6)
    metric = read_graph(G)
    predictions = costs.predict_costs(metric) | reachability_costs.predict_costs(metric)
    built = {f"DistanceOracle {m}": mf.DistanceOracle(G, method=m) for m in methods.METHODS[1:]}
    for name, oracle in {**built, "ReachabilityOracle": mf.ReachabilityOracle(G)}.items():
        assert predictions[name].nbytes == pytest.approx(oracle.nbytes, rel=0.35)
        assert predictions[name].seconds > 0


def test_predictions_name_their_obstacles():
    predictions = costs.predict_costs(read_graph(build("grid", 50, weights="int"), "w"))
    refused = [name for name, cost in predictions.items() if cost.obstacle]
    assert refused == ["DistanceOracle patterns", "DistanceOracle balls"]
    dense = costs.predict_costs(read_graph(nx.complete_graph(80)))
    assert "separators" in dense["DistanceOracle labels"].obstacle
    assert costs.predict_costs(read_graph(nx.Graph()))["DistanceOracle fredman"].nbytes == 0


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "magic"}, ValueError, "method must be one of"),
        ({"r": 0}, ValueError, "r must be a positive integer"),
        ({"r": 2.5}, TypeError, "r must be a positive integer"),
        ({"seed": 1}, ValueError, "only to method 'fredman'"),
        ({"method": "fredman", "seed": "x"}, TypeError, "seed must be"),
        ({"method": "balls"}, mf.UnsupportedWeightError, r"counts hops, but edge \(0, 1\)"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        mf.DistanceOracle(weighted([(0, 1, 2)]), "w", **options)


def test_large_batches_and_many_threads(configure):
    configure(threads=3)
    side = 40
    G = nx.grid_2d_graph(side, side)
    sources, targets = np.random.default_rng(0).integers(side, size=(2, 40_000, 2))
    expected = np.abs(sources - targets).sum(axis=1)
    assert np.array_equal(mf.DistanceOracle(G).distances(sources, targets), expected)
    for oracle in mf.DistanceOracle(G), oracle_by("search", G, None):
        with ThreadPoolExecutor(4) as pool:
            pairs = map(tuple, sources[:500].tolist()), map(tuple, targets[:500].tolist())
            assert list(pool.map(oracle.distance, *pairs)) == expected[:500].tolist()


def test_a_matrix_too_large_for_memory_is_refused(configure):
    oracle = mf.DistanceOracle(nx.path_graph(1000))
    configure(memory_limit=10**6)
    with pytest.raises(mf.MemoryLimitError, match="1,000,000 answers"):
        oracle.matrix(range(1000), range(1000))


def test_an_oracle_outlives_changes_and_takes_prepared_graphs():
    G = weighted([(0, 1, 2), (1, 2, 3)])
    oracle, prepared = mf.DistanceOracle(G, "w"), mf.prepare(G, "w")
    G[0][1]["w"] = 10
    assert mf.DistanceOracle(G, "w").distance(0, 2) == 13
    for old in oracle, mf.DistanceOracle(prepared, "w"), pickle.loads(pickle.dumps(oracle)):
        assert old.distance(0, 2) == 5


def test_all_published_distances_of_a_game_map():
    oracle = mf.DistanceOracle(real_graph("grid_brc202d"), "weight")
    with np.load(data_file("grid_brc202d.npz")) as data:
        assert (oracle.report.method, len(data["scen_len"])) == ("labels", 2519)
        found = oracle.distances(data["scen_src"], data["scen_dst"])
        np.testing.assert_allclose(found, data["scen_len"], rtol=1e-5)
