from collections import namedtuple
from enum import IntEnum

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.core.nodes import Nodes

INTEGERS = {
    "dense": [*range(60, -40, -2)],
    "sparse": [(-3) ** power for power in range(39)],
    "extreme": [*range(40), -(2**63), 2**63 - 1],
    "beyond 64 bits": [*range(40), 2**63, 2**70],
    "numpy": list(np.arange(40, dtype=np.uint8)),
}


@pytest.mark.parametrize("nodes", INTEGERS.values(), ids=INTEGERS)
@pytest.mark.parametrize("form", [list, tuple, iter, lambda nodes: np.array(nodes, object)])
def test_integers_in_any_container(nodes, form):
    found = Nodes(tuple(nodes)).numbers(form(nodes[::-1]), "sources")
    assert found.tolist() == list(range(len(nodes)))[::-1]


@pytest.mark.parametrize("name", ["dense", "sparse", "extreme"])
def test_known_integers_need_no_dictionary(name):
    nodes = Nodes(tuple(INTEGERS[name]))
    assert nodes.numbers(np.array(INTEGERS[name]), "sources").tolist() == list(range(len(nodes)))
    assert "index" not in vars(nodes)


@pytest.mark.parametrize("dtype", [np.int8, np.uint64, ">i4", np.float64])
def test_arrays_of_any_type(dtype):
    found = Nodes(tuple(range(-100, 100))).numbers(np.arange(100).astype(dtype), "sources")
    assert found.tolist() == list(range(100, 200))


@pytest.mark.parametrize("name", INTEGERS)
@pytest.mark.parametrize("stranger", [41, -41, 2**64 - 2, 0.5, "0", (1, 2), [0], None])
def test_an_unknown_node_is_named(name, stranger):
    nodes = INTEGERS[name]
    with pytest.raises(nx.NodeNotFound) as caught:
        Nodes(tuple(nodes)).numbers([*nodes, stranger], "sources")
    assert repr(stranger) in str(caught.value)


def test_an_unsigned_node_does_not_wrap_round():
    with pytest.raises(nx.NodeNotFound, match=str(2**64 - 1)):
        Nodes(tuple(range(-5, 50))).numbers(np.full(40, 2**64 - 1, np.uint64), "sources")


def test_batches_of_the_wrong_shape():
    oracle = mf.DistanceOracle(nx.path_graph("abc"))
    assert oracle.distances(np.array(["a", "b"]), ["c", "c"]).tolist() == [2, 1]
    assert oracle.matrix([], ["a", "b"]).shape == (0, 2)
    with pytest.raises(ValueError, match="pair up, but there are 1 and 2"):
        oracle.distances(["a"], ["a", "b"])
    with pytest.raises(TypeError, match="targets must be a sequence"):
        oracle.matrix(["a"], "ab")
    with pytest.raises(ValueError, match="sources must have 1 dimension"):
        oracle.distances(np.zeros((1, 1, 1)), ["a"])
    for ask in oracle.distance, oracle.path:
        with pytest.raises(nx.NodeNotFound, match=r"\['z'\]"):
            ask("a", ["z"])


@pytest.mark.parametrize(
    "nodes",
    [
        [3, -(2**63), 2**63 - 1],
        [
            2**80,
            1.0,
            -0.0,
            1e-320,
            float("inf"),
            "1",
            "",
            "é\0\ud83d\ude00😀",
            (),
            (1, ("a", (2.5,))),
        ],
        [],
    ],
)
def test_files_keep_nodes_and_their_types(nodes, tmp_path):
    mf.DistanceOracle(nx.path_graph(nodes)).save(tmp_path / "file")
    oracle = mf.load(tmp_path / "file")
    assert repr(oracle.path(nodes[0], nodes[-1]) if nodes else []) == repr(nodes)


def test_numpy_scalars_come_back_as_equal_python_ones(tmp_path):
    nodes = [np.int32(1), np.float32(0.1), (np.str_("a"), np.uint64(2**63))]
    mf.DistanceOracle(nx.path_graph(nodes)).save(tmp_path / "file")
    path = mf.load(tmp_path / "file").path(nodes[0], nodes[-1])
    assert repr(path) == repr([1, float(nodes[1]), ("a", 2**63)])


@pytest.mark.parametrize(
    "node",
    [
        frozenset([1]),
        b"x",
        True,
        float("nan"),
        (1, None),
        namedtuple("Point", "x")(1),
        IntEnum("Colour", "RED").RED,
    ],
)
def test_other_nodes_are_refused_and_nothing_is_written(node, tmp_path):
    with pytest.raises(TypeError, match=r"cannot be saved.*relabel"):
        mf.DistanceOracle(nx.path_graph([5, node])).save(tmp_path / "file")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("dtype", ["datetime64[D]", "timedelta64[D]", "timedelta64[ns]"])
def test_dates_and_durations_are_not_integers(dtype):
    batch = np.arange(60).astype(dtype)
    nodes = Nodes(tuple(batch))
    assert nodes.numbers(batch, "sources").tolist() == list(range(60))
    with pytest.raises(TypeError, match="cannot be saved"):
        nodes.to_array()
