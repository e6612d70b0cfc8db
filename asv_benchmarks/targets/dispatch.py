"""Loops of NetworkX calls: much faster where an oracle helps, and hardly slower anywhere."""

import gc
import pickle
from unittest import mock

import networkx as nx

from asv_benchmarks import datasets
from asv_benchmarks.dispatch import (
    HIDDEN_LOOPS,
    USER_LOOPS,
    dispatching,
    oriented_grid,
    random_pairs,
    warm_up,
)
from asv_benchmarks.targets import Row, seconds

_CALLS = 10_000
_REPEATS = 5  # pairs of runs, of which the one with the median ratio is reported


def _queries(what, G, function, args, sample, target):
    def ask(graph, pairs, **backend):
        for u, v in pairs:
            function(graph, u, v, *args, **backend)

    pairs = random_pairs(G, _CALLS)
    ask(G.copy(), pairs, backend="minorfree")  # compiles, and leaves G untouched
    gc.collect()
    ours = seconds(ask, G, pairs, backend="minorfree")
    with dispatching():
        theirs = seconds(ask, G, pairs[:sample]) * _CALLS / sample
    peer = f"NetworkX {theirs:,.1f} s, extrapolated from {sample:,} calls"
    return Row(what, f"{ours:.2f} s", peer, theirs / ours, target)


def path_lengths():
    what = "10,000 nx.shortest_path_length on road_ny, build included"
    yield _queries(what, datasets.real("road_ny"), nx.shortest_path_length, ["weight"], 30, 500)


def has_path():
    what = "10,000 nx.has_path on an oriented 316×316 grid, build included"
    yield _queries(what, oriented_grid(316), nx.has_path, [], 1000, 30)


def hidden_loops():
    yield from _automatic(HIDDEN_LOOPS)


def user_loops():
    yield from _automatic(USER_LOOPS)


def _automatic(workloads):
    """The peer is a backend that declines everything at once: NetworkX with its fixed cost."""
    warm_up()
    for name, (make, run) in workloads.items():
        made, times = pickle.dumps(make()), []
        for _ in range(_REPEATS):
            ours = _time(made, run, "minorfree")
            with mock.patch("nx_minorfree.backend.interface.should_run", _decline):
                times.append((ours, _time(made, run, "minorfree")))
        ours, fixed = sorted(times, key=lambda pair: pair[0] / pair[1])[_REPEATS // 2]
        plain = _time(made, run)
        peer = f"NetworkX {plain:.3f} s; {fixed:.3f} s with its cost of dispatching"
        yield Row(f"automatic: {name}", f"{ours:.3f} s", peer, ours / fixed, 1.25, "× time", True)


def _decline(name, args, kwargs):  # a mock would be far slower
    return False


def _time(pickled, run, *backends):
    """On a new copy of the input, and like `timeit` without garbage collection."""
    made = pickle.loads(pickled)
    gc.disable()
    try:
        with dispatching(*backends):
            return seconds(run, made)
    finally:
        gc.enable()


TARGETS = [path_lengths, has_path, hidden_loops, user_loops]
