"""Detours, against removing each edge in turn."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.measures import detours
from tests.closures import closed
from tests.graphs import graphs
from tests.measures.betweenness.checks import assert_close


def by_removal(G, weight):
    for edge in G.edges:
        rest = G.copy()
        rest.remove_edge(*edge)
        lengths = nx.single_source_dijkstra_path_length(rest, edge[0], None, weight)
        yield float(lengths.get(edge[1], math.inf))


@given(graphs(max_nodes=40), st.booleans())
def test_each_edge_is_removed_in_turn(case, by_function):
    G, weight = case
    if by_function and weight:

        def weight(u, v, data):
            total = sum(each["w"] for each in (data.values() if G.is_multigraph() else [data]))
            return None if total == 2 else total

    expected = list(by_removal(G, weight))
    for graph in G, mf.prepare(G, weight):
        found = mf.detours(graph, weight)
        assert found.edges == tuple(G.edges)
        assert_close(found.distance, expected, 1e-12)


@pytest.mark.parametrize("kinds", [["inf"], ["maxsize"], ["powers"], ["float max"]])
def test_closed_roads(kinds):
    G = closed(kinds, nx.MultiGraph, "int", n=25)
    assert_close(mf.detours(G, "w").distance, by_removal(G, "w"), 1e-12)


def test_a_table_goes_by_its_rows():
    G = mf.from_edges([1, 0, 0, 2, 3, 3], [0, 1, 2, 1, 2, 3], [5, 3, 1, 3, 1, 8], directed=False)
    found = mf.detours(G, "weight")
    assert found.distance.tolist() == [3, 4, 6, 4, math.inf, 0]
    pytest.importorskip("pandas")
    assert found.to_pandas().distance[0, 1, 1] == 4


@pytest.mark.parametrize(
    "G", [nx.path_graph(3000), nx.wheel_graph(3000), nx.windmill_graph(1500, 3)], ids=str
)
def test_bridges_and_apexes_take_linear_work(monkeypatch, G):
    searches, make = [], detours.PairSearch
    monkeypatch.setattr(
        detours, "PairSearch", lambda *a, **k: searches.append(make(*a, **k)) or searches[0]
    )
    assert np.unique(mf.detours(G, threads=1).distance).tolist() in ([2], [math.inf])
    assert searches[0].scanned < 50 * len(G)


def test_long_searches_are_cut_into_calls():
    assert set(mf.detours(nx.cycle_graph(3000)).distance) == {2999}


def test_refusals():
    with pytest.raises(mf.UnsupportedWeightError, match=r"edge \(0, 1\) has the negative"):
        mf.detours(mf.from_edges([0], [1], [-1]), "weight")
    with nx.config.backends.minorfree(memory_limit=1000), pytest.raises(mf.MemoryLimitError):
        mf.detours(nx.cycle_graph(100))


@pytest.mark.parametrize("read", [lambda G, weight: G, mf.prepare])
def test_a_function_that_names_its_keys(read):
    def first(u, v, keys):
        return keys[0]["w"]

    def both(u, v, keys):
        return keys[0]["w"] + keys[1]["w"]

    G = nx.MultiDiGraph([(0, 1, {"w": 1}), (0, 1, {"w": 2})])
    assert mf.detours(read(G, first), first).distance.tolist() == [2, 1]
    G = read(G, both)
    with pytest.raises(ValueError, match=r"fails for the edges \(0, 1\) once one .* is left out"):
        mf.detours(G, both)


def test_a_function_weighs_each_row_in_its_own_direction():
    G = mf.from_edges([0, 1], [1, 0], {"up": [1, 2], "down": [3, 4]}, directed=False)

    def by_slope(u, v, keys):
        return min(edge["up" if u < v else "down"] for edge in keys.values())

    assert mf.detours(G, by_slope).distance.tolist() == [2, 3]
