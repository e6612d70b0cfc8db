import tracemalloc

import networkx as nx
import pytest

import nx_minorfree as mf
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
        tracemalloc.start()
        try:
            summary = mf.distance_summary(prepared)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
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
