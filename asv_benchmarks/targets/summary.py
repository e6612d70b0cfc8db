"""The main job against igraph and SciPy, its growth, and its start-up."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import dijkstra

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.memory import traced
from asv_benchmarks.summary import warm_up
from asv_benchmarks.targets import Row, fresh_seconds, seconds, unseen

SOURCES = 200
SPEED_UPS = {
    "road_ny": 5000,
    "mesh_igea": 800,
    "torus": 150,
    "road_philadelphia": 100,
    "apex_grid": 30,
    "social_pgp": 3,
}


def first_call(G, weight=None, repeats=3, **options):
    return fresh_seconds(mf.distance_summary, G, weight, repeats=repeats, **options)


def fastest_peer(G, weight):
    """The name and the extrapolated seconds of the faster peer, given its own graph for free."""
    import igraph

    matrix = nx.to_scipy_sparse_array(G, weight=weight, dtype=float)
    matrix.indices, matrix.indptr = (a.astype(np.int32) for a in (matrix.indices, matrix.indptr))
    arcs = matrix.tocoo()
    once = slice(None) if G.is_directed() else arcs.row < arcs.col
    edges = np.column_stack([arcs.row, arcs.col])[once].tolist()
    graph = igraph.Graph(len(G), edges, directed=G.is_directed())
    weights = arcs.data[once].tolist() if weight else None
    sources = np.random.default_rng(0).choice(len(G), min(len(G), SOURCES), replace=False).tolist()
    # Each peer makes one search a source, and returns as little as it can.
    times = {
        "igraph": seconds(graph.closeness, sources, mode="out", weights=weights),
        "SciPy": seconds(dijkstra, matrix, indices=sources),
    }
    name = min(times, key=times.get)
    return name, times[name] * len(G) / len(sources)


def against_peer(name):
    def measure():
        G, weight = datasets.named(name)
        warm_up()
        ours, (peer, theirs) = first_call(G, weight), fastest_peer(G, weight)
        label = f"{peer} {theirs:,.0f} s (extrapolated)"
        yield Row(f"summary of {name}", f"{ours:.2f} s", label, theirs / ours, SPEED_UPS[name])

    measure.__name__ = f"peer_{name}"
    return measure


def phases():
    """Of the median of three calls."""
    warm_up()
    for name in "road_ny", "mesh_igea":
        G, weight = datasets.named(name)
        calls = [mf.distance_summary(unseen(G), weight).report.seconds for _ in range(3)]
        median = sorted(calls, key=lambda call: sum(call.values()))[1]
        for phase, took in median.items():
            yield Row(f"{name}: {phase}", "", "", took, unit="s")


def merging():
    G, weight = datasets.named("road_ny")
    warm_up()
    merged, plain = (first_call(G, weight, 1, method=method) for method in ("patterns", "sweep"))
    yield Row(
        '"patterns" on road_ny', f"{merged:.2f} s", f'"sweep" {plain:.1f} s', plain / merged, 3
    )


def long_links():
    warm_up()
    plain = first_call(nx.grid_2d_graph(250, 250))
    linked = first_call(*datasets.named("linked_grid"))
    times = f"{linked:.2f} s", f"without them {plain:.2f} s"
    yield Row("250×250 grid, 400 long links", *times, linked / plain, 5, "× the time", at_most=True)


def growth():
    warm_up()
    small = first_call(datasets.delaunay(10**5))
    G = datasets.delaunay(10**6)
    large = first_call(G, repeats=1)
    times = f"{large:.1f} s", f"10⁵ nodes {small:.2f} s"
    yield Row("Delaunay, 10⁶ nodes", *times, large / small, 25, "× the time", at_most=True)
    _, peak = traced(first_call, G, repeats=1)
    yield Row("its peak allocation", "", "", peak / 1e9, 4, "GB", at_most=True)


TARGETS = [*map(against_peer, SPEED_UPS), phases, merging, long_links, growth]
