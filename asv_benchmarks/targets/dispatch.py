"""Loops of NetworkX calls: much faster where an oracle helps, and hardly slower anywhere."""

import gc
import pickle
import sys
from functools import partial
from unittest import mock

import networkx as nx

from asv_benchmarks import datasets
from asv_benchmarks.dispatch import (
    HIDDEN_LOOPS,
    NAMED_LOOPS,
    USER_LOOPS,
    dispatching,
    measure_and_store,
    oriented_grid,
    random_pairs,
    warm_up,
)
from asv_benchmarks.targets import Row, seconds
from nx_minorfree.graph.reading import read_graph

_HAS_WATCHERS = sys.version_info >= (3, 12)  # before that, each call scans the whole graph
_CALLS = 10_000
_REPEATS = 5  # pairs of runs, of which the one with the median ratio is reported


def _queries(what, G, function, args, sample, target):
    def ask(graph, pairs, **backend):
        for u, v in pairs:
            function(graph, u, v, *args, **backend)

    pairs = random_pairs(G, _CALLS)
    ask(G.copy(), pairs[:3000], backend="minorfree")  # compiles, and leaves G untouched
    gc.collect()
    ours = seconds(ask, G, pairs, backend="minorfree")
    with dispatching():
        theirs = seconds(ask, G, pairs[:sample]) * _CALLS / sample
    peer = f"NetworkX {theirs:,.1f} s, extrapolated from {sample:,} calls"
    return Row(what, f"{ours:.2f} s", peer, theirs / ours, target)


def path_lengths():
    what = "10,000 nx.shortest_path_length on road_ny, build included"
    target = 1000 if _HAS_WATCHERS else 50
    yield _queries(what, datasets.real("road_ny"), nx.shortest_path_length, ["weight"], 30, target)


def has_path():
    what = "10,000 nx.has_path on an oriented 316×316 grid, build included"
    yield _queries(what, oriented_grid(316), nx.has_path, [], 1000, 30 if _HAS_WATCHERS else None)


def second_measure():
    G = datasets.real("road_ny")
    measure_and_store(G)
    reading = seconds(read_graph, G, "weight")
    for what in "after storing on all nodes and edges", "again":
        ours = seconds(nx.wiener_index, G, "weight", backend="minorfree")
        peer = f"one reading {reading:.2f} s"
        yield Row(f"a second measure of road_ny, {what}", f"{ours:.3f} s", peer, reading / ours)


def named_loops():
    """The first call's reading is included. The fixed cost is that of a backend that is idle."""
    warm_up()
    idle = dict.fromkeys(["shortest_path_length", "single_source_dijkstra_path_length"], _decline)
    for graph, name in [
        ("a 100×100 grid", "detours"),
        ("road_philadelphia", "detours"),
        ("a 100×100 grid", "near pairs on a view"),
        ("a 100×100 grid", "near searches on fresh views"),
    ]:
        (make, run), pairs = NAMED_LOOPS[name], []
        made = pickle.dumps(make() if "grid" in graph else datasets.real(graph))
        named = partial(run, backend="minorfree")
        for _ in range(_REPEATS):
            with mock.patch.multiple("nx_minorfree.backend.interface", **idle):
                fixed = _time(made, named)
            pairs.append((_time(made, named), _time(made, run), fixed))
        ours, theirs, fixed = _median_pair(pairs)
        what, times = f"named: {name}, {graph}", (f"{ours:.3f} s", f"NetworkX {theirs:.3f} s")
        yield Row(what, *times, ours / theirs, 1.5 if name == "detours" else None, "× time", True)
        times = f"{ours - fixed:.3f} s", times[1]
        yield Row("  less the fixed cost", *times, (ours - fixed) / theirs, 1.5, "× time", True)


def _median_pair(pairs):
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]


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
        ours, fixed = _median_pair(times)
        plain = _time(made, run)
        peer = f"NetworkX {plain:.3f} s; {fixed:.3f} s with its cost of dispatching"
        yield Row(f"automatic: {name}", f"{ours:.3f} s", peer, ours / fixed, 1.25, "× time", True)


def _decline(*call):  # a mock would be far slower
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


TARGETS = [path_lengths, has_path, second_measure, named_loops, hidden_loops, user_loops]
