import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.core import costs
from nx_minorfree.oracles.thresholds.building import history_builder
from nx_minorfree.oracles.thresholds.ranks import ranked_graph
from tests.graphs import build, graphs

METHODS = ["labels", "patterns", "search"]


def oracle_by(method, G, weight="w", **options):
    with pytest.MonkeyPatch.context() as patch:
        if method == "search":
            patch.setattr(costs, "has_small_separators", lambda *_, **__: False)
        oracle = mf.BottleneckOracle(G, weight, method=method.replace("search", "auto"), **options)
    assert oracle.report.method == method
    return oracle


def naive(G, weight, widest=False):
    """Add arcs from the best to the worst, and note the one that first joins each pair."""
    number = {node: position for position, node in enumerate(G)}
    arcs = [(data.get(weight, 1), u, v) for u, v, data in G.to_directed().edges(data=True)]
    joined = np.eye(len(G), dtype=bool)
    found = np.where(joined != widest, -math.inf, math.inf).astype(object)
    for value, u, v in sorted(arcs, key=lambda arc: arc[0], reverse=widest):
        new = np.outer(joined[:, number[u]], joined[number[v]]) & ~joined
        found[new] = value
        joined |= new
    return found.tolist()


def assert_answers(oracle, G, expected):
    nodes = list(G)
    assert oracle.matrix(nodes, nodes).tolist() == expected
    for row, u in enumerate(nodes):
        column = (7 * row + 3) % len(nodes)
        assert oracle.distance(u, nodes[column]) == expected[row][column]


@pytest.mark.parametrize("method", METHODS)
@given(graphs(max_nodes=80), st.booleans(), st.integers(1, 20))
def test_all_pairs_match_the_reference(method, case, widest, r):
    G, weight = case
    oracle = oracle_by(method, G, weight, widest=widest, r=r)
    assert_answers(oracle, G, naive(G, weight, widest))


def test_boundaries_longer_than_a_word():
    G = build("small world", 330, cls=nx.DiGraph, weights="large int")
    oracle = oracle_by("patterns", G, r=200)
    assert oracle.report.counts["longest chain"] > 8
    assert max(separator_tree(metric_of(G).topology).boundary_size[:2]) > 64
    assert_answers(oracle, G, naive(G, "w"))


ODD_WEIGHTS = {
    "negative": [-3, -1, 0, 2],
    "infinite": [-math.inf, -0.5, 0.1, math.inf],
    "mixed": [1, 0.1, -2, 2**53],
    "beyond float": [2**53 + 1, 2**53, -(2**63), 2**63 - 1],
    "beyond int64": [2**63, 2**63 + 1, -1],
    "huge": [10**5000, 10**5000 + 1, -(2**64), 1e300],
    "exact": [Fraction(1, 3), 1 / 3, Fraction(-7, 2), Decimal("0.1"), 0.1],
}


@pytest.mark.parametrize("widest", [False, True])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ODD_WEIGHTS)
def test_any_real_weights_come_back_as_they_are(kind, method, widest, tmp_path):
    G, rng = build("grid", 36, cls=nx.MultiDiGraph), random.Random(0)
    for *_, data in G.edges(data=True):
        data["w"] = rng.choice(ODD_WEIGHTS[kind])
    oracle, expected = oracle_by(method, G, widest=widest, r=4), naive(G, "w", widest)
    oracle.save(tmp_path / "file")
    for version in oracle, mf.load(tmp_path / "file"), pickle.loads(pickle.dumps(oracle)):
        assert_answers(version, G, expected)
        found = [type(version.distance(u, v)) for u in G for v in G]
        assert found == [type(value) for row in expected for value in row]


def test_numpy_weights_are_compared_exactly():
    third = np.longdouble(1) / 3
    values = [third, np.float32(2**24), np.int32(2**24 + 1), np.uint64(2**64 - 1)]
    G = nx.DiGraph((u, u + 1, {"w": value}) for u, value in enumerate(values))
    expected = [Fraction(*third.as_integer_ratio()), 2**24, 2**24 + 1, 2**64 - 1]
    assert mf.BottleneckOracle(G, "w").matrix([0], [1, 2, 3, 4]).tolist() == [expected]


@pytest.mark.parametrize("widest", [False, True])
@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("weights", ["int", "mixed"])
def test_prepared_graphs(weights, cls, widest):
    G = build("grid", 30, cls=cls, weights=weights)
    prepared = mf.prepare(G, "w")
    assert_answers(mf.BottleneckOracle(prepared, "w", widest=widest), G, naive(G, "w", widest))
    with pytest.raises(ValueError, match="prepared with weight='w'"):
        mf.BottleneckOracle(prepared)


@pytest.mark.parametrize("method", METHODS)
def test_a_function_may_hide_an_arc_or_weigh_directions_apart(method):
    def weight(u, v, data):
        return None if (u, v) == (2, 1) else 10 * u + v

    expected = [[-math.inf, 1, 12], [10, -math.inf, 12], [math.inf, math.inf, -math.inf]]
    for G in nx.path_graph(3), mf.prepare(nx.path_graph(3), weight):
        assert_answers(oracle_by(method, G, weight, r=1), G, expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [0, 1, 30])
def test_graphs_without_edges(n, method):
    G = nx.empty_graph(n)
    for weight in "w", None:
        assert_answers(oracle_by(method, G, weight), G, naive(G, weight))


def test_chains_are_the_history_of_the_decremental_structure():
    G = build("delaunay", 70, cls=nx.DiGraph, weights="int")
    oracle, structure = oracle_by("patterns", G, r=8), mf.DecrementalReachability(G, r=8)
    division = Division(separator_tree(metric_of(G).topology, 8), 8)
    builder = history_builder(division, ranked_graph(G, "w", False)[0], "", "")
    chains, n = oracle._index.chains, len(G)
    nodes = np.array(list(G))[division.tree.order]
    boundaries, set_in_row = [], []
    for piece in map(division.piece, division.cells):
        boundaries.append(nodes[piece.boundary].tolist())
        words = builder.chains(piece).sets[:, 0].tolist()
        sets = [{v for bit, v in enumerate(boundaries[-1]) if word >> bit & 1} for word in words]
        set_in_row.append(dict(enumerate(sets, len(piece.targets))))

    weights = sorted({value for *_, value in G.edges(data="w")})
    for level in range(len(weights), -1, -1):
        names, named = structure._bound.structure.patterns.name, set()
        for chain, (low, high) in enumerate(nx.utils.pairwise(chains.first)):
            piece, source = chain // n, nodes[chain % n].item()
            rows = chains.row[low:high][chains.radius[low:high] <= level]
            in_force = set_in_row[piece][rows[-1]] if len(rows) else set()
            assert in_force == {v for v in boundaries[piece] if structure.has_path(source, v)}
            named.add((piece, *rows[-1:], names[chain]))
        # Sources share a row exactly if they share a pattern.
        assert len(named) == len({pair[:-1] for pair in named})
        assert len(named) == structure.report.counts["patterns"]
        heaviest = [(u, v) for u, v, value in G.edges(data="w") if value == weights[level - 1]]
        structure.remove_edges_from(heaviest if level else [])


def test_the_query_bisects_and_sets_are_shared():
    G = build("grid", 900, weights="large int")
    oracle = oracle_by("patterns", G, r=120)
    counts, index = oracle.report.counts, oracle._index
    pairs = [(u, v) for u in range(0, len(G), 7) for v in range(0, len(G), 41)]
    most = max(index.search(*pair)[1] for pair in pairs)
    assert 3 <= most <= counts["longest chain"].bit_length() < counts["longest chain"] / 2
    assert counts["sets"] < counts["pointers"] / 10


def test_auto_takes_labels_unless_they_cannot_serve(configure):
    G = build("grid", 2500, cls=nx.DiGraph, weights="int")
    labels = mf.BottleneckOracle(G, "w")
    assert labels.report.method == "labels"
    assert "no small sep" in mf.BottleneckOracle(build("small world", 3000)).report.reason
    configure(memory_limit=labels.nbytes // 2)
    fallback = mf.BottleneckOracle(G, "w")
    assert (fallback.report.method, "memory limit" in fallback.report.reason) == ("search", True)
    some = list(G)[:20]
    assert (fallback.matrix(some, some) == labels.matrix(some, some)).all()
    for method, advice in ("labels", "auto"), ("patterns", "labels"):
        with pytest.raises(mf.MemoryLimitError, match=f"'{method}'.*needs.*method='{advice}'"):
            mf.BottleneckOracle(G, "w", method=method)


@pytest.mark.parametrize(
    ("value", "error"),
    [(math.nan, ValueError), ("3", TypeError), (1j, TypeError), (np.complex64(1), TypeError)],
)
def test_a_bad_weight_is_named(value, error):
    G = nx.DiGraph([(0, 1, {"weight": 1.5}), (1, 2, {"weight": value})])
    with pytest.raises(error, match=r"edge \(1, 2\): weight 'weight'"):
        mf.BottleneckOracle(G)


def test_bad_arguments():
    G = nx.path_graph(3)
    with pytest.raises(ValueError, match="method must be one of"):
        mf.BottleneckOracle(G, method="bounded")
    with pytest.raises(TypeError, match="widest must be"):
        mf.BottleneckOracle(G, widest="no")
    with pytest.raises(ValueError, match="r must be"):
        mf.BottleneckOracle(G, r=0)
    with pytest.raises(nx.NodeNotFound, match="7"):
        mf.BottleneckOracle(G).distance(0, 7)
