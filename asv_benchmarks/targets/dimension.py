"""An exact VC dimension on a small graph, and a lower bound on a large one. Neither has a peer."""

import math
import time

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.memory import traced
from asv_benchmarks.targets import Row
from nx_minorfree.runtime.resources.memory import format_bytes, memory_limit

TIME_LIMIT = 10


def timed_dimension(G, time_limit):
    """A verified result, and the seconds that it took once compiled."""
    mf.vc_dimension(datasets.delaunay(10))
    start = time.perf_counter()
    result = mf.vc_dimension(G, time_limit=time_limit)
    elapsed = time.perf_counter() - start
    assert result.witness.verify(G)
    return result, elapsed


def exact_on_delaunay():
    for n, target in (100, 60), (200, None):
        result, elapsed = timed_dimension(datasets.delaunay(n), 60)
        what = f"exact VC dimension of balls, Delaunay graph of {n} nodes"
        figure = elapsed if result.exact else math.inf
        yield Row(what, f"dimension {result.value}", "none", figure, target, "s", at_most=True)


def lower_bound_on_bunny():
    G = datasets.real("mesh_bunny")
    result, elapsed = timed_dimension(G, TIME_LIMIT)
    what = f"VC dimension of balls on mesh_bunny, limited to {TIME_LIMIT} s"
    ours = f"at least {result.value}"
    yield Row(what, ours, "none", elapsed - TIME_LIMIT, 0.1, "s over the limit", at_most=True)

    G = G.copy()  # so that its metric counts
    # A run of its own, because tracing is slow.
    _, peak = traced(mf.vc_dimension, G, time_limit=TIME_LIMIT)
    share = peak / memory_limit()
    yield Row(what, format_bytes(peak), "none", share, 1, "of the memory limit", at_most=True)


TARGETS = [exact_on_delaunay, lower_bound_on_bunny]
