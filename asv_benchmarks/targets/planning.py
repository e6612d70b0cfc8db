"""Trips, skims and detours against AequilibraE, SciPy and NetworkX."""

import contextlib
import random
import time

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import nx_minorfree as mf
from asv_benchmarks import datasets, planning
from asv_benchmarks.calls import unseen
from asv_benchmarks.targets import Row, in_turns, seconds


def _aequilibrae(network):
    """Its all-or-nothing load on both cores. It takes no time of 0."""
    try:
        import pandas as pd
        from aequilibrae.matrix import AequilibraeMatrix
        from aequilibrae.paths import AssignmentResults, Graph, allOrNothing
    except ImportError as error:
        raise NotImplementedError("AequilibraE 1 is not installed") from error
    data, zones, graph = network.data, network.zones + 1, Graph()
    links = {"a_node": data["src"] + 1, "b_node": data["dst"] + 1, "direction": 1}
    links |= {"link_id": np.arange(len(data["src"])) + 1, "time": network.cost(0).clip(1e-12)}
    graph.network = pd.DataFrame(links)
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(len(network.barred) > 0)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrices[:] = zones, 0
    matrix.matrices[data["od_src"], data["od_dst"], 0] = data["od_trips"]
    matrix.computational_view(["trips"])
    results = AssignmentResults()
    results.prepare(graph, matrix)
    return lambda: allOrNothing("trips", matrix, graph, results).execute()


def loading():
    for name in "tap_philadelphia", "tap_birmingham":
        ours, theirs = in_turns(planning.loading(name), _aequilibrae(datasets.Assignment(name)))
        yield Row(
            f"loading {name}", f"{ours:.2f} s", f"AequilibraE {theirs:.2f} s", theirs / ours, 6
        )


def skim():
    network = datasets.Assignment("tap_philadelphia")
    data, n = network.data, len(network.G)
    matrix = sparse.csr_array((network.cost(0), (data["src"], data["dst"])), (n, n))
    ours, theirs = in_turns(
        planning.skimming(network),
        lambda: csgraph.dijkstra(matrix, indices=network.zones),
        repeats=3,
    )
    what = "time and length between Philadelphia's zones"
    yield Row(what, f"{ours:.2f} s", f"SciPy {theirs:.2f} s", theirs / ours, 10)


def _networkx_detours(G, count=3000):
    total, edges = 0.0, list(G.edges(keys=True, data=True))
    for u, v, key, data in random.Random(0).sample(edges, count):
        G.remove_edge(u, v, key)
        start = time.perf_counter()
        with contextlib.suppress(nx.NetworkXNoPath):
            nx.bidirectional_dijkstra(G, u, v, "length", backend="networkx")
        total += time.perf_counter() - start
        G.add_edge(u, v, key, **data)
    return total * len(edges) / count


def streets():
    G = datasets.street_ny()

    def call(function, **named):
        return lambda: function(unseen(G), "length", **named)

    ours, theirs = in_turns(planning.random_trips(G), call(mf.distance_summary), repeats=1)
    times = f"{ours:.1f} s", f"distance_summary {theirs:.1f} s"
    yield Row("a million random trips on street_ny", *times, ours / theirs, 3, "× time", True)
    decayed = call(mf.betweenness, decay=planning.DECAY)
    ours, theirs = in_turns(decayed, call(mf.betweenness), repeats=1)
    times = f"{ours:.1f} s", f"without {theirs:.1f} s"
    yield Row("betweenness of street_ny with a decay", *times, ours / theirs, 1.6, "× time", True)
    [ours], theirs = in_turns(call(mf.detours), repeats=3), _networkx_detours(G)
    times = f"{ours:.2f} s", f"NetworkX {theirs:.0f} s (extrapolated)"
    yield Row("all detours of street_ny", *times, theirs / ours, 30)


def simple_paths():
    """NetworkX makes one round of searches for each path after the first, so one is timed."""
    call = planning.across_town()
    [ours] = in_turns(planning.simple_paths(*call), repeats=1)
    theirs = 29 * seconds(planning.simple_paths(*call, count=2, backend="networkx"))
    times = f"{ours:.1f} s", f"NetworkX {theirs:.0f} s (extrapolated)"
    yield Row("30 simple paths in a town of 50,176 nodes", *times, theirs / ours, 15)


TARGETS = [loading, skim, streets, simple_paths]
