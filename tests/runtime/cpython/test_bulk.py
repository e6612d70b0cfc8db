"""The compiled passes over Python objects, against the plain ones."""

import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from nx_minorfree.graph import integer_table
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.runtime.cpython import bulk
from tests.graphs import CLASSES, build, graphs

LABELS = {
    "dense": lambda number: number,
    "sparse": lambda number: (-1) ** number * (number << 40),
    "beyond 64 bits": lambda number: 2**63 - 3 + number,
    "NumPy": np.int64,
    "strings": str,
}


def compile_all(patch):
    """Use the kernels on graphs of any size. Counts their calls."""
    calls = Counter()

    def count(module, name):
        kernel = getattr(module, name)
        patch.setattr(module, name, lambda *given: (calls.update([name]), kernel(*given))[1])

    patch.setattr(bulk, "COMPILED_READING", 0)
    for name in "_unbox", "_unpack", "_get", "_fill":
        count(bulk, name)
    count(integer_table, "_look_up")
    return calls


@pytest.fixture
def calls(monkeypatch):
    return compile_all(monkeypatch)


@pytest.mark.parametrize("labels", LABELS)
@given(graphs(max_nodes=60))
def test_both_ways_read_the_same(labels, case):
    G, weight = case
    G = nx.relabel_nodes(G, {node: LABELS[labels](number) for number, node in enumerate(G)})
    expected = read_graph(G, weight)
    with pytest.MonkeyPatch.context() as patch:
        calls = compile_all(patch)
        assert read_graph(G, weight).matches(expected)
        assert metric_of(G, weight).matches(expected)
    assert calls["_unpack"]
    assert calls["_look_up"] or labels in ("beyond 64 bits", "strings")


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("weight", [-1, 2**63, 2**64 + 5, True, np.float32(0.5), 0.5, None])
def test_one_odd_weight_is_read_as_it_is(calls, cls, weight):
    G = cls([(0, 1, {"w": 3}), (1, 2, {"w": weight}), (2, 3, {})])
    lengths = read_graph(G, "w").python_lengths().tolist()
    assert set(lengths) == {3, weight, 1} - {None}
    assert calls["_get"]


def test_a_neighbour_that_only_equals_a_node_is_found_and_a_stranger_is_not(calls):
    G = nx.path_graph(3, nx.DiGraph)
    G.add_edge(2, 0.0)
    assert read_graph(G).out.head.tolist() == [1, 2, 0]
    for stranger in 7, 1.5, "1", 2**70:
        H = nx.path_graph(3, nx.DiGraph)
        H._adj[0][stranger] = {}
        with pytest.raises(ValueError, match="which is not in the graph"):
            read_graph(H)
    assert calls["_look_up"]


def test_an_error_inside_a_kernel_reaches_the_caller(calls):
    class Touchy:
        def __hash__(self):
            return hash("w")

        def __eq__(self, other):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        bulk.bulk_for(1).get([{Touchy(): 1}], "w", 1)
    with pytest.raises(TypeError, match="unhashable"):
        bulk.bulk_for(1).fill({}, ([],), np.zeros(1, np.int32), np.zeros(1))
    with pytest.raises(IndexError):
        bulk.bulk_for(1).fill({}, ("a",), np.ones(1, np.int32), np.zeros(1))
    assert (calls["_get"], calls["_fill"]) == (1, 2)


def test_no_reference_is_lost_or_kept(calls):
    node, weight = 10**12, 1234.5
    G = nx.MultiDiGraph([(node, 1, {"w": weight}), (1, node, {"w": weight})])
    objects = node, weight, G._adj[node], G._adj[node][1], G._adj[node][1][0]
    read_graph(G, "w")
    before = list(map(sys.getrefcount, objects))
    for _ in range(5):
        metric = read_graph(G, "w")
        bulk.bulk_for(2).fill(found := {}, metric.nodes, metric.out.head, metric.length)
    assert sys.getrefcount(found.pop(node)) == sys.getrefcount({0: weight + 1}.pop(0))
    del metric
    assert list(map(sys.getrefcount, objects)) == before


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("weights", ["int", "float", "tenths", "huge int"])
def test_searches_give_networkx_dictionaries_before_and_after_an_edit(calls, cls, weights):
    G = nx.convert_node_labels_to_integers(build("grid", 80, cls=cls, weights=weights))
    for _ in range(2):
        metric_of(G, "w")
        ours = nx.multi_source_dijkstra_path_length(G, [5, 9], weight="w", backend="minorfree")
        assert repr(ours) == repr(nx.multi_source_dijkstra_path_length(G, [5, 9], weight="w"))
        for *_, data in G.edges(5, data=True):
            data["w"] *= 2
    assert calls["_fill"]
