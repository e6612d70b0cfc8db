import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.distance.fredman import building, queries
from nx_minorfree.oracles.distance.units import index_lengths_of
from nx_minorfree.runtime.arrays import infinity
from tests.graphs import build, graphs
from tests.oracles.checks import assert_exact, oracle_by, rows_of

FAR = infinity(np.int32)


@given(graphs(max_nodes=60), st.integers(1, 30), st.none() | st.integers())
def test_distances_and_paths(case, r, seed):
    assert_exact(oracle_by("fredman", *case, r=r, seed=seed), *case)


def rounds_of(oracle, n):
    rounds = oracle._index.counted(*np.indices((n, n), np.int32).reshape(2, -1))[1]
    return rounds[rounds > 0]


def test_two_thousand_weighted_nodes():
    G = build("delaunay", 2000, cls=nx.DiGraph, weights="float")
    oracle = oracle_by("fredman", G, "w")
    assert_exact(oracle, G, "w", step=200)
    counts = oracle.report.counts
    assert counts["entries"] < len(G) * counts["pieces"] / 4
    assert counts["vectors"] < counts["pointers"]
    assert rounds_of(oracle, len(G)).max() == counts["rounds"] <= counts["round_limit"] == 24


def test_a_mesh_keeps_pieces_small_however_many_trees_surround_it():
    def default_r(G):
        return building.FredmanBuilder(index_lengths_of(metric_of(G)))._r

    tree = build("tree", 2500)
    assert default_r(tree) == 100
    assert default_r(nx.disjoint_union(tree, build("grid", 400))) < 30


def test_rounds_are_logarithmic_in_the_boundary():
    G = build("torus", 196, weights="float")
    fixed, first, again, second = (
        oracle_by("fredman", G, "w", r=60, seed=seed) for seed in (None, 1, 1, random.Random(2))
    )
    boundary = fixed._record.arrays["pieces.boundary"]
    harmonic = sum(1 / size for size in range(1, boundary.max() + 1))
    assert boundary.min() > 4 * harmonic
    rounds = [rounds_of(oracle, len(G)) for oracle in (fixed, first, again, second)]
    assert all(2 < some.mean() < 1.1 * harmonic for some in rounds)
    assert [np.array_equal(some, rounds[1]) for some in rounds] == [False, True, True, False]
    assert np.array_equal(fixed.matrix(G, G), second.matrix(G, G))


@pytest.fixture(scope="module", params=[None, 1], ids=["deterministic", "random"])
def wide(request):
    """A graph and an oracle in which every set takes two words."""
    G = build("small world", 200, weights="int")
    oracle = oracle_by("fredman", G, "w", r=100, seed=request.param)
    assert oracle._record.arrays["pieces.boundary"].min() > 64
    return G, oracle


def test_sets_of_several_words_take_few_rounds(wide):
    G, oracle = wide
    assert_exact(oracle, G, "w")
    rounds, boundary = rounds_of(oracle, len(G)), oracle._record.arrays["pieces.boundary"].max()
    assert rounds.mean() < 1.1 * sum(1 / size for size in range(1, boundary + 1))
    if oracle._record.attributes["seed"] is None:
        assert rounds.max() == oracle.report.counts["rounds"]


@pytest.mark.usefixtures("bits_in_python")
@pytest.mark.filterwarnings("ignore:overflow:RuntimeWarning")
def test_a_round_reads_one_word_of_its_set(wide, monkeypatch):
    read = []

    class Watched(np.ndarray):
        def __getitem__(self, index):
            read.append(np.size(self.view(np.ndarray)[index]))
            return super().__getitem__(index)

    index = wide[1]._index
    pairs = np.arange(200, dtype=np.int32), np.arange(200, dtype=np.int32)[::-1].copy()
    expected = index.many(*pairs)
    for name in "_query", "_word", "_select", "_random_below":
        monkeypatch.setattr(queries, name, getattr(queries, name).py_func)
    watched = index._tables._replace(sets=index._tables.sets.view(Watched))
    monkeypatch.setattr(index, "_tables", watched)
    found, rounds = index.counted(*pairs)
    assert np.array_equal(found, expected)
    assert 0 < sum(read) <= 8 * rounds.sum()


@pytest.mark.usefixtures("bits_in_python")
@given(st.sets(st.integers(0, 63), min_size=1))
def test_every_member_of_a_word_can_be_selected(members):
    word = np.uint64(sum(1 << member for member in members)).astype(np.int64)
    assert [queries._select.py_func(word, skip) for skip in range(len(members))] == sorted(members)


@given(st.integers(0, 10**6))
def test_the_sets_hold_exactly_the_strictly_shorter_finite_ways(seed):
    rng = np.random.default_rng(seed)
    outside, onward = rng.choice(np.array([0, 1, 2, 3, FAR], np.int32), (2, 12, 10))
    order = np.tile(np.arange(10), (12, 1))
    ways = np.minimum(outside[:, None] + onward, FAR)
    for node in range(10):
        sets = building._sets(*building._ranks(outside, onward, node), order)
        members = np.unpackbits(sets, axis=2, count=10, bitorder="little")
        assert np.array_equal(members, ways < ways[:, :, node, None])


def test_a_rank_must_record_equality(monkeypatch):
    """The rank by ≤ gives one vector to a tie and to a shorter way, whose sets differ."""
    onward = np.array([[5, 0]], np.int32)
    outside = np.array([[0, 5], [0, 4]], np.int32)
    assert (outside + onward).tolist() == [[5, 5], [5, 4]]
    tie, shorter = building._ranks(outside, onward, 0)[0].tolist()
    assert tie != shorter
    G = build("grid", 100, weights="int")
    assert oracle_by("fredman", G, "w", r=4).matrix(G, G).tolist() == rows_of(G, "w", G)

    monkeypatch.setattr(building, "_rank", np.searchsorted)
    tie, shorter = building._ranks(outside, onward, 0)[0].tolist()
    assert tie == shorter
    assert oracle_by("fredman", G, "w", r=4).matrix(G, G).tolist() != rows_of(G, "w", G)


def test_a_boundary_node_that_is_not_reached_is_beaten_by_every_finite_way():
    """Taken as numbers, ∞ - ∞ = 0 would make one infinite way beat another."""
    outside, onward = np.array([[FAR, FAR, 0]], np.int32), np.array([[9, 1, 50]], np.int32)
    sets = building._sets(*building._ranks(outside, onward, 0), np.array([[0, 1, 2]]))
    assert sets.item() == 0b100


def test_a_bad_permutation_is_drawn_again(monkeypatch):
    """Any order gives right answers, but in this one every boundary node beats the one before."""
    outside, onward = np.arange(40, dtype=np.int32)[None, ::-1], np.zeros((1, 40), np.int32)
    draws = iter([np.arange(40), np.roll(np.arange(40), 2)])
    monkeypatch.setattr(building, "_draw", lambda *_: next(draws))
    order, rounds, redraws = building._orders(outside, onward, building.round_limit(50))
    assert (order[0, 0], rounds, redraws) == (38, 2, 1)


def test_queries_keep_a_limit_that_first_draws_exceed(monkeypatch):
    G = build("grid", 100, weights="float")
    free = oracle_by("fredman", G, "w", r=20)
    limit = int(rounds_of(free, len(G)).max()) - 1
    monkeypatch.setattr(building, "round_limit", lambda n: limit)
    held = oracle_by("fredman", G, "w", r=20)
    assert free.report.counts["redraws"] == 0 < held.report.counts["redraws"]
    assert rounds_of(held, len(G)).max() <= limit
    assert held.matrix(G, G) == pytest.approx(free.matrix(G, G))
