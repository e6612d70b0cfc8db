import _thread
import contextlib
import threading
import time

import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress

distributed = pytest.importorskip("distributed")


@contextlib.contextmanager
def local_client(workers, threads=1):
    """Its workers are threads, so they see this module's variables."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    options |= {"protocol": "tcp", "scheduler_port": 0}
    with (
        distributed.LocalCluster(n_workers=workers, threads_per_worker=threads, **options) as local,
        distributed.Client(local) as client,
    ):
        yield client


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


busy = set()


class Meeting:
    """No task ends until `size` workers have each begun one."""

    title, combine = "meeting", staticmethod(max)

    def __init__(self, size):
        self.size = size
        busy.clear()

    def tasks(self):
        return [(number, 1) for number in range(12)]

    def run(self, number, progress):
        busy.add(distributed.get_worker().address)
        wait_until(lambda: len(busy) >= self.size)
        return number


def meet(client, size):
    return Workers(executor=client).run(Meeting(size), Progress(False))


def test_an_adaptive_cluster_is_woken():
    with local_client(0) as client:
        client.cluster.adapt(minimum=0, maximum=1, interval="100ms")
        summary = mf.distance_summary(nx.grid_2d_graph(40, 40), executor=client)
    assert summary.eccentricity.max() == 78
    assert "waiting for a Dask worker" in summary.report.seconds


def test_workers_that_come_late_share_the_tasks():
    def leave_the_queue():
        wait_until(lambda: client.cluster.scheduler.tasks)
        client.cluster.scale(1)
        wait_until(lambda: busy)
        client.cluster.scale(2)

    with local_client(0) as client:
        busy.clear()
        threading.Thread(target=leave_the_queue, daemon=True).start()
        assert meet(client, 2) == 11


def test_all_workers_get_the_job_without_a_broadcast(monkeypatch):
    with local_client(3) as client:
        monkeypatch.setattr(client.cluster.scheduler, "replicate", None)
        assert meet(client, 3) == 11


def test_ctrl_c_ends_the_wait_and_withdraws_the_demand():
    def interrupt():
        wait_until(lambda: tasks)
        _thread.interrupt_main()

    with local_client(0) as client:
        tasks = client.cluster.scheduler.tasks
        threading.Thread(target=interrupt, daemon=True).start()
        with pytest.raises(KeyboardInterrupt) as kept:
            meet(client, 1)
        wait_until(lambda: not tasks)
        del kept  # until here, as a notebook keeps its last traceback


def test_the_last_worker_may_leave_just_before_the_job_is_sent(monkeypatch):
    def leave(*args, **kwargs):
        monkeypatch.undo()
        client.cluster.scale(0)
        wait_until(lambda: not client.nthreads())
        try:
            return client.scatter(*args, **kwargs)
        finally:
            client.cluster.scale(1)

    with local_client(1) as client:
        monkeypatch.setattr(client, "scatter", leave)
        assert meet(client, 1) == 11


def test_the_plan_allows_for_workers_to_come(monkeypatch):
    with local_client(0) as client:
        assert Workers(executor=client).count == 16
    with local_client(1, threads=2) as client:
        assert Workers(executor=client).count == 2
        with monkeypatch.context() as patch:
            patch.setattr(type(client.cluster), "plan", set(range(40)))
            assert Workers(executor=client).count == 80
        for options, threads in ({"maximum": 3}, 6), ({}, 32):
            client.cluster.adapt(minimum=1, **options)
            assert Workers(executor=client).count == threads
        with distributed.Client(client.scheduler.address) as remote:
            assert Workers(executor=remote).count == 2
