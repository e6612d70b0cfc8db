from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import TOLERANCE, encode
from tests import naive
from tests.graphs import CLASSES, build, data_file


def weighted(*values, cls=nx.Graph):
    return cls((u, u + 1, {"w": value}) for u, value in enumerate(values))


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        ("12.5", TypeError, r"the string '12.5'; convert it with float\(\)"),
        ([1], TypeError, "not a real number"),
        (2j, TypeError, "not a real number"),
        (float("nan"), ValueError, "nan; give the edge a number"),
        (-float("inf"), mf.UnsupportedWeightError, "only positive infinity"),
        (Fraction(1, 3), mf.UnsupportedWeightError, "only int and float"),
        (Decimal("1.5"), mf.UnsupportedWeightError, "only int and float"),
        (np.array(2.0), mf.UnsupportedWeightError, "only int and float"),
        (np.timedelta64(5, "ns"), mf.UnsupportedWeightError, "only int and float"),
        (-(2**64), mf.UnsupportedWeightError, "too large"),
        (-1, mf.UnsupportedWeightError, "negative"),
    ],
)
def test_a_bad_weight_names_its_edge(cls, value, error, message):
    with pytest.raises(error, match=rf"edge \(1, 2\).*{message}"):
        mf.distance_summary(weighted(1, value, 1, cls=cls), "w")


def test_a_bad_weight_cannot_hide_behind_a_parallel_edge():
    G = weighted(1, 1, cls=nx.MultiGraph)
    G.add_edge(1, 2, w=float("nan"))
    with pytest.raises(ValueError, match=r"edge \(1, 2\): weight 'w' is nan"):
        read_graph(G, "w")


def test_a_large_integer_is_not_rounded_beside_floats():
    lengths = read_graph(weighted(np.uint64(2**63 + 1), 0.5), "w").python_lengths()
    assert repr(lengths.tolist()) == repr([2**63 + 1, 2**63 + 1, 0.5, 0.5])
    with pytest.raises(mf.UnsupportedWeightError, match="too large"):
        read_graph(weighted(10**400, 0.5), "w")


def test_graphml_strings_get_their_remedy():
    G = nx.read_graphml(data_file("osmnx_piedmont.graphml"))
    with pytest.raises(TypeError, match=r"osmnx\.load_graphml"):
        mf.distance_summary(G, "length")


def test_numpy_numbers_booleans_and_missing_weights_are_read():
    G = weighted(np.int8(100), True, np.uint64(7))
    G.add_edge(3, 4)
    assert mf.distance_summary(G, "w").eccentricity[0] == 109


def test_large_graphs_may_name_a_node_by_any_equal_object():
    G = nx.path_graph(range(1000, 0, -1))
    G.add_edge(1.0, np.int64(1000))
    assert set(mf.distance_summary(G).eccentricity) == {500}


def test_something_else_than_a_graph_is_named():
    with pytest.raises(TypeError, match="NetworkX graph or a prepared one, not dict"):
        mf.distance_summary({0: [1]})


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ((0.25, 1.07, 0.0), np.int16),
        ((0.001, 1000.5), np.int32),
        ((1 / 3, 2**0.5), np.int64),
        ((1e-200, 3.3e-200), np.int64),
        ((1e200, 3.3e200), np.int64),
    ],
)
def test_floats_are_encoded_within_the_tolerance(values, dtype):
    metric = read_graph(weighted(*values), "w")
    encoding = encode(metric)
    assert encoding.length.dtype == dtype
    np.testing.assert_allclose(encoding.codec.decode(encoding.length), metric.length, TOLERANCE)


@pytest.mark.parametrize("values", [(1 / 3, 1e12, 1.7e12), (1e-300, 1e200, 1.7e200)])
def test_floats_are_never_rounded_more(values):
    assert encode(read_graph(weighted(*values), "w")) is None


@pytest.mark.parametrize(("limit", "count"), [("MAX_NODES", "5 nodes"), ("MAX_ARCS", "8 arcs")])
def test_a_graph_beyond_the_size_limits_is_refused(monkeypatch, limit, count):
    monkeypatch.setattr(f"nx_minorfree.graph.topology.{limit}", 4)
    with pytest.raises(NotImplementedError, match=f"has {count}; the limit is 4"):
        mf.distance_summary(nx.path_graph(5))


def test_an_undirected_view_of_a_digraph_may_be_lopsided():
    view = build("grid", 200, cls=nx.DiGraph, weights="int").to_undirected(as_view=True)
    assert not read_graph(view, "w").symmetric
    summary = mf.distance_summary(view, "w", method="patterns", r=20)
    assert summary.distance_sum.tolist() == naive.summary(view, "w")[1]


def test_a_subclass_that_needs_arguments_can_be_prepared():
    class Named(nx.Graph):
        def __init__(self, name):
            super().__init__(name=name)

    G = Named("path")
    nx.add_path(G, range(5))
    assert nx.schultz_index(mf.prepare(G)) == nx.schultz_index(G)
