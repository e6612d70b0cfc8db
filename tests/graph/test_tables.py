"""Graphs from tables and matrices, against the NetworkX graphs that they stand for."""

import inspect
import math
import pickle
import random
import re
from fractions import Fraction
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

import nx_minorfree as mf
from nx_minorfree.division import dissection
from nx_minorfree.graph.numbering import Numbered
from tests.backend.compare import assert_same, dispatched_names, outcome
from tests.graphs import CLASSES, build, graphs

LABELS = {
    "dense": lambda v: v,
    "offset": lambda v: v - 40,
    "sparse": lambda v: 10**9 + v**3 * 7919 % 10**9,
    "huge": lambda v: 2**70 - v,
    "floats": lambda v: v / 4,
    "text": lambda v: f"n{v}",
    "tuples": lambda v: divmod(v, 7),
}


@st.composite
def tables(draw, max_nodes=60):
    """A graph from a table, the equal NetworkX graph, the rows, and the weight."""
    shape, weight = draw(graphs(max_nodes=max_nodes))
    rng, label = random.Random(draw(st.integers(0, 999))), LABELS[draw(st.sampled_from([*LABELS]))]
    name = {node: label(number) for number, node in enumerate(shape)}
    rows = [(name[u], name[v], data) for u, v, data in shape.edges(data=True)]
    rows = [
        (v, u, d) if not shape.is_directed() and rng.random() < 0.5 else (u, v, d)
        for u, v, d in rows
    ]
    rng.shuffle(rows)
    nodes = rng.sample(list(name.values()), len(name)) if draw(st.booleans()) or not rows else None
    pack = np.array if draw(st.booleans()) else list
    u, v = (pack([row[side] for row in rows]) for side in (0, 1))
    data = weight and {weight: [row[2][weight] for row in rows]}
    if data and len(set(map(type, data[weight]))) == 1:
        data[weight] = pack(data[weight])
    table = mf.from_edges(u, v, data, directed=shape.is_directed(), nodes=nodes and pack(nodes))
    pair = tuple if shape.is_directed() else frozenset
    is_multigraph = len({pair(row[:2]) for row in rows}) < len(rows)
    G = CLASSES[shape.is_directed() + 2 * is_multigraph]()
    G.add_nodes_from(nodes or sorted({end for row in rows for end in row[:2]}))
    keys = G.add_edges_from(rows)
    edges = [(*row[:2], keys[at]) if keys else row[:2] for at, row in enumerate(rows)]
    return table, G, edges, weight


@given(tables())
def test_it_is_the_graph_that_networkx_builds(case):
    table, G, edges, _ = case
    assert_same(table.to_networkx(), G)
    assert_same(list(table.edges), edges)
    assert_same(pickle.loads(pickle.dumps(table)).to_networkx(), G)


def first_simple_paths(G, **arguments):
    return islice(nx.shortest_simple_paths(G, **arguments), 9)


def arguments_for(function, nodes, weight):
    usual = dict.fromkeys(["source", "u"], nodes[0]) | dict.fromkeys(["target", "v"], nodes[-1])
    usual |= {"sources": nodes[::3], "center_nodes": nodes[::3], "targets": nodes[::2]}
    arguments = {}
    for key, parameter in inspect.signature(function).parameters.items():
        if parameter.default is parameter.empty and key != "G":
            arguments[key] = usual.get(key, 2)
        elif key in ("weight", "distance"):
            arguments[key] = weight
        elif key == "states":
            arguments[key] = dict.fromkeys(nodes, 0.5)
    return arguments


@given(tables(max_nodes=25), st.booleans())
def test_every_dispatched_function_gives_the_same(case, by_function):
    table, G, _, weight = case
    if by_function and weight:
        parts = (lambda data: data.values()) if G.is_multigraph() else (lambda data: [data])
        weight = lambda u, v, data: max(part["w"] for part in parts(data))  # noqa: E731
    for name in sorted(dispatched_names()):
        function = getattr(nx, name)
        arguments = arguments_for(function, list(G), weight)
        if name == "shortest_simple_paths":
            function = first_simple_paths
        ours = outcome(function, table, **arguments)
        theirs = outcome(function, G, **arguments, backend="minorfree")
        if "edge_betweenness" in name and isinstance(theirs, dict):
            ours = {edge: ours[edge] for edge in [*theirs, *ours]}
        if isinstance(theirs, NotImplementedError):  # which NetworkX words by the graph's class
            assert isinstance(ours, NotImplementedError)
        else:
            assert_same(ours, theirs, 1e-12)


@given(tables(max_nodes=150))
def test_our_measures_give_the_same_by_the_engine(case):
    table, G, edges, weight = case
    how, some = {"method": "patterns", "r": 8}, list(G)[::5]
    for call, names in [
        (lambda G: mf.distance_summary(G, weight, direction="in", **how), "distance_sum reached"),
        (lambda G: mf.ball_summary(G, 3, weight, **how), "nodes reached harmonic_sum"),
        (lambda G: mf.nearest(G, some, weight), "distance"),
    ]:
        for name in names.split():
            assert repr(getattr(call(table), name)) == repr(getattr(call(G), name))
    ours, theirs = (mf.betweenness(graph, weight, **how) for graph in (table, G))
    assert list(ours.edges) == edges
    by_edge = dict(zip(theirs.edges, theirs.edge_betweenness, strict=True))
    expected = [by_edge.get(edge, by_edge.get((edge[1], edge[0], *edge[2:]))) for edge in edges]
    assert ours.edge_betweenness.tolist() == expected
    assert ours.node_betweenness.tolist() == theirs.node_betweenness.tolist()
    flows = nx.edge_betweenness_centrality(table, normalized=False, weight=weight)
    assert list(flows.values()) == pytest.approx(expected)


@given(tables(max_nodes=40))
def test_the_oracles_give_the_same(case):
    table, G, edges, weight = case

    def after_removals(graph):
        oracle = mf.DecrementalReachability(graph)
        oracle.remove_edges_from(edges[::3])
        return oracle.descendants(next(iter(G)))

    for call in [
        lambda graph: mf.DistanceOracle(graph, weight).matrix(G, G),
        lambda graph: mf.BottleneckOracle(graph, weight).matrix(G, G),
        lambda graph: mf.BottleneckOracle(graph, weight, widest=True).matrix(G, G),
        lambda graph: mf.ApproximateDistanceOracle(graph, weight, epsilon=0.5).matrix(G, G),
        lambda graph: mf.ReachabilityOracle(graph).has_paths(list(G), list(G)[::-1]),
        lambda graph: mf.r_division(graph, 10).pieces,
        lambda graph: mf.ball(graph, next(iter(G)), 2, weight),
        after_removals,
    ]:
        assert repr(outcome(call, table)) == repr(outcome(call, G))


@given(graphs(max_nodes=80), st.booleans())
def test_new_weights_share_the_tree(case, hides):
    G, weight = case
    prepared = mf.prepare(G, (lambda u, v, data: None if hash(u) % 5 else 1) if hides else weight)
    assert prepared.edges == tuple(G.edges)
    mf.distance_summary(prepared, method="patterns")
    minutes = np.random.default_rng(len(G)).integers(0, 9, len(prepared.edges))
    weighed = prepared.with_weights({"minutes": minutes})
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(dissection, "_dissect")
        ours = mf.betweenness(weighed, "minutes", method="patterns")
    for data, value in zip(G.edges.values(), minutes.tolist(), strict=True):
        data.clear()
        data["minutes"] = value
    assert_same(weighed.to_networkx(), G)
    theirs = mf.betweenness(G, "minutes", method="search")
    assert ours.edges == theirs.edges
    assert ours.edge_betweenness == pytest.approx(theirs.edge_betweenness)


def test_new_weights_leave_the_old_graph_as_it_was():
    old = mf.from_edges([0, 1], [1, 2], {"km": [1, 1]})
    new = old.with_weights([2, 3])
    assert (nx.dijkstra_path_length(old, 0, 2, "km"), nx.dijkstra_path_length(new, 0, 2)) == (2, 5)
    assert (old.weight, new.weight) == ("km", "weight")
    with pytest.raises(ValueError, match="no column 'km'; choose 'weight', or None"):
        nx.dijkstra_path_length(new, 0, 2, "km")


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dense", "masked", "matrix"])
@pytest.mark.parametrize("directed", [True, False])
def test_a_matrix_means_what_it_means_to_scipy(form, directed):
    rng, n = np.random.default_rng(0), 60
    entries = rng.integers(0, 5, 200).astype(float), rng.integers(0, n - 2, (2, 200))
    matrix = sparse.coo_array((entries[0], tuple(entries[1])), shape=(n, n))  # with duplicates
    if form in ("dense", "masked"):
        matrix = matrix.toarray()
        matrix[0, 1], matrix[1, 2] = np.nan, np.inf
        matrix = (
            np.ma.masked_invalid(np.where(matrix, matrix - 1, np.nan))
            if form == "masked"
            else matrix
        )
    else:
        matrix = sparse.csr_matrix(matrix) if form == "matrix" else matrix.asformat(form)
    before, G = pickle.dumps(matrix), mf.from_scipy(matrix, directed=directed)
    assert pickle.dumps(matrix) == before
    assert not G.is_multigraph()
    assert list(G.edges) == sorted(G.edges)
    expected = csgraph.dijkstra(matrix.tocsr() if form == "coo" else matrix, directed)
    assert mf.DistanceOracle(G, "weight").matrix(range(n), range(n)).tolist() == expected.tolist()


def test_pandas_columns_go_by_position_and_may_hold_text():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(
        {"u": pd.Categorical(["b", "a"]), "v": ["c", "b"], "name": ["High Street", None]},
        index=[7, 3],
    ).assign(lanes=pd.array([2, 3], "Int64"), km=np.float32([0.5, 2]))
    G = mf.from_edges(frame.u, frame.v, frame)
    assert_same([nx.dijkstra_path_length(G, "a", "c", by) for by in ("lanes", "km")], [5, 2.5])
    assert mf.betweenness(G, "km").to_pandas()[1].index.tolist() == [("b", "c"), ("a", "b")]
    with pytest.raises(TypeError, match=r"row 0, edge \('b', 'c'\): column 'name' is the string"):
        mf.distance_summary(G, "name")
    days = pd.Series(pd.date_range("2020-01-01", periods=3))
    assert nx.shortest_path(mf.from_edges(days[:2], days[1:]), days[0], days[2]) == list(days)
    for gap in pd.array([1, None], "Int64"), pd.array(["a", None], "string"), [days[0], pd.NaT]:
        with pytest.raises(ValueError, match="row 1: the end in v is missing"):
            mf.from_edges(frame.u, pd.Series(gap))
    with pytest.raises((TypeError, ValueError), match=r"row 1, .* column 'lanes'"):
        G.with_weights(frame.assign(lanes=pd.array([1, None], "Int64")))


def test_later_changes_to_the_arrays_change_nothing():
    u, v, weight, nodes = np.int32([0, 1]), np.int32([1, 2]), np.array([1.0, 2.0]), np.arange(3)
    matrix = sparse.csr_array((weight, (u, v)), shape=(3, 3))
    made = [mf.from_edges(u, v, weight, nodes=nodes), mf.from_scipy(matrix)]
    made.append(made[0].with_weights(weight))
    for array in u, v, weight, nodes, matrix.data, matrix.indices:
        array[:] = 0
    for G in made:
        assert nx.single_source_dijkstra_path_length(G, 0) == {0: 0, 1: 1, 2: 3}


def test_integer_labels_take_no_dictionary(monkeypatch):
    monkeypatch.delattr(Numbered, "index")
    for ids in np.arange(100), 10**12 + 10**6 * np.arange(100, dtype=np.uint64):
        for nodes in None, ids[::-1]:
            G = mf.from_edges(ids[:-1], ids[1:], nodes=nodes)
            assert G.edges[0] == (ids[0], ids[1])


def test_labels_that_cannot_be_compared_come_as_the_rows_name_them():
    assert list(mf.from_edges([2, "a"], [(0, 1), 1])) == [2, (0, 1), "a", 1]


@pytest.mark.parametrize("directed", [True, False])
def test_a_table_without_rows(directed):
    assert len(mf.from_edges([], [], directed=directed)) == 0
    G = mf.from_edges([], [], [], directed=directed, nodes=3)
    assert mf.distance_summary(G, "weight").reached.tolist() == [1, 1, 1]
    assert mf.betweenness(G, "weight").edges == ()


def test_a_column_may_be_an_iterator():
    G = mf.from_edges(iter([0, 1]), iter([1, 2]), map(float, "12"))
    assert nx.dijkstra_path_length(G, 0, 2) == 3
    assert nx.dijkstra_path_length(G.with_weights(u + v for u, v in G.edges), 0, 2) == 4


def test_a_named_column_fails_only_as_a_weight_that_the_call_cannot_take():
    G = mf.from_edges([0, 1], [1, 2], {"name": ["a", "b"]})
    assert nx.shortest_path_length(G, 0, 2) == 2
    with pytest.raises(TypeError, match="row 0, edge"):
        mf.distance_summary(G, "name")
    G = G.with_weights({"share": [Fraction(1, 3), Fraction(1, 2)]})
    assert mf.BottleneckOracle(G, "share").distance(0, 2) == Fraction(1, 2)


def test_a_column_name_that_stands_twice_is_named():
    frame = pytest.importorskip("pandas").DataFrame([[1, 2]], columns=["km", "km"])
    with pytest.raises(ValueError, match="2 columns named 'km'"):
        mf.from_edges([0], [1], frame)


def test_bottlenecks_of_parallel_rows_need_no_networkx_graph(monkeypatch):
    monkeypatch.delattr(mf.PreparedGraph, "to_networkx")
    G = mf.from_edges([0, 0, 0], [1, 1, 1], np.array([5, 2, 7]))
    assert [mf.BottleneckOracle(G, widest=way).distance(0, 1) for way in (False, True)] == [2, 7]


def test_networkxs_default_weight_counts_hops_only_without_columns():
    G = mf.from_edges([0, 1], [1, 2])
    assert nx.dijkstra_path_length(G, 0, 2) == 2
    with pytest.raises(ValueError, match="no column 'weight'"):
        mf.distance_summary(G, "weight")


@pytest.mark.parametrize(
    ("arguments", "named", "message"),
    [
        (([0, 1], [1]), {}, "u has 2 rows and v has 1"),
        (([0, 1], [1, 2], [1]), {}, "column 'weight' has 1 values, but there are 2 edges"),
        (([0, 1], [1, 2], np.ones((2, 2))), {}, "has the shape (2, 2)"),
        (([0, 1], [1, 2], {"km": 3}), {}, "column 'km' must be an array"),
        (
            ([0, 1], [1, 2], np.array([1, math.nan])),
            {},
            "row 1, edge (1, 2): column 'weight' is nan",
        ),
        (([0, 1], [1, 2], {"a": [1, 2], "b": [1, None]}), {}, "row 1, edge (1, 2): column 'b'"),
        (([0, 1], [1, 2], np.ma.masked_equal([1, 2], 2)), {}, "row 1, edge (1, 2)"),
        (([0, 1], [1, 2], np.array([1, -math.inf])), {}, "row 1, edge (1, 2)"),
        (([0, 1], [1, 2], np.array([1, 2], "m8[ns]")), {}, "row 0, edge (0, 1)"),
        (([0, 1], [1, 2], {3, 4}), {}, "column 'weight' must be an array"),
        (({0, 1}, [1, 2]), {}, "u and v pair up by position"),
        ((np.eye(2), np.array([[0, 0], [1, math.nan]])), {}, "row 1: the end in v is missing"),
        (([0, None], [1, 2]), {}, "row 1: the end in u is missing"),
        ((np.ones(2), np.array([1, math.nan])), {}, "row 1: the end in v is missing"),
        ((np.ma.masked_equal([0, 1], 1), [1, 2]), {}, "row 1: the end in u is missing"),
        (([0, [1]], [1, 2]), {}, "row 1: the end in u is [1], but a node must be hashable"),
        (([0, 1], [1, 2]), {"nodes": 2}, "row 1: the end in v is 2, which is not in nodes"),
        (([0, -1], [1, 1]), {"nodes": 99}, "row 1: the end in u is -1, which is not in nodes"),
        ((["a"], ["b"]), {"nodes": ["b"]}, "row 0: the end in u is 'a'"),
        (([0], [1]), {"nodes": [0, 1, 0]}, "is 0, which stands there twice"),
        (([0], [1]), {"nodes": np.arange(99) % 98}, "is 0, which stands there twice"),
        (([0], [1]), {"nodes": [0, 1, None]}, "nodes[2] is None"),
        (([0], [1]), {"nodes": -1}, "nodes must be a count of at least 0"),
        (([0], [1]), {"directed": "no"}, "directed must be True or False"),
        (("ab", "cd"), {}, "u must be a sequence"),
    ],
)
def test_a_bad_table_is_named(arguments, named, message):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        mf.from_edges(*arguments, **named)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (sparse.csr_array((2, 3)), "must be square"),
        (np.ones(4), "its shape is (4,)"),
        (sparse.csr_array([[0, math.nan], [1, 0]]), "entry (0, 1) of the matrix is nan"),
        (sparse.csr_array([[0, 1j], [1, 0]]), "real numbers"),
        (build("grid", 9), "use prepare for a graph"),
    ],
)
def test_a_bad_matrix_is_named(matrix, message):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        mf.from_scipy(matrix)
