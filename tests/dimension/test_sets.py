import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.dimension.reals import rational
from nx_minorfree.search.single_source import Searcher
from tests.dimension import naive
from tests.graphs import build, graphs

seeds = st.integers(0, 10**6)


def weighted_path(*lengths):
    return nx.Graph((i, i + 1, {"w": length}) for i, length in enumerate(lengths))


@given(graphs(max_nodes=40), seeds)
def test_balls_are_networkx_cutoffs(case, seed):
    G, weight = case
    rng = random.Random(seed)
    center = rng.choice(list(G))
    distance = nx.shortest_path_length(G, center, weight=weight)
    exactly = rng.choice(list(distance.values()))
    for radius in (exactly, math.nextafter(exactly, -1), exactly + 0.5, -1, math.inf, -math.inf):
        expected = {u for u, d in distance.items() if d <= radius}
        assert mf.ball(G, center, radius, weight) == expected


@given(graphs(max_nodes=25), naive.shift_sets, seeds)
def test_set_systems_follow_their_definitions(case, shifts, seed):
    G, weight = case
    rng = random.Random(seed)
    nodes = rng.choices(list(G), k=rng.randint(1, 8))
    table = naive.distances(G, weight)
    family = mf.multiball_vectors(G, shifts, weight, nodes=nodes)
    assert family == naive.vectors(table, shifts, nodes)
    assert mf.li_parter_sets(G, nodes, shifts, weight) == naive.li_parter(table, nodes, shifts)
    for center in rng.choices(list(G), k=4):
        critical = rng.choice(list(table[center].values())) - rational(rng.choice(shifts))
        for radius in (critical, float(critical), rng.uniform(-3, 9)):
            vector = mf.multiball_vector(G, center, radius, shifts, weight, nodes=nodes)
            assert vector == naive.vector(table[center], rational(radius), shifts, nodes)
            assert vector in family


@pytest.mark.parametrize("seed", range(4))
def test_vectors_follow_networkx_where_the_order_of_addition_matters(seed):
    G = build("tree", 30, weights="tenths", seed=seed)
    rounded = naive.vectors(naive.distances(G, "w"), [0, 0.1], list(G))
    assert rounded != naive.vectors(naive.distances(G, "w", exact=True), [0, 0.1], list(G))
    assert mf.multiball_vectors(G, [0, 0.1], "w") == rounded


def test_radii_between_neighbouring_floats_are_found():
    # The critical radii 1 - 2**-80, 1 and 1 + 2**-80 are all the same float.
    G = nx.DiGraph([("c", "a", {"w": 1.0})])
    assert mf.multiball_vectors(G, [-(2**-80), 0, 2**-80], "w", nodes="a") == {
        (1,),
        (2,),
        (3,),
        (4,),
    }


def test_radius_and_shift_add_up_as_written():
    assert 0.7 + 0.1 < 0.8
    assert mf.multiball_vector(weighted_path(0.8), 0, 0.7, [0.1], "w") == (1, 1)
    assert mf.multiball_vector(weighted_path(1), 0, 0.7, [0.3], "w") == (1, 1)


def test_large_integers_are_not_rounded():
    G = weighted_path(2**53, 1)
    assert mf.ball(G, 0, float(2**53), "w") == {0, 1}
    assert mf.ball(G, 0, 10**400, "w") == {0, 1, 2}
    assert mf.multiball_vector(G, 0, 2**53, [0.5, 1], "w") == (1, 1, 2)


def test_unreachable_nodes_are_beyond_every_ball():
    G = nx.DiGraph([(0, 1), (2, 1)])
    assert mf.ball(G, 0, math.inf) == {0, 1}
    assert mf.multiball_vector(G, 0, math.inf, [0, 1]) == (1, 1, 3)
    # Node 0 reaches the base only, node 2 the other node only, and node 1 neither.
    assert mf.li_parter_sets(G, [0, 2], [-5]) == {frozenset(), frozenset({(1, 1)})}


def test_shifts_are_a_set_of_any_real_numbers():
    shifts = [np.float32(2), math.inf, Fraction(-1), Decimal(0), np.int8(2), -math.inf]
    assert mf.multiball_vector(nx.path_graph(7), 0, 2, iter(shifts)) == (1, 1, 2, 3, 3, 4, 4)
    for equal in (Fraction(1, 10), Fraction(0.1)):  # as it is written, and as it is stored
        assert mf.multiball_vector(nx.path_graph(2), 0, 0, [0.1, equal]) == (1, 2)


def test_nothing_to_tell_apart():
    G = nx.path_graph(2)
    assert mf.multiball_vectors(G, []) == {(1, 1)} == {mf.multiball_vector(G, 0, 0, [])}
    assert mf.multiball_vectors(G, [0], nodes=[]) == {()}
    assert mf.multiball_vectors(nx.Graph(), [0]) == set()
    assert mf.li_parter_sets(G, [0], [0]) == {frozenset()}


@pytest.mark.parametrize("weights", ["hops", "float"])
def test_a_few_nodes_need_only_a_few_searches(weights, monkeypatch):
    G, searches, search = build("delaunay", 300, weights=weights), [], Searcher.search
    monkeypatch.setattr(Searcher, "search", lambda *args: searches.append(1) or search(*args))
    weight = None if weights == "hops" else "w"
    family = mf.multiball_vectors(G, [-0.5, 0, 1.5], weight, nodes=range(6))
    assert len(searches) == 6
    assert 100 < len(family) <= mf.sauer_shelah_bound(6, 4, 4)


@pytest.mark.parametrize(
    ("size", "values", "dimension"), [(3, 2, 1), (3, 3, 2), (4, 3, 0), (2, 4, 5)]
)
def test_the_sauer_shelah_bound_is_attained(size, values, dimension):
    everything = product(range(1, values + 1), repeat=size)
    family = [vector for vector in everything if size - vector.count(1) <= dimension]
    assert naive.pseudodimension(family, range(values - 1)) == min(size, dimension)
    assert mf.sauer_shelah_bound(size, values, dimension) == len(family)


def test_the_sauer_shelah_bound_does_not_overflow():
    assert mf.sauer_shelah_bound(np.int64(100), np.int64(7), 10**9) == 7**100


def test_the_memory_limit_is_kept(limit_memory):
    G = build("grid", 100, weights="float")
    limit_memory(10**6)
    with pytest.raises(mf.MemoryLimitError, match="listing the multiball vectors"):
        mf.multiball_vectors(G, [0], "w")
    with pytest.raises(mf.MemoryLimitError, match=r"critical radii.*fewer nodes"):
        mf.li_parter_sets(G, G, range(9), "w")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda G: mf.ball(G, 9, 1), nx.NodeNotFound, "9"),
        (lambda G: mf.ball(G, 0, math.nan), ValueError, "radius"),
        (lambda G: mf.ball(G, 0, "1"), TypeError, "radius"),
        (lambda G: mf.ball(G, 0, 1, "w"), mf.UnsupportedWeightError, "negative"),
        (lambda G: mf.ball({}, 0, 1), TypeError, "graph"),
        (lambda G: mf.multiball_vector(G, 0, 1, 2), TypeError, "shifts"),
        (lambda G: mf.multiball_vectors(G, "w"), TypeError, "shifts"),
        (lambda G: mf.multiball_vectors(G, [math.nan]), ValueError, "shift"),
        (lambda G: mf.multiball_vectors(G, [10**400]), ValueError, "finite shift"),
        (lambda G: mf.multiball_vectors(G, [0], nodes=[9]), nx.NodeNotFound, "9"),
        (lambda G: mf.multiball_vectors(G, [0], nodes=1), TypeError, "nodes"),
        (lambda G: mf.li_parter_sets(G, [], [0]), ValueError, "base node"),
        (lambda G: mf.sauer_shelah_bound(3, 0, 1), ValueError, "values"),
        (lambda G: mf.sauer_shelah_bound(3, 2, 1.0), TypeError, "dimension"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call(weighted_path(1, -1))
