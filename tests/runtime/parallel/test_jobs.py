import multiprocessing
import os
import signal
import time
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.measures.summary.mirror import MirrorDescent
from nx_minorfree.runtime.parallel import jobs
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress
from tests.graphs import build


def same(a, b):
    names = "eccentricity", "distance_sum", "reached"
    return all(np.array_equal(getattr(a, name), getattr(b, name)) for name in names)


class CountingPool(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *args):
        self.submitted += 1
        return super().submit(*args)


@pytest.mark.parametrize("method", ["patterns", "sweep", "search"])
@pytest.mark.parametrize(("cls", "weights"), [(nx.Graph, "hops"), (nx.DiGraph, "int")])
def test_an_executor_gets_the_job_once_per_worker(method, cls, weights):
    G, weight = build("grid", 1200, cls=cls, weights=weights), None if weights == "hops" else "w"
    with CountingPool(3) as pool:
        summary = mf.distance_summary(G, weight, method=method, executor=pool)
    assert pool.submitted == 3
    assert same(summary, mf.distance_summary(G, weight, method=method))


def test_dispatched_functions_use_the_configured_executor():
    with CountingPool(2) as pool, nx.config.backends.minorfree(executor=pool):
        wiener = nx.wiener_index(nx.path_graph(2000), backend="minorfree")
    assert (wiener, pool.submitted) == ((2000**3 - 2000) / 6, 2)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_forked_and_spawned_workers_run_pieces_and_whole_calls(start):
    G = build("grid", 1600)
    expected = mf.distance_summary(G)
    with (
        ThreadPoolExecutor(1) as threads,
        nx.config.backends.minorfree(executor=threads),
        ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool,
    ):
        threads.submit(int).result()  # a forked child would wait for ever for this pool's thread
        assert same(mf.distance_summary(G, executor=pool), expected)
        assert same(pool.submit(mf.distance_summary, G).result(120), expected)


def test_many_threads_on_one_graph_compute_once():
    G = build("delaunay", 3000)
    with ThreadPoolExecutor(4) as pool:
        summaries = list(pool.map(mf.distance_summary, [G] * 4))
    assert sum("sweeping pieces" in summary.report.seconds for summary in summaries) == 1
    assert all(same(summary, mf.distance_summary(G, method="search")) for summary in summaries)


class FatalJob(MirrorDescent):
    """Kills the worker that starts the fourth task, once."""

    def run(self, cell, progress):
        if cell == self.tasks()[3][0] and not self.marker.exists():
            time.sleep(0.2)
            self.marker.touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return super().run(cell, progress)


@pytest.mark.parametrize("workers", [2, 1])
def test_a_dask_cluster_survives_the_death_of_a_worker(monkeypatch, caplog, tmp_path, workers):
    distributed = pytest.importorskip("distributed")
    G = build("delaunay", 4000)
    expected = mf.distance_summary(G)

    def fatal_job(levels):
        job = FatalJob(levels)
        job.marker = tmp_path / "killed"
        return job

    monkeypatch.setattr("nx_minorfree.measures.summary.computing.MirrorDescent", fatal_job)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=workers, processes=True, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert same(mf.distance_summary(G, executor=client), expected)
        caplog.clear()
        for _ in range(2):  # the client stays usable, and the scheduler content
            assert same(mf.distance_summary(G, executor=client), expected)
        assert not [record for record in caplog.records if record.levelname == "ERROR"]
    assert (tmp_path / "killed").exists()


def test_a_failing_task_reaches_the_caller():
    class Failing:
        title, combine = "failing", max

        def tasks(self):
            return [(divisor, 1) for divisor in (2, 1, 0)]

        def run(self, divisor, progress):
            return 1 / divisor

    with ThreadPoolExecutor(2) as pool:
        for executor in None, pool:
            with pytest.raises(ZeroDivisionError):
                Workers(executor=executor).run(Failing(), Progress(False))


@pytest.mark.parametrize("on_executor", [False, True])
def test_only_the_total_is_held_while_the_next_task_runs(monkeypatch, on_executor):
    """The memory estimates count on this. A lazy `map` stands for a pool that never runs ahead."""
    made, held = [], []

    def watched(array):
        made.append(weakref.ref(array))
        return array

    class Adding:
        title = "adding"

        def tasks(self):
            return [(term, 1) for term in range(5)]

        def run(self, term, progress):
            held.append(sum(array() is not None for array in made))
            return watched(np.array([term]))

        def combine(self, first, second):
            return watched(first + second)

    monkeypatch.setattr(jobs, "run_tasks", lambda task, items, *_: map(task, items))
    with ThreadPoolExecutor(1) as pool:
        total = Workers(executor=pool if on_executor else None).run(Adding(), Progress(False))
    assert (total.tolist(), held) == ([10], [0, 1, 1, 1, 1])
