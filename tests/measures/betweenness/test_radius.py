import math
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from tests import naive
from tests.graphs import WEIGHTS, build, graphs, real_graph
from tests.measures.betweenness.checks import assert_close, assert_is_exact, each_method
from tests.radii import balls, radii_on_distances

NARROW = [kind for kind in WEIGHTS if kind != "huge int"]


@each_method
@given(graphs(max_nodes=40, weights=NARROW), st.integers(1, 8), st.integers(0, 10**6))
def test_only_near_pairs_count(method, case, r, seed):
    (G, weight), rng = case, random.Random(seed)
    rows = naive.written_distances(G, weight)
    [radius] = radii_on_distances(rows, rng, 1)
    homes = {node: rng.choice([0, 1, 2.5]) for node in G}
    jobs = rng.choice([homes, {node: rng.choice([0, 1, 9]) for node in G}])
    options = {"source_weight": homes, "target_weight": jobs, "method": method, "r": r}
    result = mf.betweenness(G, weight, radius=radius, **options)
    assert result.report.method == method
    assert_is_exact(result, G, weight, homes, jobs, pairs=balls(rows, radius))


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("family", ["delaunay", "tree"])
def test_several_levels_drop_far_sources_and_merge_near_ones(family, cls):
    G = build(family, 1500, cls=cls, weights="ties", one_way=0.03)
    middle = int(sorted(mf.distance_summary(G, "w").eccentricity)[-750])
    swept = {}
    for radius in middle // 6, 2 * middle // 3, middle:
        expected = mf.betweenness(G, "w", radius=radius, method="search")
        for method in "patterns", "sweep":
            result = mf.betweenness(G, "w", radius=radius, method=method, r=20, threads=1)
            assert_close(result.node_betweenness, expected.node_betweenness, 1e-12)
            assert_close(result.edge_betweenness, expected.edge_betweenness, 1e-12)
            swept[method, radius] = sum(result.report.patterns)
    assert swept["sweep", middle // 6] < swept["sweep", middle] / 2
    assert swept["patterns", middle] < 0.8 * swept["sweep", middle]


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize("heavy", [[math.inf], [10**9], [10**25, 3**50 + 1, 7**29]])
def test_closed_roads_and_weights_without_an_encoding(method, heavy):
    rng, G = random.Random(1), build("tree", 30, weights="zeros")
    for *_, data in rng.sample(list(G.edges(data=True)), 6):
        data["w"] = rng.choice(heavy)
    rows = naive.written_distances(G, "w")
    for radius in 2, min(heavy[0], 10**30), min(heavy[0], 10**30) + 3:
        result = mf.betweenness(G, "w", radius=radius, method=method, r=3)
        assert_is_exact(result, G, "w", pairs=balls(rows, radius))


def test_a_radius_leaves_the_kept_result_alone():
    G = nx.path_graph(4)
    for radius, middle in (None, 2), (2, 1), (None, 2), (1, 0):
        assert mf.betweenness(G, radius=radius).node_betweenness[1] == middle
    with pytest.raises(ValueError, match="radius must be at least 0, not -2"):
        mf.betweenness(G, radius=-2)
    with pytest.raises(TypeError, match="radius must be a number, not '2'"):
        mf.betweenness(G, radius=[1, "2"])


def test_a_sequence_of_radii_gets_a_row_each():
    G, radii = build("grid", 400, cls=nx.MultiGraph, weights="ties"), [9, 2.5, math.inf, 9]
    result = mf.betweenness(G, "w", radius=radii, decay=0.1, r=20)
    for row, radius in enumerate(radii):
        alone = mf.betweenness(G, "w", radius=radius, decay=0.1, method="search")
        assert_close(result.node_betweenness[row], alone.node_betweenness)
        assert_close(result.edge_betweenness[row], alone.edge_betweenness)
    pytest.importorskip("pandas")
    for frame in result.to_pandas():
        assert list(frame) == ["betweenness_9", "betweenness_2.5", "betweenness_inf"]


def test_the_cutoff_of_igraph():
    igraph, G = pytest.importorskip("igraph"), real_graph("power_western_us")
    graph = igraph.Graph(len(G), list(G.edges))
    for radius, method in (3, "search"), (12, "patterns"):
        result = mf.betweenness(G, radius=radius)
        assert result.report.method == method
        assert_close(result.node_betweenness, graph.betweenness(cutoff=radius))
        assert_close(result.edge_betweenness, graph.edge_betweenness(cutoff=radius))
