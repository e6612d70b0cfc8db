"""Side-by-side measurements against the project's targets: `python -m asv_benchmarks.targets`.

Each module here has a list `TARGETS` of functions. One takes no arguments, measures us and a peer
in the same run, and yields `Row`s. It raises NotImplementedError if its data is missing.
"""

import contextlib
import gc
import os
import statistics
import time
from typing import NamedTuple
from unittest import mock

from asv_benchmarks.calls import unseen


class Row(NamedTuple):
    """One line of the table."""

    what: str
    ours: str
    peer: str  # says so if it is extrapolated
    figure: float
    target: float | None = None
    unit: str = "× faster"
    at_most: bool = False  # whether the target is an upper limit

    @property
    def met(self):
        return self.figure <= self.target if self.at_most else self.figure >= self.target


def seconds(function, *args, **kwargs):
    """The wall-clock time of one call."""
    start = time.perf_counter()
    function(*args, **kwargs)
    return time.perf_counter() - start


def fresh_seconds(function, G, *args, repeats=3, **kwargs):
    """The median time of a call when nothing is known about the graph."""
    times = []
    for _ in range(repeats):
        gc.collect()
        times.append(seconds(function, unseen(G), *args, **kwargs))
    return statistics.median(times)


def in_turns(*calls, repeats=5):
    """The median time of each call, after one round to warm them up."""
    rounds = [[seconds(call) for call in calls] for _ in range(1 + repeats)]
    return list(map(statistics.median, zip(*rounds[1:], strict=True)))


@contextlib.contextmanager
def dask_client():
    """A client of two local worker processes, after which the environment is restored.

    Dask writes its workers' variables into `os.environ` and leaves them there. They limit threads
    and change the allocator, and so would slow every process that a later measurement starts.
    """
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        mock.patch.dict(os.environ),
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client
