import math
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from tests import naive
from tests.closures import closed
from tests.graphs import build, graphs
from tests.measures.betweenness.checks import assert_close, assert_is_exact, each_method
from tests.measures.test_apexes import radii, with_apexes
from tests.radii import balls, radii_on_distances


@pytest.mark.parametrize("method", ["patterns", "search"])
@given(graphs(max_nodes=35), st.integers(1, 8), st.integers(0, 10**6))
def test_a_pair_counts_less_with_its_distance(method, case, r, seed):
    (G, weight), rng = case, random.Random(seed)
    rows = naive.written_distances(G, weight)
    longest = max(max(row.values()) for row in rows.values())
    decay = rng.choice([0.5, 20, 200]) / float(longest or 1)
    radius = rng.choice([math.inf, *radii_on_distances(rows, rng, longest < 2**50)])
    homes = {node: rng.choice([0, 1, 2.5]) for node in G}
    options = {"source_weight": homes, "target_weight": homes, "method": method, "r": r}
    result = mf.betweenness(G, weight, radius=radius, decay=decay, **options)
    assert result.report.method == method
    assert_is_exact(result, G, weight, homes, homes, pairs=balls(rows, radius), decay=decay)


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("weights", ["zeros", "float"])
def test_several_levels(cls, weights):
    G = build("delaunay", 1500, cls=cls, weights=weights, one_way=0.1)
    found, expected = (
        mf.betweenness(G, "w", decay=0.3, method=how, r=20) for how in ("patterns", "search")
    )
    assert_close(found.node_betweenness, expected.node_betweenness)
    assert_close(found.edge_betweenness, expected.edge_betweenness)


@each_method
@pytest.mark.parametrize("kinds", [["inf"], ["10**12"], ["1e9", "plus 1e12"]])
@pytest.mark.parametrize("decay", [0.1, 1e-11])
def test_closed_roads_count_with_their_weights(method, kinds, decay):
    G = closed(kinds, nx.DiGraph, "int", n=36)
    assert_is_exact(mf.betweenness(G, "w", decay=decay, method=method, r=4), G, "w", decay=decay)


def test_weights_of_any_magnitude():
    G, rng = build("grid", 25), random.Random(0)
    nx.set_edge_attributes(G, {edge: 10 ** rng.uniform(-40, 40) for edge in G.edges}, "w")
    result = mf.betweenness(G, "w", decay=1e-3, r=4)
    assert "magnitudes" in result.report.reason
    assert_is_exact(result, G, "w", decay=1e-3)


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_within_a_radius_of_an_apex(cls):
    G = with_apexes("int", cls)
    found, expected = (
        mf.betweenness(G, "w", radius=radii(G), decay=0.05, method=how, r=30)
        for how in ("patterns", "search")
    )
    assert_close(found.node_betweenness, expected.node_betweenness)
    assert_close(found.edge_betweenness, expected.edge_betweenness)


def test_a_decay_leaves_the_kept_result_alone():
    G = nx.path_graph(3)
    for decay, middle in (None, 1), (math.log(2), 0.25), (0, 1), (1e308, 0):
        assert mf.betweenness(G, decay=decay).node_betweenness[1] == pytest.approx(middle)
    for bad in "linear", -1, math.nan:
        with pytest.raises(ValueError, match="decay must be None, or the rate"):
            mf.betweenness(G, decay=bad)
