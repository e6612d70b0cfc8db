"""Floats that were computed tie as the exact fractions behind them do."""

import math
import random
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.lengths.ties import tie_encoding
from tests.graphs import build, graphs
from tests.measures.betweenness.checks import assert_close, assert_is_networkx, each_method

SPEEDS = 30, 35, 50, 70


def travel_time(rng):
    """In seconds, exactly and as OSMnx computes it."""
    metres, speed = rng.choice([50, 100, 150]), rng.choice(SPEEDS)
    return Fraction(metres * 18, speed * 5), metres / 1000 / (speed / 3600)


def reciprocal(rng):
    count = rng.choice([1, 2, 3, 4, 6, 7, 12])
    return Fraction(1, count), 1 / count


def with_zeros(rng):
    return (Fraction(0), 0.0) if rng.random() < 0.2 else reciprocal(rng)


def weigh(G, draw, rng, unit=1.0):
    """Floats under "w", and under "exact" integers in the same proportions. A zero is tiny."""
    for *_, data in G.edges(data=True):
        exact, rounded = draw(rng)
        data.update(w=rounded * unit, exact=int(exact * 2100 * 10**4) or 1)
    return G


@each_method
@given(
    graphs(max_nodes=90, weights=["hops"]),
    st.sampled_from([travel_time, reciprocal, with_zeros]),
    st.sampled_from([1, 1e-200, 1e9, 1e17, 1e200, math.pi]),
    st.integers(1, 12),
)
def test_quotients_give_what_fractions_give(method, case, draw, unit, r):
    G = weigh(case[0], draw, random.Random(r), unit)
    result = mf.betweenness(G, "w", method=method, r=r)
    assert result.report.method == method
    assert_is_networkx(result, G, "exact")


@each_method
@pytest.mark.parametrize("radius", [None, Fraction(126), Fraction(252)])
@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
def test_a_town_of_equal_blocks_through_several_levels(method, cls, radius):
    G = weigh(build("grid", 1600, cls=cls, one_way=0.1), travel_time, random.Random(0))
    whole = radius and radius * 2100 * 10**4
    expected = mf.betweenness(G, "exact", radius=whole, method="search")
    result = mf.betweenness(G, "w", radius=radius, method=method, r=20, threads=1)
    assert tie_encoding(metric_of(G, "w")).tolerance > 0
    assert_close(result.node_betweenness, expected.node_betweenness)
    assert_close(result.edge_betweenness, expected.edge_betweenness)


@each_method
def test_long_tied_paths_whose_rounding_adds_up(method):
    G = nx.DiGraph()
    nx.add_path(G, ["start", *range(5999), "end"], w=1 / 3)
    nx.add_path(G, ["start", *range(-1, -14000, -1), "end"], w=1 / 7)
    only = {end: np.array([node == end for node in G]) for end in ("start", "end")}
    pairs = {"source_weight": only["start"], "target_weight": only["end"]}
    assert set(mf.betweenness(G, "w", method=method, **pairs).edge_betweenness) == {0.5}


@each_method
@pytest.mark.parametrize("closure", [math.inf, 1e12])
def test_quotients_beside_closed_roads(method, closure):
    G = weigh(build("grid", 100), reciprocal, random.Random(0))
    for *_, data in G.edges([(3, 3), (7, 2)], data=True):
        data.update(w=closure, exact=10**13)
    assert_is_networkx(mf.betweenness(G, "w", method=method, r=4), G, "exact")


@each_method
@pytest.mark.parametrize("penalty", [1e5, 1e6, 1e9, 1e12])
@pytest.mark.parametrize(
    ("draw", "unit"), [(travel_time, 1), (reciprocal, 1), (reciprocal, math.pi)]
)
def test_quotients_to_which_a_penalty_was_added(method, draw, unit, penalty):
    G = weigh(build("grid", 256), draw, random.Random(0), unit)
    for (_, first), (_, second), data in G.edges(data=True):
        if {first, second} == {7, 8}:
            data.update(w=data["w"] + penalty, exact=data["exact"] + 10**13)
    assert tie_encoding(metric_of(G, "w")).codec.penalties
    assert_is_networkx(mf.betweenness(G, "w", method=method, r=10), G, "exact")


@pytest.mark.parametrize("penalty", [1e5, 1e6, 1e9, 1e12, 1e6 / 3])
@pytest.mark.parametrize("ordinary", [1.0, 1 / 7])
@pytest.mark.parametrize(
    "parts", [(1 / 3, 1 / 3, 2 / 3, 0), (0.1, 0.2, 0.3, 0), (1 / 3, 1 / 6, 0.25, 0.25)]
)
def test_closed_roads_whose_quotients_no_open_road_has(penalty, ordinary, parts):
    G = nx.Graph([(2, 4, {"w": ordinary})])
    edges = zip([0, 1, 0, 3], [1, 2, 3, 2], penalty + np.array(parts), strict=True)
    G.add_weighted_edges_from(edges, "w")
    only = {"source_weight": Counter([0]), "target_weight": Counter([4])}
    found = mf.betweenness(G, "w", **only)
    through = dict(zip(found.nodes, found.node_betweenness, strict=True))
    assert through[1] == through[3] == through[2] / 2 > 0


def test_quotients_beside_huge_weights_that_share_no_penalty():
    G = weigh(build("grid", 100), reciprocal, random.Random(0))
    for place, huge in enumerate([1e40, 1.7e41, 2.3e42, 3.1e43, 4.7e44, 5.3e45, 6.1e46, 7.9e47]):
        G.add_edge((place, 0), place, w=huge, exact=1)
    assert tie_encoding(metric_of(G, "w")) is None
    assert_is_networkx(mf.betweenness(G, "w"), G, "exact")


@each_method
@pytest.mark.parametrize("share", [0.01, 0.3])
@pytest.mark.parametrize("tiny", [[sys.float_info.epsilon], [5e-324, 1e-30, 3e-18, 0]])
def test_tiny_weights_keep_the_engine_and_count_as_zeros(method, tiny, share):
    rng = random.Random(0)
    G = weigh(build("grid", 400), reciprocal, rng)
    edges = list(G.edges(data=True))
    for *_, data in [*G.edges((5, 5), data=True), *rng.sample(edges, int(share * len(edges)))]:
        data.update(w=rng.choice(tiny), exact=1)
    assert tie_encoding(metric_of(G, "w")) is not None
    assert_is_networkx(mf.betweenness(G, "w", method=method, r=10), G, "exact")


@each_method
@pytest.mark.parametrize("noise", [1e-15, 1e-14, 1e-13, 1e-12])
def test_no_flow_is_lost_where_paths_differ_by_about_the_tolerance(method, noise):
    rng, G = random.Random(0), nx.grid_2d_graph(20, 20).to_directed()
    nx.set_edge_attributes(G, {edge: 1 + noise * rng.random() for edge in G.edges}, "w")
    result = mf.betweenness(G, "w", method=method, r=10)
    hops = nx.wiener_index(G, backend="minorfree")
    assert result.edge_betweenness.sum() == pytest.approx(hops, rel=1e-12)
    assert result.node_betweenness.sum() == pytest.approx(hops - 400 * 399, rel=1e-12)


@pytest.mark.parametrize("weights", ["hops", "large int", "zeros", "tenths"])
def test_integers_and_short_decimals_have_no_tolerance(weights):
    encoding = tie_encoding(metric_of(build("grid", 100, weights=weights), "w"))
    assert (encoding.tolerance, encoding.length.dtype) == (0, np.int32)


def test_whole_floats_are_told_apart_like_integers():
    G = nx.Graph([(0, 1, {"w": 1e15}), (1, 2, {"w": 1e15}), (0, 2, {"w": 2e15 + 1})])
    assert mf.betweenness(G, "w").node_betweenness.tolist() == [0, 1, 0]
