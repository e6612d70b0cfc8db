import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.distance.hops import building
from tests import naive
from tests.graphs import build, graphs, real_graph
from tests.oracles.checks import assert_exact, oracle_by, rows_of

both = pytest.mark.parametrize("method", ["patterns", "balls"])


@both
@given(case=graphs(max_nodes=90, weights=["hops"]), r=st.integers(1, 30))
def test_distances_and_paths(method, case, r):
    assert_exact(oracle_by(method, *case, r=r), *case)


def one_way_streets(n=400):
    """Detours make the distances to a boundary lie far apart."""
    return build("grid", n, cls=nx.DiGraph, one_way=0.85)


def all_probes(oracle, n):
    return oracle._index.counted(*np.indices((n, n), np.int32).reshape(2, -1))[1]


@both
def test_general_digraphs_take_several_pivots_and_few_probes(method):
    G = one_way_streets()
    oracle = oracle_by(method, G, None, r=20)
    counts = oracle.report.counts
    boundary = Division(separator_tree(metric_of(G).topology, 20), 20).boundary_sizes.max()
    assert counts["pivots"] > 1.2 * counts["entries"]
    assert counts["patterns"] < counts["pivots"]
    assert 0 < counts["replacements"] <= 3 * boundary * counts["entries"]
    assert 2 <= all_probes(oracle, len(G)).max() <= 1 + math.log2(boundary)
    assert_exact(oracle, G, None, step=5)


def test_exactly_the_distinct_balls_are_stored():
    G, r = one_way_streets(150), 12
    metric, distance = metric_of(G), naive.distances(G)
    tree = separator_tree(metric.topology, r)
    division, expected = Division(tree, r), 0
    for cell in division.cells:
        piece = division.piece(cell)
        boundary = [metric.nodes[node] for node in tree.order[piece.boundary]]
        interior = [metric.nodes[node] for node in tree.order[piece.start : piece.stop]]
        balls = {
            frozenset(v for v in boundary + interior if distance[u].get(v, math.inf) <= radius)
            for u in G.nodes - interior
            for radius in {distance[u][b] for b in boundary if b in distance[u]}
        }
        expected += len(balls)
    assert mf.DistanceOracle(G, method="balls", r=r).report.counts["balls"] == expected


def test_patterns_of_a_piece_do_not_grow_with_the_graph():
    def patterns_a_piece(side):
        counts = mf.DistanceOracle(
            nx.grid_2d_graph(side, side), method="patterns", r=30
        ).report.counts
        return counts["patterns"] / counts["pieces"]

    assert patterns_a_piece(60) < 2 * patterns_a_piece(20)  # with nine times the sources


def test_the_clamp_is_the_least_that_is_exact(monkeypatch):
    """The paper's r bounds a piece's nodes, and so is enough. The longest distance is not."""
    G, least = one_way_streets(100), building._clamp
    expected = rows_of(G, None, G)

    def is_exact(clamp):
        monkeypatch.setattr(building, "_clamp", clamp)
        return oracle_by("patterns", G, None, r=4).matrix(G, G).tolist() == expected

    assert is_exact(lambda onward: onward.shape[1])
    assert is_exact(least)
    assert not is_exact(lambda onward: max(1, least(onward) - 1))


@both
def test_paths_within_a_piece_may_be_longer_than_any_distance(method):
    G = nx.wheel_graph(400)
    assert_exact(oracle_by(method, G, None, r=200), G, None, step=40)


def test_distances_beyond_sixteen_bits():
    G = nx.cycle_graph(20_000, nx.DiGraph)
    oracle = oracle_by("patterns", G, None, r=500)
    assert oracle.distances([0, 1, 9000], [19_999, 0, 100]).tolist() == [19_999, 19_999, 11_100]


@pytest.mark.parametrize(
    ("method", "name"), [("patterns", "mesh_bunny"), ("balls", "power_western_us")]
)
def test_real_graphs(method, name):
    G = real_graph(name)
    assert_exact(oracle_by(method, G, None), G, None, step=len(G) // 4)
