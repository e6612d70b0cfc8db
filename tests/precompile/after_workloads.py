"""A program: run all workloads, then other calls, and print the kernels that only those needed.

Its graphs and calls share nothing with the workloads, so that it finds what those have forgotten.
"""

import contextlib
import math
import random
import sys
from itertools import product

import networkx as nx
import numpy as np
from numba.core.dispatcher import Dispatcher

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.precompile.workloads import WORKLOADS
from nx_minorfree.runtime.jit.compiled import compiling_eagerly
from tests.backend.forcing import force_distance_index
from tests.graphs import WEIGHTS, build

KINDS = WEIGHTS | {
    "quotients": lambda rng: rng.randint(50, 300) / rng.choice([7, 11, 13]),
    "tiny": lambda rng: rng.choice([1e-17, rng.random(), rng.random()]),
    "any magnitude": lambda rng: 10 ** rng.uniform(-20, 20),
    "whole floats": lambda rng: float(rng.randint(1, 10**4)),
    "closed": lambda rng: rng.choice([math.inf, 1.5, 2.25, 3.0]),
    "penalties": lambda rng: rng.choice([10**15, 3, 4, 5]),
}
OURS = {"backend": "minorfree"}
CALLS = [
    lambda G, w, u, v: nx.closeness_centrality(G, distance=w, **OURS),
    lambda G, w, u, v: nx.harmonic_centrality(G, distance=w, **OURS),
    lambda G, w, u, v: nx.diameter(G, weight=w, **OURS),
    lambda G, w, u, v: nx.gutman_index(G, w, **OURS),
    lambda G, w, u, v: nx.edge_betweenness_centrality(G, 3, weight=w, **OURS),
    lambda G, w, u, v: nx.shortest_path(G, u, v, w, **OURS),
    lambda G, w, u, v: nx.shortest_path(G, None, v, w, "bellman-ford", **OURS),
    lambda G, w, u, v: nx.shortest_path_length(G, u, v, w, **OURS),
    lambda G, w, u, v: force_distance_index(metric_of(G, w)),
    lambda G, w, u, v: [nx.dijkstra_path(G, u, end, w, **OURS) for end in G[u]],
    lambda G, w, u, v: nx.shortest_path_length(G, u, v, w, **OURS),
    lambda G, w, u, v: mf.distance_summary(G, w, direction="in", method="patterns"),
    lambda G, w, u, v: mf.betweenness(G, w, radius=30, method="patterns", r=9),
    lambda G, w, u, v: mf.ball_summary(G, [2, 30], w, decay=0.1, method="patterns", r=9),
    lambda G, w, u, v: mf.ball_summary(G, 3, w),
    lambda G, w, u, v: mf.nearest(G, [u, v], w, k=20),
    lambda G, w, u, v: mf.betweenness(mf.from_scipy(nx.adjacency_matrix(G), directed=False)),
    lambda G, w, u, v: mf.distance_summary(mf.from_edges(*zip(*G.edges(), strict=True))),
    lambda G, w, u, v: mf.trip_flows(G, G, [u] * len(G), w, no_through=[v]),
    lambda G, w, u, v: mf.skim(G, [u], G, w, along=[None]),
    lambda G, w, u, v: mf.detours(G, w),
    lambda G, w, u, v: mf.distances_within(G, 9, w, targets=[u]),
    lambda G, w, u, v: mf.ball_summary(G, 30, w, values=np.ones((len(G), 3)), r=9),
    lambda G, w, u, v: mf.distance_operator(G, w, power=-1).T @ np.ones((len(G), 2)),
    lambda G, w, u, v: mf.distance_operator(G, w, skip_unreachable=True) @ np.ones((len(G), 2)),
    lambda G, w, u, v: mf.betweenness(G, w, decay=0.1, radius=[5, 50]),
    lambda G, w, u, v: next(nx.shortest_simple_paths(G, u, v, w, **OURS)),
    lambda G, w, u, v: mf.DistanceOracle(G, w).paths([u], [v]),
    lambda G, w, u, v: mf.DistanceOracle(G, w).matrix(G, G),
]


def versions():
    """Of the kernels that Python has called. Those that only kernels call have no disk cache."""
    modules = [module for name, module in sys.modules.items() if name.startswith("nx_minorfree.")]
    values = (value for module in modules for value in vars(module).values())
    kernels = {value for value in values if isinstance(value, Dispatcher)}
    return {
        f"{kernel.py_func.__module__}.{kernel.__name__}{signature}"
        for kernel in kernels
        if hasattr(kernel._cache, "_sources")
        for signature in kernel.signatures
    }


def main():
    for workload in WORKLOADS.values():
        workload.run()
    before, rng = versions(), random.Random(0)
    assert len(before) > 100
    for kind, (family, cls) in product(KINDS, [("delaunay", nx.Graph), ("apex", nx.MultiDiGraph)]):
        G, weight = build(family, 320, cls=cls, one_way=0.02), None if kind == "hops" else "w"
        for data in G.edges.values() if weight else ():
            data[weight] = KINDS[kind](rng)
        for call in CALLS:
            with contextlib.suppress(nx.NetworkXException, NotImplementedError):
                call(G, weight, *rng.sample(list(G), 2))
    print(*sorted(versions() - before), sep="\n")


if __name__ == "__main__":
    with compiling_eagerly():
        main()
