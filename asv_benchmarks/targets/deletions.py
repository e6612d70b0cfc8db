"""Deletions against searching, and the bottleneck and approximate oracles on roads."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

from asv_benchmarks import datasets, deletions
from asv_benchmarks.targets import Row, seconds
from nx_minorfree.graph.adjacency import from_arcs
from nx_minorfree.runtime.resources.memory import format_bytes
from nx_minorfree.search.both_ends import PairSearch

SAMPLES = 40  # evenly spread moments at which the peers are timed


def in_own_process(function, *arguments):
    """A function's result, and the most gigabytes that its whole process ever held."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(with_peak, function, *arguments).result()


def with_peak(function, *arguments):
    """Reads Linux's own mark, because that of `getrusage` is inherited from the parent."""
    status = Path("/proc/self/status")
    if not status.exists():
        raise NotImplementedError("peak memory is measured on Linux only")
    result = function(*arguments)
    return result, int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def our_seconds(name):
    G = deletions.network(name)
    edges, asked = deletions.shuffled_edges(G), deletions.questions(G, 20_000)
    deletions.warm_up()
    return seconds(deletions.delete_all, G, edges, asked) / len(edges)


def peer_seconds(G):
    """The mean time of a step for NetworkX, and for our search, whose deletions count as free."""
    edges, asked = deletions.shuffled_edges(G), deletions.questions(G, 10 * SAMPLES)
    ends, removed, theirs, searching = np.array(edges, np.int32), 0, 0, 0
    for sample in range(SAMPLES):
        moment = (2 * sample + 1) * len(edges) // (2 * SAMPLES)
        G.remove_edges_from(edges[removed:moment])
        theirs += seconds(G.remove_edge, *edges[moment])
        theirs += seconds(deletions.ask, partial(nx.has_path, G, backend="networkx"), asked[sample])
        removed = moment + 1
        tail, head = ends[removed:].T
        search = PairSearch(from_arcs(len(G), tail, head, np.ones(len(tail), int)), hops=True)
        search.one(0, 1)
        steps = asked[sample::SAMPLES]
        searching += np.mean([seconds(deletions.ask, search.one, pairs) for pairs in steps])
    return theirs / SAMPLES, searching / SAMPLES


def every_arc(name, title):
    theirs, searching = peer_seconds(deletions.network(name))
    ours, peak = in_own_process(our_seconds, name)
    what, step = f"delete every arc of {title}, 10 queries each", f"{ours * 1e6:,.0f} µs a step"
    yield Row(what, step, f"NetworkX {theirs * 1e3:.3g} ms (sampled)", theirs / ours, 100)
    yield Row(
        what, step, f"compiled search {searching * 1e6:,.0f} µs (sampled)", searching / ours, 5
    )
    yield Row(what, "the whole process", "none", peak, 2, "GB", at_most=True)


def every_arc_of_grid():
    yield from every_arc(316, "a two-way 316×316 grid")


def every_arc_of_sydney():
    yield from every_arc("road_sydney", "road_sydney")


def best_in_turns(*functions):
    """The least time of each, measured in turns so that all meet the same noise."""
    return np.min([[seconds(function) for function in functions] for _ in range(7)], axis=0)


def query_time():
    cases = [deletions.Queries(), deletions.Queries()]
    for case, side in zip(cases, deletions.Queries.params, strict=True):
        case.setup(side)
    for title, name in ("has_path", "time_singly"), ("has_paths", "time_batch"):
        times = best_in_turns(*(partial(getattr(case, name), None) for case in cases))
        small, large = times / len(cases[0].pairs) * 1e9
        what = f"{title} on grids of 10⁵ and 10³ nodes, after deleting 40% of the arcs"
        yield Row(what, f"{large:,.0f} ns", f"{small:,.0f} ns", large / small, 3, "× as long", True)


def bottleneck_on_new_york():
    G = datasets.real("road_ny")
    oracles = [deletions.static_oracle(G, method) for method in ("auto", "exact")]
    batch = deletions.random_pairs(G, 10**6)
    ours, exact = best_in_turns(*(partial(oracle.distances, *batch) for oracle in oracles))
    report = oracles[0].report
    what = f"bottleneck batch on road_ny ({report.method}, built in {report.build_seconds:.3g} s)"
    yield Row(
        what, f"{ours:.2g} µs", f"distances {exact:.2g} µs", ours / exact, 2, "× as long", True
    )


def figures(method):
    G = datasets.real("road_philadelphia")
    deletions.static_oracle(deletions.weighted_grid(20), method)
    start = time.perf_counter()
    oracle = deletions.static_oracle(G, method)
    built = time.perf_counter() - start
    (query,) = best_in_turns(partial(oracle.distances, *deletions.random_pairs(G, 10**6)))
    return f"{format_bytes(oracle.nbytes)}, built in {built:.2g} s, {query:.2g} µs a query"


def memory_on_philadelphia():
    peers = {"patterns": f"labels {figures('labels')}"}
    peers["bounded"] = peers["unbounded"] = f"exact labels {figures('exact')}"
    for method, peer in peers.items():
        ours, peak = in_own_process(figures, method)
        yield Row(
            f"method {method!r} on road_philadelphia", ours, peer, peak, 4, "GB", at_most=True
        )


TARGETS = [
    every_arc_of_grid,
    every_arc_of_sydney,
    query_time,
    bottleneck_on_new_york,
    memory_on_philadelphia,
]
