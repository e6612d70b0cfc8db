"""Oracles on closed roads, and on floats of both signs beside huge ones."""

import itertools
import math
import pickle
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.core import storage
from nx_minorfree.oracles.core.record import Record
from tests.backend.compare import weighted
from tests.closures import CLOSURES, IRREGULAR, MAX, MIXTURES, closed
from tests.graphs import CLASSES
from tests.oracles.checks import oracle_by, rows_of
from tests.oracles.core.test_storage import town

FIXTURES = Path(__file__).parents[2] / "fixtures"
REGULAR = [(kind,) for kind in CLOSURES] + MIXTURES
each_kind = pytest.mark.parametrize("kinds", REGULAR, ids="+".join)
each_type = pytest.mark.parametrize("weights", ["int", "float"])


def assert_right(oracle, G, expected=None, noise=0):
    """All distances, and the paths from a few sources."""
    nodes, expected = list(G), expected or rows_of(G, "w", G)
    floats = any(isinstance(length, float) for *_, length in G.edges(data="w"))

    def same(found, right):
        if floats:
            found, right = np.array(found, float), np.array(right, float)
            np.testing.assert_allclose(found, right, rtol=2e-10, atol=noise)
        else:
            assert np.array(found, object).tolist() == right

    same(oracle.matrix(nodes, nodes), expected)
    for u, row in list(zip(nodes, expected, strict=True))[::9]:
        same([oracle.distance(u, v) for v in nodes], row)
        same(oracle.distances([u] * len(nodes), nodes), row)
        for v, distance in zip(nodes, row, strict=True):
            if nx.has_path(G, u, v):
                path = oracle.path(u, v)
                assert (path[0], path[-1]) == (u, v)
                same(nx.path_weight(G, path, "w"), distance)
            else:
                with pytest.raises(nx.NetworkXNoPath):
                    oracle.path(u, v)


def reloaded(oracle, tmp_path):
    oracle.save(tmp_path / "oracle")
    return mf.load(tmp_path / "oracle")


def version(oracle, tmp_path):
    oracle.save(tmp_path / "oracle")
    return (tmp_path / "oracle").read_bytes()[8]


@each_kind
@each_type
@pytest.mark.parametrize("method", ["labels", "fredman", "search"])
def test_exact_distances_and_paths(kinds, weights, method, tmp_path):
    turn = REGULAR.index(kinds) + len(weights)
    G = closed(kinds, CLASSES[turn % 4], weights, n=40, seed=turn)
    G.add_node("island")
    assert_right(reloaded(oracle_by(method, G, "w", r=6), tmp_path), G)


@each_type
@pytest.mark.parametrize("kind", IRREGULAR)
@pytest.mark.parametrize("also", [(), ("inf",)])
def test_irregular_weights(kind, also, weights, tmp_path):
    G = closed([kind, *also], nx.DiGraph, weights, n=40)
    G.add_node("island")
    oracle = reloaded(mf.DistanceOracle(G, "w"), tmp_path)
    assert_right(pickle.loads(pickle.dumps(oracle)), G)


def test_only_a_search_adds_irregular_ints_beyond_64_bits():
    G = chain([2**61] * 3)
    assert mf.DistanceOracle(G, "w").distance(0, 3) == 3 * 2**61
    with pytest.raises(mf.UnsupportedWeightError, match="overflow; use method='auto'"):
        mf.DistanceOracle(G, "w", method="labels")


@each_kind
@each_type
def test_negative_weights_beside_closed_roads(kinds, weights, tmp_path):
    G = closed(kinds, nx.DiGraph, weights, n=40)
    # Beside a huge float, NetworkX's rounding would make cycles negative.
    lengths = dict(nx.all_pairs_dijkstra_path_length(G, weight="w"))
    expected = [[lengths[u][v] + 15 * (u[0] - v[0]) for v in G] for u in G]
    for (x, _), (other, _), data in G.edges(data=True):
        data["w"] += 15 * (x - other)
    oracle = reloaded(mf.DistanceOracle(G, "w"), tmp_path)
    assert_right(oracle, G, expected, noise=1e-9)
    assert oracle.report.method == "labels" or kinds in MIXTURES


@each_kind
@pytest.mark.parametrize(("method", "weights"), [("bounded", "float"), ("unbounded", "int")])
def test_estimates(kinds, method, weights, tmp_path):
    G = closed(kinds, nx.DiGraph, weights, n=40, seed=1)
    oracle = reloaded(mf.ApproximateDistanceOracle(G, "w", method=method, r=8), tmp_path)
    found = oracle.matrix(G, G).tolist()
    assert found[0] == [oracle.distance(next(iter(G)), v) for v in G]
    flat = itertools.chain.from_iterable
    for estimate, distance in zip(flat(found), flat(rows_of(G, "w", G)), strict=True):
        assert distance <= estimate <= 1.1 * distance
        assert (estimate == math.inf) == (distance == math.inf)


@pytest.mark.parametrize("light", [1, 0.5])
@pytest.mark.parametrize("weight", ["w", lambda u, v, data: data["w"]])
def test_bottlenecks_of_a_prepared_graph(light, weight):
    lengths = [light, sys.maxsize, sys.maxsize + 1]
    G = mf.prepare(weighted(zip(range(3), range(1, 4), lengths, strict=True)), weight)
    assert mf.BottleneckOracle(G, weight).matrix([0], [1, 2, 3]).tolist() == [lengths]


def closed_town(length, *closures):
    """The fixtures hold it, so it must never change."""
    G = town(length)
    for place, closure in enumerate(closures):
        G.add_edge((place, 1), place, w=closure)
        G.add_edge(place, (place, 2), w=closure)
    return G


STORED = {
    "tolls-float": closed_town(lambda x, y: 0.5 + x, 1e9, MAX, math.inf),
    "tolls-int": closed_town(lambda x, y: 1 + x, 10**9, sys.maxsize),
    "wide": closed_town(lambda x, y: 7 ** (20 + 3 * x + y)),
}


@pytest.mark.parametrize("name", STORED)
def test_files_with_closed_roads_keep_opening(name, tmp_path):
    assert_right(mf.load(FIXTURES / f"v2-{name}.mfo"), STORED[name])
    assert version(mf.DistanceOracle(STORED[name], "w"), tmp_path) == 2


def test_a_closed_road_that_no_path_needs_leaves_the_file_at_version_1(tmp_path):
    G = town(lambda x, y: 1 + x)
    G.add_edge((1, 1), (2, 2), w=sys.maxsize)
    assert version(mf.DistanceOracle(G, "w"), tmp_path) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"radices": [2**40, 2]},
        {"radices": [0, 2]},
        {"radices": [2]},
        {"penalties": ["twelve", "0x1"]},
        {"penalties": [None, "0x1"]},
        {"penalties": ["-0x1", "0x1"]},
        {"toll unit": 0},
    ],
    ids=str,
)
def test_a_crafted_list_of_penalties_is_refused(change, tmp_path):
    kind, record = storage.read_record(FIXTURES / "v2-tolls-int.mfo")
    storage.write_record(tmp_path / "bad", kind, Record(record.arrays, record.attributes | change))
    with pytest.raises(mf.OracleFileError, match="damaged"):
        mf.load(tmp_path / "bad")


def chain(lengths):
    return weighted(((node, node + 1, length) for node, length in enumerate(lengths)), nx.DiGraph)


@pytest.mark.parametrize("small", [-3.0, -math.pi, -3e-12])
@pytest.mark.parametrize("huge", [[1e12 + 0.1, 1e18], [1e18] * 5, [math.inf, MAX], [1e300]])
def test_a_huge_weight_does_not_swallow_a_negative_one(small, huge):
    G = chain([small, *huge])
    assert mf.DistanceOracle(G, "w").distance(0, 1) == pytest.approx(small, rel=1e-12, abs=0)
    assert_right(mf.DistanceOracle(G, "w"), G)
    G.add_edge(1, 0, w=-small / 2)
    with pytest.raises(nx.NetworkXUnbounded):
        mf.DistanceOracle(G, "w")


def test_signed_floats_beside_a_huge_one_in_a_graph_of_many_pieces():
    G = chain([-3.0, 1e12 + 0.1, 1e18])
    G.add_edges_from(nx.grid_2d_graph(20, 20).to_directed().edges, w=0.5)
    G.add_edge((0, 0), 0, w=0.25)
    oracle = mf.DistanceOracle(G, "w")
    assert oracle.report.method == "labels"
    assert oracle.matrix([0, (19, 19)], [1]).tolist() == [[-3.0], [16.25]]


def test_a_weight_that_a_huge_negative_one_would_swallow_is_refused():
    with pytest.raises(mf.UnsupportedWeightError, match="too widely"):
        mf.DistanceOracle(chain([-3.0, -1e18 - 128, 1e18]), "w")


def test_a_negative_loop_is_seen_however_small():
    G = chain([math.pi] * 50)
    G.add_edge(3, 3, w=0.3 - 0.1 - 0.2)
    with pytest.raises(nx.NetworkXUnbounded, match=r"\(3, 3\)"):
        mf.DistanceOracle(G, "w")
