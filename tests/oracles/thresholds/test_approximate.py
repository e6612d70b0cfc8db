import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from tests.graphs import build, graphs, real_graph

METHODS = ["bounded", "unbounded"]


def assert_guarantee(oracle, G, weight, epsilon, sources=None):
    """Check against NetworkX's own sums, with no tolerance. Returns the greatest ratio."""
    nodes, sources, worst = list(G), sources or list(G), 1
    for u, row in zip(sources, oracle.matrix(sources, nodes).tolist(), strict=True):
        exact = nx.shortest_path_length(G, u, weight=weight)
        for v, found in zip(nodes, row, strict=True):
            distance = exact.get(v, math.inf)
            assert distance <= found <= (1 + epsilon) * distance
            worst = max(worst, found / distance if 0 < distance < math.inf else 1)
        assert oracle.distance(u, nodes[len(exact) // 2]) == row[len(exact) // 2]
    return worst


def reweighed(G, draw):
    rng = random.Random(0)
    for *_, data in G.edges(data=True):
        data["w"] = draw(rng)
    return G


@pytest.mark.parametrize("method", METHODS)
@given(graphs(max_nodes=80), st.sampled_from([1, 0.5, 0.1, 0.01, 1e-9]), st.integers(1, 20))
def test_the_guarantee_holds_on_all_pairs(method, case, epsilon, r):
    G, weight = case
    oracle = mf.ApproximateDistanceOracle(G, weight, epsilon=epsilon, method=method, r=r)
    assert oracle.report.method == method
    assert_guarantee(oracle, G, weight, epsilon)


WIDE = {
    "200 magnitudes": lambda rng: 10 ** rng.uniform(-100, 100),
    "extremes and zeros": lambda rng: rng.choice([0, 1e-100, 1e-100, 1, 1e100]),
    "subnormal": lambda rng: 5e-324 * rng.randint(0, 3),
}


@pytest.mark.parametrize("epsilon", [1, 0.6, 0.05])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", WIDE)
def test_weights_of_any_range(kind, method, epsilon):
    G = reweighed(build("delaunay", 90, cls=nx.DiGraph), WIDE[kind])
    oracle = mf.ApproximateDistanceOracle(G, "w", epsilon=epsilon, method=method, r=10)
    assert_guarantee(oracle, G, "w", epsilon)


@pytest.mark.parametrize("method", METHODS)
def test_rounding_never_takes_an_estimate_below_the_true_sum(method):
    G = reweighed(nx.path_graph(60), lambda rng: rng.uniform(0.1, 1))
    oracle, total = mf.ApproximateDistanceOracle(G, "w", method=method, r=8), Fraction(0)
    for v in range(1, 60):
        total += Fraction(G[v - 1][v]["w"])
        assert total <= min(oracle.distance(0, v), oracle.distance(v, 0))


def test_the_set_in_force_below_the_narrowed_scales_is_used():
    """Every boundary is near and every leaf far, so no set changes among the scales of §9.2."""
    G = nx.grid_2d_graph(8, 8)
    nx.set_edge_attributes(G, 1, "w")
    G.add_weighted_edges_from([(node, ("leaf", node), 10**9) for node in G], "w")
    oracle = mf.ApproximateDistanceOracle(G, "w", epsilon=0.1, method="unbounded", r=8)
    chains, number = oracle._chains, oracle._nodes.number
    source, target = number((0, 0)), number(("leaf", (7, 7)))
    (rank, source_home, _), (_, home, _) = chains.nodes[source], chains.nodes[target]
    low, high = chains.first[home * len(G) + rank :][:2]
    assert source_home != home
    assert chains.radius[low:high].max() < 0.1 * 10**9 / 1.1  # the literal range is empty
    assert 10**9 + 14 <= oracle.distance((0, 0), ("leaf", (7, 7))) <= 1.1 * 10**9
    assert_guarantee(oracle, G, "w", 0.1)


def test_the_bottleneck_narrows_the_scales():
    """Hub i is 1000^i from every other node, and only the last hub leads back to them."""
    G = nx.DiGraph()
    G.add_weighted_edges_from(((u, -1 - i, 1000.0**i) for u in range(99) for i in range(22)), "w")
    G.add_weighted_edges_from(((-22, u, 1) for u in range(99)), "w")

    def most_probes(method):
        oracle = mf.ApproximateDistanceOracle(G, "w", epsilon=1, method=method, r=4)
        assert_guarantee(oracle, G, "w", 1)
        return max(oracle._estimate(oracle._bottleneck(0, v), 0, v)[1] for v in range(len(G)))

    assert most_probes("unbounded") <= 3 < 20 <= most_probes("bounded")


def test_a_larger_epsilon_is_used_and_repeated_sets_are_pruned():
    G, reports = build("grid", 400, weights="float"), []
    for epsilon in 0.01, 0.5:
        oracle = mf.ApproximateDistanceOracle(G, "w", epsilon=epsilon, r=50)
        assert assert_guarantee(oracle, G, "w", epsilon, list(G)[:40]) > 1 + epsilon / 2
        reports.append(oracle.report)
        chains = oracle._chains
        repeats = 1 + np.flatnonzero(np.diff(chains.row) == 0)
        assert np.isin(repeats, chains.first).all()
    fine, coarse = reports
    assert fine.method == "bounded"
    assert coarse.counts["sets"] < coarse.counts["pointers"] < fine.counts["pointers"] / 3


@pytest.mark.parametrize("method", METHODS)
def test_water_network_saved_and_pickled(method, tmp_path):
    G = real_graph("water_net6")
    oracle = mf.ApproximateDistanceOracle(mf.prepare(G, "weight"), method=method)
    oracle.save(tmp_path / "file")
    for version in oracle, mf.load(tmp_path / "file"), pickle.loads(pickle.dumps(oracle)):
        assert_guarantee(version, G, "weight", 0.1, list(G)[::150])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [0, 1, 30])
def test_graphs_without_edges(n, method):
    G = nx.empty_graph(n)
    assert_guarantee(mf.ApproximateDistanceOracle(G, method=method), G, None, 0.1)


@pytest.mark.parametrize("epsilon", [0, -0.1, 1.01, math.inf, math.nan])
def test_epsilon_out_of_range(epsilon):
    with pytest.raises(ValueError, match="epsilon must be above 0 and at most 1"):
        mf.ApproximateDistanceOracle(nx.path_graph(3), epsilon=epsilon)


@pytest.mark.parametrize("epsilon", ["0.1", None, True])
def test_epsilon_that_is_no_number(epsilon):
    with pytest.raises(TypeError, match="epsilon must be a real number"):
        mf.ApproximateDistanceOracle(nx.path_graph(3), epsilon=epsilon)


def test_epsilon_below_rounding_is_refused_unless_sums_are_exact():
    whole, real = (build("grid", 50, weights=kind) for kind in ("int", "float"))
    assert_guarantee(mf.ApproximateDistanceOracle(whole, "w", epsilon=1e-300, r=5), whole, "w", 0)
    with pytest.raises(ValueError, match="epsilon must be at least"):
        mf.ApproximateDistanceOracle(real, "w", epsilon=1e-15)


def test_a_negative_weight_is_named():
    G = nx.DiGraph([(0, 1, {"weight": 2}), (1, 2, {"weight": -1})])
    with pytest.raises(ValueError, match=r"edge \(1, 2\) has the negative weight -1"):
        mf.ApproximateDistanceOracle(G)


@pytest.mark.parametrize("method", METHODS)
def test_memory_limit(method, configure):
    G = build("grid", 900, weights="float")
    configure(memory_limit=mf.ApproximateDistanceOracle(G, "w", method=method).nbytes * 0.9)
    with pytest.raises(mf.MemoryLimitError, match=f"'{method}'.*needs about.*DistanceOracle"):
        mf.ApproximateDistanceOracle(G, "w", method=method)
