"""`DistanceOracle.path` and `paths`, against NetworkX's lengths."""

import gc
import math
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.oracles.distance import oracle as oracle_module
from nx_minorfree.oracles.distance.labels import walking
from tests.closures import CLOSURES, closed
from tests.graphs import build, graphs
from tests.oracles.checks import ANY_WEIGHTS, oracle_by, rows_of, weighted
from tests.oracles.core.test_storage import KINDS, fixture


def some_pairs(G, count):
    rng, nodes = random.Random(0), list(G)
    return rng.choices(nodes, k=count), rng.choices(nodes, k=count)


def path_or_none(oracle, u, v):
    try:
        return oracle.path(u, v)
    except nx.NetworkXNoPath:
        return None


def assert_shortest(oracle, G, weight, sources, targets):
    """Returns how many of the paths each routine found in one call of `paths`."""
    runs = []

    def counted(name, function):
        return lambda *args: runs.append(name) or function(*args)

    with pytest.MonkeyPatch.context() as patch:
        for name in "follow_index", "follow_search":
            patch.setattr(oracle_module, name, counted(name, getattr(oracle_module, name)))
        paths = oracle.paths(sources, targets)
    assert paths == [path_or_none(oracle, u, v) for u, v in zip(sources, targets, strict=True)]

    starts = list(dict.fromkeys(sources))
    rows = dict(zip(starts, rows_of(G, weight, starts), strict=True))
    column = {node: place for place, node in enumerate(G)}
    floats = weight and any(isinstance(length, float) for *_, length in G.edges(data=weight))
    for u, v, path in zip(sources, targets, paths, strict=True):
        if not nx.has_path(G, u, v):
            assert path is None
            continue
        assert (path[0], path[-1], len(set(path))) == (u, v, len(path))
        assert nx.is_path(G, path)
        length = nx.path_weight(G, path, weight) if weight else len(path) - 1
        shortest = rows[u][column[v]]
        assert length == (pytest.approx(shortest, rel=2e-10) if floats else shortest)
    walked = sum(path is not None for path in paths) - len(runs)
    return +Counter(runs, walker=walked)


ROUTINES = {
    "labels": "walker",
    "patterns": "follow_index",
    "balls": "follow_index",
    "fredman": "follow_index",
    "search": "follow_search",
}


@pytest.mark.parametrize("method", ANY_WEIGHTS)
@settings(max_examples=25)
@given(case=graphs(max_nodes=60), r=st.integers(2, 24))
def test_paths_under_any_weights(method, case, r):
    runs = assert_shortest(oracle_by(method, *case, r=r), *case, *some_pairs(case[0], 70))
    assert set(runs) <= {ROUTINES[method]}


@pytest.mark.parametrize("method", ["patterns", "balls"])
@settings(max_examples=15)
@given(case=graphs(max_nodes=60, weights=["hops"]), r=st.integers(2, 24))
def test_paths_by_hops(method, case, r):
    runs = assert_shortest(oracle_by(method, *case, r=r), *case, *some_pairs(case[0], 70))
    assert set(runs) <= {ROUTINES[method]}


@pytest.mark.parametrize("method", ANY_WEIGHTS)
@pytest.mark.parametrize("zero", [0, 0.0])
def test_zeros_that_lead_in_circles_and_to_dead_ends(method, zero):
    G = build("grid", 50, cls=nx.DiGraph, weights="zeros", one_way=0.1)
    for *_, data in G.edges(data=True):
        data["w"] = zero if data["w"] < 2 else 1
    runs = assert_shortest(oracle_by(method, G, "w", r=4), G, "w", *some_pairs(G, 300))
    assert set(runs) == {ROUTINES[method]}


@pytest.mark.parametrize("method", ANY_WEIGHTS)
def test_negative_weights(method):
    G, rng = build("grid", 50, cls=nx.DiGraph, weights="zeros"), random.Random(0)
    height = {node: rng.randint(0, 9) for node in G}
    for u, v, data in G.edges(data=True):
        data["w"] += height[u] - height[v]
    runs = assert_shortest(oracle_by(method, G, "w", r=4), G, "w", *some_pairs(G, 150))
    assert set(runs) == {ROUTINES[method]}


@pytest.mark.parametrize("method", ANY_WEIGHTS)
@pytest.mark.parametrize("weights", ["int", "float"])
@pytest.mark.parametrize("kind", CLOSURES)
def test_closed_roads(method, weights, kind):
    G = closed([kind], nx.DiGraph, weights, n=36)
    sources, targets = zip(*product(list(G)[::12], G), strict=True)
    runs = assert_shortest(oracle_by(method, G, "w", r=6), G, "w", sources, targets)
    assert runs == {ROUTINES[method]: len(sources)}


def test_floats_too_wide_for_fixed_point_are_searched():
    G = weighted([(0, 1, 1e-200), (1, 2, 1e200), (0, 2, math.pi), (2, 3, math.inf)], nx.DiGraph)
    sources, targets = zip(*product(G, G), strict=True)
    runs = assert_shortest(oracle_by("labels", G, "w"), G, "w", sources, targets)
    assert runs == {"follow_search": 10}


def test_integers_beyond_64_bits_are_searched():
    G = build("grid", 36, cls=nx.DiGraph, weights="large int")
    for *_, data in G.edges(data=True):
        data["w"] **= 5
    oracle = mf.DistanceOracle(G, "w")
    assert "overflow" in oracle.report.reason
    assert set(assert_shortest(oracle, G, "w", *some_pairs(G, 100))) == {"follow_search"}


@pytest.mark.parametrize("kind", [kind for kind, (method, *_) in KINDS.items() if method])
def test_files_of_format_version_1_give_paths(kind):
    method, G, weight, _ = KINDS[kind]
    runs = assert_shortest(mf.load(fixture(kind)), G, weight, *some_pairs(G, 200))
    assert set(runs) == {"follow_search" if kind == "labels-float" else ROUTINES[method]}


def test_more_nodes_than_one_call_of_the_kernel_has_room_for():
    n = 3000
    oracle, ends = oracle_by("labels", nx.path_graph(n), None), range(n - 60, n)
    assert sum(ends) > 2 * walking._ROOM
    assert oracle.paths([0] * len(ends), ends) == [list(range(end + 1)) for end in ends]


@pytest.mark.parametrize("method", ANY_WEIGHTS)
def test_a_batch_is_shared_among_threads(method, configure, monkeypatch):
    G = build("grid", 100, cls=nx.DiGraph, weights="zeros")
    oracle, pairs = oracle_by(method, G, "w"), some_pairs(G, 500)
    configure(threads=1)
    expected = oracle.paths(*pairs)
    find, threads, both = mf.DistanceOracle._paths, set(), threading.Barrier(2)

    def meet_and_find(*args):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            both.wait(60)
        return find(*args)

    monkeypatch.setattr(mf.DistanceOracle, "_paths", meet_and_find)
    configure(threads=2)
    assert oracle.paths(*pairs) == expected
    assert len(threads) == 2


@pytest.mark.parametrize("method", ANY_WEIGHTS)
def test_many_threads_ask_a_new_oracle_at_once(method):
    G = build("grid", 100, cls=nx.DiGraph, weights="zeros")
    pairs = some_pairs(G, 200)
    expected, oracle = oracle_by(method, G, "w").paths(*pairs), oracle_by(method, G, "w")

    def ask(turn):
        if turn % 2:
            return oracle.paths(*pairs)
        return [path_or_none(oracle, u, v) for u, v in zip(*pairs, strict=True)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(8))) == [expected] * 8
    assert gc.isenabled()


def test_the_forms_of_the_arguments():
    line = mf.DistanceOracle(nx.path_graph(3, nx.DiGraph))
    expected = [[0, 1, 2], [1], None]
    for form in list, tuple, iter, np.array:
        paths = line.paths(form([0, 1, 2]), form([2, 1, 0]))
        assert paths == expected
        assert {type(node) for node in paths[0]} == {int}
    assert line.paths([], []) == mf.DistanceOracle(nx.Graph()).paths([], []) == []
    grid = mf.DistanceOracle(nx.grid_2d_graph(2, 3))
    assert grid.paths(np.array([[0, 0]]), np.array([[0, 2]])) == [[(0, 0), (0, 1), (0, 2)]]


def test_each_path_is_a_list_of_its_own():
    oracle = mf.DistanceOracle(nx.path_graph(3))
    first, second = oracle.paths([0, 0], [2, 2])
    first.clear()
    assert second == oracle.path(0, 2) == [0, 1, 2]


def test_bad_input():
    oracle = mf.DistanceOracle(nx.path_graph(3, nx.DiGraph))
    with pytest.raises(ValueError, match=r"2.*1"):
        oracle.paths([0, 1], [2])
    with pytest.raises(TypeError):
        oracle.paths(0, 2)
    for u, v in (0, 99), (99, 0):
        with pytest.raises(nx.NodeNotFound, match="99"):
            oracle.path(u, v)
        with pytest.raises(nx.NodeNotFound, match="99"):
            oracle.paths([1, u], [1, v])
    with pytest.raises(nx.NetworkXNoPath, match="between 2 and 0"):
        oracle.path(2, 0)
