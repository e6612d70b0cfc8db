import math
import pickle
import random
import sys
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from asv_benchmarks.memory import traced
from nx_minorfree.measures.balls import sweeping
from tests import naive
from tests.graphs import CLASSES, build, data_file, graphs, real_graph
from tests.pools import CountingProcesses
from tests.radii import balls, radii_on_distances

each_method = pytest.mark.parametrize("method", ["patterns", "sweep", "search"])
RANDOM = st.integers(0, 10**6).map(random.Random)


def share(distance, radius, decay):
    if decay == "linear":
        return 1 - float(distance) / radius if 0 < radius < math.inf else 1
    return math.exp(-decay * distance) if decay else 1


def assert_figures(result, rows, values, decay=None):
    """For a sequence of radii, at the sources of `rows`."""
    places = [place for place, node in enumerate(result.nodes) if node in rows]
    for row, radius in enumerate(result.radius):
        inside = [balls({0: rows[result.nodes[place]]}, radius)[0] for place in places]
        assert result.reached[row, places].tolist() == list(map(len, inside))
        sums, found = [sum(ball.values()) for ball in inside], result.distance_sum[row, places]
        if found.dtype == float:
            np.testing.assert_allclose(found, np.array(sums, float), rtol=1e-9)
        else:
            assert found.tolist() == sums
        harmonic = [sum(1 / float(d) for d in ball.values() if d) for ball in inside]
        np.testing.assert_allclose(result.harmonic_sum[row, places], harmonic, rtol=1e-9)
        totals = [sum(values[v] * share(d, radius, decay) for v, d in b.items()) for b in inside]
        if result.total.dtype == float:
            margin = 1e-9 if decay == "linear" else 1e-300
            np.testing.assert_allclose(result.total[row, places], totals, rtol=1e-9, atol=margin)
        else:
            assert result.total[row, places].tolist() == totals


def check(G, weight, rng, method, r, direction="out", radii=None):
    rows = naive.written_distances(G, weight, direction)
    radii = radii or radii_on_distances(rows, rng, rng.randint(1, 4))
    values = {node: rng.choice([0, 0, 1, 7, rng.choice([30, 0.5])]) for node in G}
    finite = [d for row in rows.values() for d in row.values() if d < math.inf]
    decay = rng.choice([None, None, "linear", rng.choice([0.1, 3, 2000]) / float(max(finite) or 1)])
    options = {"values": values, "decay": decay, "direction": direction, "method": method, "r": r}
    result = mf.ball_summary(G, radii, weight, **options)
    assert_figures(result, rows, values, decay)
    return result


@each_method
@given(graphs(max_nodes=90), RANDOM, st.integers(1, 12), st.sampled_from(["out", "in"]))
def test_every_method_agrees_with_searches(method, case, rng, r, direction):
    result = check(*case, rng, method, r, direction)
    assert result.report.method == method
    assert method == "search" or len(case[0]) < 40 or result.report.pieces > 2


@pytest.mark.parametrize("weights", ["hops", "large int", "float", "tenths"])
@pytest.mark.parametrize("family", ["delaunay", "tree"])
def test_several_levels_and_popular_patterns(family, weights, monkeypatch):
    rooms = []
    monkeypatch.setattr(
        sweeping,
        "room_for",
        lambda *shape, make=sweeping.room_for: rooms.append(make(*shape)) or rooms[-1],
    )
    rng, weight = random.Random(1), None if weights == "hops" else "w"
    G = build(family, 2500, cls=nx.DiGraph, weights=weights, one_way=0.02)
    rows = naive.written_distances(G, weight, sources=rng.sample(list(G), 25))
    radii, values = radii_on_distances(rows, rng, 5), {node: rng.randint(0, 9) for node in G}
    for decay, r in (None, 20), ("linear", 100), (1 / min(filter(None, radii)), 60):
        options = {"values": values, "decay": decay}
        result = mf.ball_summary(G, radii, weight, r=r, threads=1, **options)
        assert result.report.method == "patterns"
        assert_figures(result, rows, values, decay)
        searched = mf.ball_summary(G, radii, weight, method="search", **options)
        assert np.array_equal(result.reached, searched.reached)
        np.testing.assert_allclose(result.harmonic_sum, searched.harmonic_sum, rtol=1e-9)
        np.testing.assert_allclose(result.total, searched.total, rtol=1e-9, atol=1e-9)
    assert any(room.first[-1] for room in rooms), "no pattern was sorted into buckets"
    assert any(room.moments.any() for room in rooms), "no series was used"


@each_method
@pytest.mark.parametrize("weights", ["int", "tenths"])
@pytest.mark.parametrize("penalties", [[math.inf], [10**9], [sys.maxsize], [10**7, 10**12]])
def test_closed_roads(method, weights, penalties):
    rng, G = random.Random(2), build("tree", 70, cls=nx.DiGraph, weights=weights, one_way=0.05)
    for *_, data in rng.sample(list(G.edges(data=True)), 12):
        data["w"] = rng.choice(penalties)
    for radii in [3], [1, 20, math.inf], [0.3, min(penalties[0], 10**9) + 2, 2.5e12]:
        for _ in range(3):
            assert check(G, "w", rng, method, 4, radii=radii).report.method == method


@each_method
def test_a_few_weights_that_are_too_small_for_fixed_point(method):
    G = build("grid", 80, weights="float")
    G[0, 0][0, 1]["w"] = 1e-14
    check(G, "w", random.Random(0), method, 5, radii=[1e-14, 9, math.inf])


@pytest.mark.parametrize(
    "draw", [lambda rng: 10 ** rng.uniform(-30, 30), lambda rng: rng.randint(1, 10**30)]
)
def test_weights_without_an_encoding_are_searched(draw):
    rng, G = random.Random(0), build("grid", 40)
    for *_, data in G.edges(data=True):
        data["w"] = draw(rng)
    radii = [G[0, 0][0, 1]["w"], 10**30, math.inf]
    assert "magnitudes" in check(G, "w", rng, "auto", 4, radii=radii).report.reason


@each_method
@pytest.mark.parametrize(
    ("lengths", "radius", "reached"),
    [
        ([0.1, 0.2], 0.3, 3),
        ([0.1, 0.2], math.nextafter(0.3, 0), 2),
        ([0.1, 0.7], 0.1 + 0.7, 2),
        ([0.1, 0.1 + 0.7], 0.1 + (0.1 + 0.7), 3),
        ([0.1234567, 0.7654321], 0.8888888, 3),
        ([0.1234567, 0.7654321], 0.8888887, 2),
        ([2**0.5, 2**0.5], 8**0.5, 3),
        ([np.float32(0.1), np.float32(0.2)], 0.3, 3),
        ([2**55, 1], 2**55, 2),
        ([1, 1], 1.999, 2),
        ([0, 0], 0, 3),
        ([1, math.inf], 1e308, 2),
        ([1, math.inf], math.inf, 3),
        ([1, 2], 10**400, 3),
        ([0.0, sys.maxsize], sys.maxsize, 3),
        ([0.0, 1e30], 1e30, 3),
        ([0.0, sys.float_info.max], math.inf, 3),
        ([84.4421851525048, 1e12], 84.4421851525048 + 1e12, 3),
        ([75.79544029403024, 1e12], 75.79544029403024 + 1e12, 3),
        ([1.5, 1e12], 1e12 + 1.4, 2),
    ],
)
def test_the_edge_of_a_ball(method, lengths, radius, reached):
    G = nx.DiGraph((u, u + 1, {"w": length}) for u, length in enumerate(lengths))
    assert mf.ball_summary(G, radius, "w", method=method, r=1).reached[0] == reached
    assert (
        mf.betweenness(G, "w", radius=radius, method=method, r=1).node_betweenness[1] == reached - 2
    )
    assert (mf.nearest(G, [2], "w", radius=radius).position[0, 0] == 0) == (
        reached == 3 and lengths[1] < math.inf
    )


@each_method
@pytest.mark.parametrize("large", [2**52 + 1, -(2**62) - 1, 10**40 + 1])
def test_integer_values_are_exact_at_any_size(method, large):
    G = nx.path_graph(30)
    values = {node: large * (node % 2) + node for node in G}
    result = mf.ball_summary(G, [0, 3], values=values, method=method, r=4)
    assert result.total.dtype != float
    assert_figures(result, naive.written_distances(G), values)


@each_method
def test_a_linear_decay_of_huge_values_at_huge_distances(method):
    G = nx.Graph([(0, 1, {"w": 1e60}), (1, 2, {"w": 1e60})])
    result = mf.ball_summary(G, 4e60, "w", values=[1e249] * 3, decay="linear", method=method)
    assert result.total == pytest.approx([2.25e249, 2.5e249, 2.25e249])


def test_shapes_types_and_the_forms_of_values():
    G = nx.path_graph("abc")
    nx.set_node_attributes(G, {"a": 5, "b": 0, "c": 2}, "jobs")
    for values in (
        "jobs",
        [5, 0, 2],
        np.array([5, 0, 2], np.uint8),
        Counter("aaaaacc"),
        defaultdict(int, a=5, c=2),
    ):
        total = mf.ball_summary(G, 1, values=values).total
        assert (total.tolist(), total.dtype) == ([5, 7, 2], np.int64)
    one = mf.ball_summary(mf.prepare(G), np.array(1))
    assert (one.total.tolist(), one.distance_sum.dtype) == ([2, 3, 2], np.int64)
    several = pickle.loads(pickle.dumps(mf.ball_summary(G, np.array([2, 0, 2]))))
    assert several.reached.tolist() == [[3, 3, 3], [1, 1, 1], [3, 3, 3]]
    assert mf.ball_summary(G, [1]).harmonic_sum.tolist() == [[1, 2, 1]]
    assert mf.ball_summary(G, 2, values="jobs", decay="linear").total.tolist() == [5, 3.5, 2]


@each_method
@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("n", [0, 1, 5])
def test_graphs_without_edges(method, cls, n):
    result = mf.ball_summary(nx.empty_graph(n, cls), [1, math.inf], "w", method=method)
    assert result.reached.tolist() == result.total.tolist() == [[1] * n] * 2
    assert result.distance_sum.tolist() == [[0] * n] * 2


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"radius": -1}, ValueError, "radius must be at least 0, not -1"),
        ({"radius": [1, math.nan]}, ValueError, "radius must be at least 0, not nan"),
        ({"radius": "5"}, TypeError, "radius must be a number, not '5'"),
        ({"radius": None}, TypeError, "radius must be a number, not None"),
        ({"radius": [[1, 2]]}, TypeError, r"radius must be a number, not \[1, 2\]"),
        ({"radius": []}, ValueError, "radius is an empty sequence"),
        ({"values": "jobs"}, ValueError, "values has no value for node 0"),
        ({"values": {0: 1, 1: "2", 2: 3}}, TypeError, "values of node 1 is the string '2'"),
        ({"values": [1, None, 1]}, TypeError, "values of node 1 is None"),
        ({"values": [1, 1, math.nan]}, ValueError, "values of node 2 is nan"),
        ({"values": [1, 1, 10**400]}, ValueError, "values of node 2 is 1000"),
        ({"values": [1, 2]}, ValueError, "one value for each of the 3 nodes"),
        ({"decay": "exponential"}, ValueError, "the rate of an exponential decay"),
        ({"values": {0: 1, 1: 1, 2: 1}.values()}, TypeError, "not a dict_values"),
        ({"values": len}, TypeError, "a mapping or an array, not a builtin"),
        ({"radius": np.timedelta64(5, "s")}, TypeError, "radius must be a number"),
        ({"decay": 10**400}, ValueError, "a finite number"),
        ({"decay": -0.1}, ValueError, "not -0.1"),
        ({"decay": True}, TypeError, "not True"),
        ({"direction": "up"}, ValueError, "direction"),
        ({"weight": lambda u, v, data: -1}, mf.UnsupportedWeightError, "negative"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        mf.ball_summary(nx.path_graph(3), **{"radius": 1} | arguments)


def test_auto_searches_small_balls_and_sweeps_large_ones():
    G = build("grid", 2500, weights="int")
    assert mf.ball_summary(G, 20, "w").report.reason == "the balls are small"
    large = mf.ball_summary(G, [20, 150], "w")
    assert large.report.method == "patterns"
    near = mf.ball_summary(G, 20, "w", method="patterns", r=100)
    everything = mf.ball_summary(G, math.inf, "w", r=100)
    assert sum(near.report.patterns) < sum(everything.report.patterns) / 4
    assert np.array_equal(everything.distance_sum, mf.distance_summary(G, "w").distance_sum)
    G[0, 0][0, 1]["w"] = G[0, 0][1, 0]["w"] = 21
    assert mf.ball_summary(G, 20, "w").reached[list(G).index((0, 0))] == 1


@each_method
def test_another_process_gives_the_same(method):
    G = build("grid", 600, weights="int")
    expected = mf.ball_summary(G, [30, 90], "w", method=method, r=40)
    with CountingProcesses(1) as pool:
        found = mf.ball_summary(G, [30, 90], "w", method=method, r=40, executor=pool)
    assert (pool.finished, found.report.method) == (1, method)
    assert np.array_equal(found.distance_sum, expected.distance_sum)


@pytest.mark.parametrize("method", ["patterns", "search"])
def test_the_memory_limit_is_kept(method):
    G, radii, limit = mf.prepare(nx.grid_2d_graph(70, 70)), range(5, 45, 2), 45e6
    mf.ball_summary(G, 5, method=method)
    with nx.config.backends.minorfree(memory_limit=limit):
        _, peak = traced(mf.ball_summary, G, radii, method=method)
        assert peak < limit
        with pytest.raises(mf.MemoryLimitError):
            mf.ball_summary(G, range(1000), method=method)


def test_sampled_sources_of_road_ny():
    G, rng = real_graph("road_ny"), random.Random(0)
    result = mf.ball_summary(G, [10_000, 100_000], "weight")
    assert result.report.method == "patterns"
    rows = {
        v: nx.single_source_dijkstra_path_length(G, v, 100_000) for v in rng.sample(list(G), 20)
    }
    assert_figures(result, rows, dict.fromkeys(G, 1))


@each_method
@pytest.mark.parametrize("radius", [150, 600])
def test_the_local_closeness_of_momepy(method, radius):
    momepy, ox = pytest.importorskip("momepy"), pytest.importorskip("osmnx")
    G = ox.convert.to_undirected(ox.load_graphml(data_file("osmnx_piedmont.graphml")))
    options = {"radius": radius, "distance": "length", "weight": "length", "verbose": False}
    expected = dict(momepy.closeness_centrality(G, **options).nodes(data="closeness"))
    ball = mf.ball_summary(G, radius, "length", method=method, r=20)
    others = ball.reached - 1
    closeness = others**2 / (len(G) - 1) / np.where(others, ball.distance_sum, 1)
    np.testing.assert_allclose(closeness, list(expected.values()), rtol=1e-9)


@each_method
@pytest.mark.parametrize("decay", [None, "linear", 0.5])
def test_values_of_very_different_sizes(method, decay):
    values = [1e200, 1e-150, -1e-300, 3.0] * 10
    found = mf.ball_summary(nx.empty_graph(40), 1, values=values, decay=decay, method=method, r=4)
    assert found.total.tolist() == values
