import networkx as nx
import pytest

import nx_minorfree as mf
from asv_benchmarks.memory import traced
from tests.backend.compare import outcome
from tests.graphs import build

config = nx.config.backends.minorfree


@pytest.fixture(scope="module")
def mesh():
    return build("delaunay", 8000)


@pytest.mark.parametrize(
    ("limit", "method"), [(3e7, "patterns"), (1.2e7, "patterns"), (3.5e6, "search")]
)
def test_the_limit_is_kept_by_smaller_pieces_or_another_method(mesh, limit, method):
    expected = mf.distance_summary(mesh, method=method)
    prepared = mf.prepare(mesh)
    with config(memory_limit=limit, threads=4):
        summary, peak = traced(mf.distance_summary, prepared)
    assert summary.report.method == method
    assert summary.distance_sum.tolist() == expected.distance_sum.tolist()
    assert peak <= limit


def test_without_room_for_many_searches_at_once_they_run_singly():
    n = 600
    with config(memory_limit=200 * n + 20 * 2 * n):
        summary = mf.distance_summary(nx.cycle_graph(n), method="search")
        efficiency = nx.global_efficiency(nx.cycle_graph(n), backend="minorfree")
    assert summary.distance_sum.tolist() == [n * n // 4] * n
    assert efficiency == pytest.approx(sum(1 / min(d, n - d) for d in range(1, n)) / (n - 1))


@pytest.mark.parametrize("method", ["auto", "patterns", "sweep", "search"])
def test_a_limit_that_cannot_be_kept_names_need_and_limit(mesh, method):
    message = r"needs about [\d.]+ MB, but the memory limit is 100 kB"
    with config(memory_limit=10**5), pytest.raises(mf.MemoryLimitError, match=message):
        mf.distance_summary(mf.prepare(mesh), method=method)


@pytest.mark.parametrize(
    ("name", "value"), [("memory_limit", "2 GB"), ("memory_limit", 0), ("threads", -1)]
)
def test_a_bad_setting_is_named(name, value):
    with config(**{name: value}), pytest.raises(ValueError, match=f"minorfree.{name} must be"):
        mf.distance_summary(nx.path_graph(3))


def test_the_error_can_be_made_as_dask_unpickles_it():
    error = mf.MemoryLimitError.__new__(mf.MemoryLimitError, "too large")
    assert isinstance(error, MemoryError)
    assert error.args == ("too large",)


def peak_of(call, limit):
    """The call's result or refusal under a limit, and the most memory that it took."""
    with config(memory_limit=limit):
        return traced(outcome, call)


def test_many_radii_go_in_batches_and_keep_the_engine(mesh):
    def call():
        return mf.ball_summary(mesh, [*range(60, 0, -1), 60, 7], values=range(len(mesh)))

    expected, (found, peak) = call(), peak_of(call, 6e7)
    assert found.report.method == "patterns"
    assert peak <= 6e7
    for name in "reached", "distance_sum", "total":
        assert getattr(found, name).tolist() == getattr(expected, name).tolist()


@pytest.mark.parametrize(("limit", "fits"), [(5e6, False), (3e7, True)])
def test_huge_values_count(mesh, limit, fits):
    def call():
        return mf.ball_summary(mesh, range(9), values=[10**200] * len(mesh))

    expected, (found, peak) = call(), peak_of(call, limit)
    assert peak <= limit
    if fits:
        assert found.total.tolist() == (expected.reached.astype(object) * 10**200).tolist()
    else:
        assert isinstance(found, mf.MemoryLimitError)


@pytest.mark.parametrize("short", [0, 8000])
def test_paths_that_do_not_fit_are_refused(short):
    """Short paths hide the long ones from a sample."""
    oracle, far = mf.DistanceOracle(nx.path_graph(20_000)), [1] * short + [19_999] * 800
    assert len(oracle.paths([0, 0], far[-2:])[0]) == 20_000
    error, peak = peak_of(lambda: oracle.paths([0] * len(far), far), 2e7)
    assert isinstance(error, mf.MemoryLimitError)
    assert peak < (2.5e7 if short else 5e6)


@pytest.mark.parametrize(
    "call",
    [
        lambda G: nx.single_source_shortest_path(G, 0, backend="minorfree"),
        lambda G: nx.single_source_dijkstra_path(G, 0, weight=None, backend="minorfree"),
        lambda G: nx.transitive_closure(G, backend="minorfree"),
        lambda G: nx.transitive_closure_dag(G, backend="minorfree"),
    ],
)
def test_dispatched_results_of_quadratic_size_are_refused(call):
    call(nx.path_graph(3, nx.DiGraph))
    G = mf.prepare(nx.path_graph(3000, nx.DiGraph))
    error, peak = peak_of(lambda: call(G), 1e7)
    assert isinstance(error, mf.MemoryLimitError)
    assert peak < 1.5e7


@pytest.mark.parametrize("weight", [None, "w", lambda u, v, data: 1])
def test_paths_that_python_would_find_are_refused_too(weight):
    view = nx.path_graph(3000).subgraph(range(3000))
    error, peak = peak_of(lambda: nx.shortest_path(view, 0, None, weight, backend="minorfree"), 1e7)
    assert isinstance(error, mf.MemoryLimitError)
    assert peak < 1e7
