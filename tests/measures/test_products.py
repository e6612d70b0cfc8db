"""The operator, the distances within a radius and many columns, against dense matrices."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

import nx_minorfree as mf
from nx_minorfree.patterns.boundary import PatternFinder
from tests import naive
from tests.backend.forcing import force_engine
from tests.closures import closed
from tests.graphs import WEIGHTS, build, graphs
from tests.measures.test_apexes import with_apexes
from tests.pools import CountingProcesses
from tests.radii import balls, radii_on_distances
from tests.runtime.resources.test_memory import peak_of

NARROW = [kind for kind in WEIGHTS if kind != "huge int"]
each_kind = pytest.mark.parametrize("kind", [1, 2, -1, "decay"])


def dense(G, weight):
    rows = naive.distances(G, weight)
    return np.array([[rows[u].get(v, math.nan) for v in G] for u in G], float)


def check_operator(G, weight, kind, seed=0, **options):
    distance, rng = dense(G, weight), np.random.default_rng(seed)
    rate = rng.choice([0, 1, 30, 5000]) / max(1, np.nanmax(distance))
    with np.errstate(divide="ignore", invalid="ignore"):
        matrix = np.exp(-rate * distance) if kind == "decay" else distance**kind
    matrix[~np.isfinite(matrix)] = 0
    options |= {"decay": rate} if kind == "decay" else {"power": kind}
    operator = mf.distance_operator(G, weight, skip_unreachable=True, **options)
    for ours, theirs in [(operator, matrix), (operator.T, matrix.T)] * 2:
        values = rng.integers(-2, 3, (len(G), rng.choice([1, 3]))) * 10.0 ** rng.integers(
            -9, 9, (len(G), 1)
        )
        assert (
            np.abs(ours @ values - theirs @ values) <= 1e-9 * (theirs @ np.abs(values)) + 1e-290
        ).all()
    return operator


@each_kind
@given(graphs(max_nodes=70), st.integers(1, 8), st.integers(0, 999))
def test_products_by_the_engine(kind, case, r, seed):
    with pytest.MonkeyPatch.context() as patch:
        force_engine(patch, r)
        assert check_operator(*case, kind, seed).report.method == "patterns"


@each_kind
def test_products_by_searches(kind):
    G = build("small world", 60, cls=nx.DiGraph, weights="zeros")
    assert check_operator(G, "w", kind).report.method == "search"


@each_kind
@pytest.mark.parametrize("weights", ["int", "large int", "float"])
def test_several_levels_and_blocks(monkeypatch, kind, weights):
    force_engine(monkeypatch, 12)
    check_operator(
        build("delaunay", 400, cls=nx.DiGraph, weights=weights, one_way=0.05), "w", kind, 1
    )


@each_kind
@pytest.mark.parametrize("kinds", [["10**12"], ["1e9", "plus 1e12"]])
def test_closed_roads(monkeypatch, kind, kinds):
    force_engine(monkeypatch)
    check_operator(closed(kinds, nx.DiGraph, "int", n=49), "w", kind, 1)


@each_kind
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_an_edge_of_infinite_weight_is_no_way(monkeypatch, kind, cls):
    force_engine(monkeypatch, 12)
    G = build("grid", 300, cls=cls, weights="float")
    for u, _, data in G.edges(data=True):
        data["w"] = math.inf if u in list(G)[::7] else data["w"]
    assert np.isinf(dense(G, "w")).any()
    assert check_operator(G, "w", kind, 1).report.method == "patterns"
    with pytest.raises(nx.NetworkXError, match="no finite path from 0 to 1; pass skip_unreachable"):
        mf.distance_operator(nx.Graph([(0, 1, {"w": math.inf})]), "w")


def test_values_that_are_labelled_in_another_order_are_refused():
    pd = pytest.importorskip("pandas")
    operator, demand = mf.distance_operator(nx.path_graph("abc")), pd.Series([1, 0, 0], [*"cba"])
    for values in demand, demand.to_frame():
        with pytest.raises(ValueError, match=r"another order .* values.reindex\(operator.nodes\)"):
            operator @ values
    assert (operator @ demand.reindex(operator.nodes)).tolist() == [2, 1, 0]
    assert (operator @ demand.reset_index(drop=True)).tolist() == [0, 1, 2]


def test_later_products_find_no_patterns_and_answer_for_the_old_graph(monkeypatch):
    G = build("grid", 900, weights="int")
    operator, values = mf.distance_operator(G, "w", power=2), np.arange(len(G) * 40).reshape(-1, 40)
    expected = dense(G, "w") ** 2 @ values
    np.testing.assert_allclose(operator @ values[:, 0], expected[:, 0])
    G.remove_edges_from(list(G.edges)[::3])
    mf.distance_summary(G, "w")
    np.testing.assert_allclose(pickle.loads(pickle.dumps(operator)) @ values, expected)
    monkeypatch.delattr(PatternFinder, "find")
    np.testing.assert_allclose(operator @ values, expected)
    np.testing.assert_allclose(operator.matmat(sparse.csr_array(1j * values)), 1j * expected)
    assert operator.report.method == "patterns"


@pytest.mark.parametrize("limit", [1.5e7, 4e7])
def test_what_is_kept_fits_the_memory_limit(limit):
    G, values = (
        build("delaunay", 5000, cls=nx.DiGraph, weights="int", one_way=0),
        np.ones((5000, 20)),
    )
    expected = mf.distance_operator(G, "w") @ values

    def products():
        operator = mf.distance_operator(prepared, "w")
        for each in operator.T, operator, operator.T:
            each @ values
        return operator @ values, operator.report.method

    prepared = mf.prepare(G.copy(), "w")
    (found, method), peak = peak_of(products, limit)
    assert (method, peak <= limit) == ("patterns", True)
    np.testing.assert_allclose(found, expected)


def test_executors():
    G = build("grid", 400, weights="int")
    with CountingProcesses(1) as pool, ThreadPoolExecutor(2) as threads:
        for executor in pool, threads:
            check_operator(G, "w", 2, executor=executor)
        assert pool.finished


def test_errors_name_their_cause():
    for G, pair in (
        (nx.path_graph(3, nx.DiGraph), "from 1 to 0"),
        (nx.empty_graph("ab"), "from 'a' to 'b'"),
    ):
        with pytest.raises(nx.NetworkXError, match=f"no finite path {pair}; pass skip_unreachable"):
            mf.distance_operator(G)
    G = nx.path_graph("abc")
    for values in [0, math.nan, 0], np.ma.masked_equal([0, 1, 0], 1):
        with pytest.raises(ValueError, match="row 1 of column 0, for node 'b', is nan"):
            mf.distance_operator(G) @ values
    for product in (
        (lambda D: D @ [1, 2]),
        (lambda D: D.T @ np.ones((2, 4))),
        (lambda D: D.rmatvec([1, 2])),
        (lambda D: D.rmatmat(np.ones((2, 4)))),
    ):
        with pytest.raises(ValueError, match=r"has 3 nodes, but .* shape"):
            product(mf.distance_operator(G))
    for bad in {"power": 3}, {"power": 2, "decay": 1}, {"decay": -1}:
        with pytest.raises(ValueError, match=next(iter(bad))):
            mf.distance_operator(G, **bad)
    assert (mf.distance_operator(nx.Graph()) @ np.ones((0, 2))).shape == (0, 2)


def test_classical_scaling_is_isomap():
    manifold, neighbors = (
        pytest.importorskip(f"sklearn.{name}") for name in ("manifold", "neighbors")
    )
    turn, height = np.random.default_rng(0).uniform([0, 0], [5, 2], (600, 2)).T
    points = np.column_stack([np.cos(turn), np.sin(turn), height])
    G = mf.from_scipy(neighbors.kneighbors_graph(points, 9, mode="distance"), directed=False)
    squares = mf.distance_operator(G, "weight", power=2)
    centre = LinearOperator(squares.shape, lambda x: x - x.mean())
    values, vectors = eigsh(-0.5 * centre @ squares @ centre, 2, which="LA", v0=turn)
    expected = manifold.Isomap(n_neighbors=9, eigen_solver="dense").fit_transform(points)
    assert squares.report.method == "patterns"
    np.testing.assert_allclose(
        np.abs(vectors * np.sqrt(values))[:, ::-1], np.abs(expected), atol=1e-7
    )


@given(graphs(max_nodes=50, weights=NARROW), st.sampled_from(["out", "in"]), st.integers(0, 999))
def test_distances_within_a_radius(case, direction, seed):
    (G, weight), rng = case, random.Random(seed)
    rows = naive.written_distances(G, weight, direction)
    [radius] = radii_on_distances(rows, rng, 1)
    sources, targets = (
        rng.choice([None, [], rng.choices(list(G), k=3), rng.choices(list(G), k=300)])
        for _ in range(2)
    )
    found = mf.distances_within(
        G, radius, weight, sources=sources, targets=targets, direction=direction
    )
    sources, targets, inside = (
        *(list(G) if some is None else some for some in (sources, targets)),
        balls(rows, radius),
    )
    expected = [
        (i, j, inside[u][v])
        for i, u in enumerate(sources)
        for j, v in enumerate(targets)
        if v in inside[u]
    ]
    assert isinstance(found, sparse.csr_array)
    assert found.shape == (len(sources), len(targets))
    entries = found.tocoo()
    assert list(zip(entries.row, entries.col, strict=True)) == [entry[:2] for entry in expected]
    np.testing.assert_allclose(found.data, [float(entry[2]) for entry in expected], rtol=1e-13)


def test_many_blocks_and_the_memory_limit():
    G = mf.prepare(nx.grid_2d_graph(60, 60))
    found = mf.distances_within(G, 30)
    summary = mf.ball_summary(G, 30)
    assert np.diff(found.indptr).tolist() == summary.reached.tolist()
    assert found.sum(axis=1).tolist() == summary.distance_sum.tolist()
    assert peak_of(lambda: mf.distances_within(G, 30), 27 * found.nnz)[1] <= 27 * found.nnz
    error, peak = peak_of(lambda: mf.distances_within(G, math.inf), 5e7)
    assert "about 12,960,000 distances" in str(error)
    assert peak < 5e6
    with pytest.raises(nx.NodeNotFound, match="'x'"):
        mf.distances_within(G, 1, targets=["x"])


def assert_columns_are_single_calls(G, radii, weight, values, **options):
    found = mf.ball_summary(G, radii, weight, values=values, **options)
    assert found.report.method == options["method"]
    for column in range(values.shape[1]):
        alone = mf.ball_summary(
            G, radii, weight, values=values[:, column], **options | {"method": "search"}
        )
        assert found.total.dtype == alone.total.dtype
        np.testing.assert_allclose(found.total[..., column], alone.total, 1e-9, 1e-9)
    np.testing.assert_allclose(found.harmonic_sum, alone.harmonic_sum, 1e-9)


@pytest.mark.parametrize("method", ["patterns", "search"])
@given(
    graphs(max_nodes=150, weights=NARROW),
    st.sampled_from([None, "linear", 0.3]),
    st.integers(0, 999),
)
def test_many_columns_in_a_ball(method, case, decay, seed):
    (G, weight), rng = case, random.Random(seed)
    radii = radii_on_distances(naive.written_distances(G, weight, sources=list(G)[:3]), rng, 3)
    values = np.random.default_rng(seed).integers(-3, 9, (len(G), rng.choice([1, 2, 17])))
    assert_columns_are_single_calls(
        G, radii, weight, values, decay=decay, method=method, r=rng.choice([3, 30])
    )


@pytest.mark.parametrize("decay", [None, "linear", 1e-9])
def test_many_columns_behind_closed_roads_and_apexes(monkeypatch, decay):
    wide = build("grid", 25)
    nx.set_edge_attributes(
        wide, {edge: 10.0 ** (at - 20) for at, edge in enumerate(wide.edges)}, "w"
    )
    for G, method in (
        (closed(["1e9"], nx.DiGraph, "int", n=200), "patterns"),
        (with_apexes("int"), "patterns"),
        (wide, "search"),
    ):
        values = np.random.default_rng(0).random((len(G), 3))
        assert_columns_are_single_calls(
            G, [25, 1e9 + 50, 3e9], "w", values, decay=decay, method=method, r=20
        )


def test_columns_keep_their_names():
    pd = pytest.importorskip("pandas")
    G = nx.path_graph("abc")
    amenities = pd.DataFrame({"shops": [1, 2, 4], "schools": [0, 1, 0]}, index=["a", "c", "c"])
    nx.set_node_attributes(
        G,
        {
            "a": {"shops": 1, "schools": 0},
            "b": {"shops": 0, "schools": 0},
            "c": {"shops": 6, "schools": 1},
        },
    )
    for values in (
        amenities,
        ["shops", "schools"],
        {"shops": [1, 0, 6], "schools": amenities.schools},
    ):
        found = mf.ball_summary(G, 1, values=values)
        assert (found.columns, found.total.tolist()) == (
            ("shops", "schools"),
            [[1, 0], [7, 1], [6, 1]],
        )
    assert found.to_pandas().total_shops["b"] == 7
    table = sparse.csr_array([[1, 0], [0, 0], [6, 1]])
    assert mf.ball_summary(G, 1, values=table).total.tolist() == found.total.tolist()
    assert mf.ball_summary(G, [0, 2], values=amenities).to_pandas().total_schools_2["a"] == 1
    with pytest.raises(ValueError, match=r"values\['schools'\] of node 'c' is nan"):
        mf.ball_summary(G, 1, values=amenities.assign(schools=[0, math.nan, 0]))
    with pytest.raises(ValueError, match="each of the 3 nodes"):
        mf.ball_summary(G, 1, values=np.ones((2, 3)))
