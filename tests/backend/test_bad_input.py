"""Weights that are wrong, and weights that we cannot match."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from tests.backend.compare import assert_same, check, outcome, weighted

CALLS = {
    "eccentricity": lambda G, **how: nx.eccentricity(G, weight="w", **how),
    "wiener": lambda G, **how: nx.wiener_index(G, "w", **how),
    "average": lambda G, **how: nx.average_shortest_path_length(G, "w", **how),
    "closeness": lambda G, **how: nx.closeness_centrality(G, distance="w", **how),
    "harmonic": lambda G, **how: nx.harmonic_centrality(G, distance="w", **how),
    "pair": lambda G, **how: nx.shortest_path_length(G, 0, 2, "w", **how),
    "source": lambda G, **how: nx.shortest_path_length(G, 0, None, "w", **how),
    "all pairs": lambda G, **how: nx.shortest_path_length(G, weight="w", **how),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
UNMATCHED = [-1, -math.inf, Fraction(1, 3), Decimal("0.5"), -(2**64)]


def ring(value):
    return weighted([(0, 1, 1), (1, 2, value), (2, 0, 3)], nx.DiGraph)


@each_call
@pytest.mark.parametrize(
    ("value", "error", "remedy"),
    [("12.5", TypeError, "float"), (math.nan, ValueError, "number"), ([1], TypeError, "number")],
)
def test_the_error_names_the_edge_the_value_and_the_remedy(call, value, error, remedy):
    G = ring(value)
    with pytest.raises(error, match=rf"edge \(1, 2\): weight 'w' is .*{remedy}") as caught:
        call(G, backend="minorfree")
    assert repr(value) in str(caught.value)
    G[1][2]["w"] = 2
    assert_same(outcome(call, G, backend="minorfree"), outcome(call, G), rel=1e-9)


@each_call
@pytest.mark.parametrize("value", UNMATCHED, ids=repr)
def test_what_we_cannot_match_is_declined_with_a_reason(call, value):
    G = ring(value)
    before = pickle.dumps((G.graph, G._node, G._adj))
    with pytest.raises(NotImplementedError) as caught:
        call(G, backend="minorfree")  # a generator would fail too late for NetworkX to take over
    assert isinstance(caught.value.__cause__, mf.UnsupportedWeightError)
    assert pickle.dumps((G.graph, G._node, G._adj)) == before


@each_call
@pytest.mark.parametrize("value", UNMATCHED, ids=repr)
def test_automatic_dispatch_then_falls_back(call, value, monkeypatch):
    expected = outcome(call, ring(value))
    monkeypatch.setattr("nx_minorfree.backend.interface.should_run", lambda *call: True)
    with nx.config.backend_priority(algos=["minorfree"]):
        assert repr(outcome(call, ring(value))) == repr(expected)


@pytest.mark.parametrize("value", [None, 2 - 2**62], ids=repr)
def test_bellman_ford_declines_before_its_first_result(value):
    with pytest.raises(NotImplementedError):
        nx.all_pairs_bellman_ford_path_length(ring(value), "w", backend="minorfree")


@pytest.mark.parametrize("kind", [np.int8, np.uint64, np.float64, bool])
def test_numpy_weights_give_python_numbers(kind):
    G = weighted([(0, 1, kind(100)), (1, 2, kind(100))])
    expected = 2 * np.array(kind(100)).item()
    assert_same(nx.diameter(G, weight="w", backend="minorfree"), expected)
    for _ in range(2):
        assert_same(nx.shortest_path_length(G, 0, None, "w", backend="minorfree")[2], expected)


def test_sums_beyond_64_bits_are_exact(engine_runs):
    G = nx.cycle_graph(30, nx.DiGraph)
    nx.set_edge_attributes(G, 2**56 + 1, "w")
    assert check("wiener_index", G, "w") > 2**64
    check("barycenter", G, "w")
    for name in ("schultz_index", "gutman_index", "average_shortest_path_length"):
        check(name, G.to_undirected(), "w", rel=1e-9)


def test_a_prepared_graph_refuses_other_weights_and_changes():
    prepared = mf.prepare(ring(2), "w")
    with pytest.raises(ValueError, match="prepared with weight='w'"):
        nx.diameter(prepared, weight="time")
    with pytest.raises(TypeError, match="cannot store"):
        nx.barycenter(prepared, "w", "sum")


@pytest.mark.filterwarnings("ignore:Note. conversions")
def test_other_functions_take_a_prepared_graph_through_the_fallback():
    prepared = mf.prepare(ring(2), "w")
    with nx.config(fallback_to_nx=True):
        assert nx.dijkstra_path(prepared, 0, 2, "w") == [0, 1, 2]
    assert pickle.loads(pickle.dumps(prepared)).__networkx_cache__ == {}
