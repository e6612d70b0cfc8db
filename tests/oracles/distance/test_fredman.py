import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.graph.encoding import infinity
from nx_minorfree.oracles.distance.fredman import building as fredman_tables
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


@given(st.integers(0, 10**6))
def test_the_sets_hold_exactly_the_strictly_shorter_finite_ways(seed):
    rng = np.random.default_rng(seed)
    outside, onward = rng.choice(np.array([0, 1, 2, 3, FAR], np.int32), (2, 12, 10))
    order = np.tile(np.arange(10), (12, 1))
    ways = np.minimum(outside[:, None] + onward, FAR)
    for node in range(10):
        sets = fredman_tables._sets(*fredman_tables._ranks(outside, onward, node), order)
        members = np.unpackbits(sets, axis=2, count=10, bitorder="little")
        assert np.array_equal(members, ways < ways[:, :, node, None])


def test_a_rank_must_record_equality(monkeypatch):
    """The rank by ≤ gives one vector to a tie and to a shorter way, whose sets differ."""
    onward = np.array([[5, 0]], np.int32)
    outside = np.array([[0, 5], [0, 4]], np.int32)
    assert (outside + onward).tolist() == [[5, 5], [5, 4]]
    tie, shorter = fredman_tables._ranks(outside, onward, 0)[0].tolist()
    assert tie != shorter
    G = build("grid", 100, weights="int")
    assert oracle_by("fredman", G, "w", r=4).matrix(G, G).tolist() == rows_of(G, "w", G)

    monkeypatch.setattr(fredman_tables, "_rank", np.searchsorted)
    tie, shorter = fredman_tables._ranks(outside, onward, 0)[0].tolist()
    assert tie == shorter
    assert oracle_by("fredman", G, "w", r=4).matrix(G, G).tolist() != rows_of(G, "w", G)


def test_a_boundary_node_that_is_not_reached_is_beaten_by_every_finite_way():
    """Taken as numbers, ∞ - ∞ = 0 would make one infinite way beat another."""
    outside, onward = np.array([[FAR, FAR, 0]], np.int32), np.array([[9, 1, 50]], np.int32)
    sets = fredman_tables._sets(*fredman_tables._ranks(outside, onward, 0), np.array([[0, 1, 2]]))
    assert sets.item() == 0b100


def test_a_bad_permutation_is_drawn_again(monkeypatch):
    """Any order gives right answers, but in this one every boundary node beats the one before."""
    outside, onward = np.arange(40, dtype=np.int32)[None, ::-1], np.zeros((1, 40), np.int32)
    draws = iter([np.arange(40), np.roll(np.arange(40), 2)])
    monkeypatch.setattr(fredman_tables, "_draw", lambda *_: next(draws))
    order, rounds, redraws = fredman_tables._orders(outside, onward, fredman_tables.round_limit(50))
    assert (order[0, 0], rounds, redraws) == (38, 2, 1)


def test_queries_keep_a_limit_that_first_draws_exceed(monkeypatch):
    G = build("grid", 100, weights="float")
    free = oracle_by("fredman", G, "w", r=20)
    limit = int(rounds_of(free, len(G)).max()) - 1
    monkeypatch.setattr(fredman_tables, "round_limit", lambda n: limit)
    held = oracle_by("fredman", G, "w", r=20)
    assert free.report.counts["redraws"] == 0 < held.report.counts["redraws"]
    assert rounds_of(held, len(G)).max() <= limit
    assert held.matrix(G, G) == pytest.approx(free.matrix(G, G))
