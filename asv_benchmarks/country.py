"""From tables of edges to a generated country of k × k copies of road_ny.

As a program it runs one call and prints what it measured, so that each peak has its own process.
asv runs k = 4 and k = 6, which take minutes and up to 12 GB, only if MINORFREE_LARGE is set.
"""

import json
import os
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import nx_minorfree as mf
from asv_benchmarks import datasets

RADIUS = 100_000
CALLS = {
    "distance_summary": lambda G, **how: mf.distance_summary(G, "weight", **how),
    "betweenness": lambda G, **how: mf.betweenness(G, "weight", **how),
    "ball_summary": lambda G, **how: mf.ball_summary(G, RADIUS, "weight", **how),
}


def whole_call(name, table, **how):
    return CALLS[name](mf.from_edges(*table, directed=False), **how)


def warm_up(name):
    """Load or compile the kernels, on a graph that is long enough to need all of them."""
    nodes = np.arange(600_000)
    whole_call(name, (nodes[:-1], nodes[1:], 400 + nodes[1:] % 7), method="patterns")


class Tables:
    def setup(self):
        data = datasets.arrays("road_ny")
        self.table = data["src"], data["dst"], data["weight"]
        mf.DistanceOracle(G := mf.from_edges(*self.table), "weight")
        self.G = G

    def time_from_edges(self):
        mf.from_edges(*self.table)

    def time_labels_after_with_weights(self):
        mf.DistanceOracle(self.G.with_weights(self.table[2] + 1), "weight")


class Country:
    params = (list(CALLS), [1, 2, 4, 6])
    param_names = ("call", "k")
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 3600

    def setup(self, name, k):
        if k > 2 and not os.environ.get("MINORFREE_LARGE"):
            raise NotImplementedError("MINORFREE_LARGE is not set")
        self.table = datasets.country(k)
        warm_up(name)

    def time_call(self, name, k):
        whole_call(name, self.table)

    def peakmem_call(self, name, k):
        whole_call(name, self.table)


def _matrix(table):
    """Symmetric, with the lightest of any parallel edges."""
    order = np.lexsort(table[::-1])
    tail, head, length = (column[order] for column in table)
    first = np.append(True, (np.diff(tail) != 0) | (np.diff(head) != 0))
    n = int(head.max()) + 1
    half = sparse.csr_array((length[first].astype(float), (tail[first], head[first])), (n, n))
    return half + half.T


def _check(name, table, result):
    """Compare some sources with SciPy. Returns its time for all, extrapolated."""
    matrix = _matrix(table)
    sources = np.random.default_rng(0).integers(matrix.shape[0], size=6)
    limit, start = RADIUS if name == "ball_summary" else np.inf, time.perf_counter()
    rows = csgraph.dijkstra(matrix, indices=sources, limit=limit)
    seconds = (time.perf_counter() - start) * matrix.shape[0] / len(sources)
    assert (np.isfinite(rows).sum(axis=1) == result.reached[sources]).all()
    assert (np.where(np.isfinite(rows), rows, 0).sum(axis=1) == result.distance_sum[sources]).all()
    return seconds


def measure(name, k, limit):
    """Seconds, bytes and a checksum of one whole call. The bytes need Linux."""
    warm_up(name)
    table = datasets.country(k)
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before, start, cpu = _resident("VmRSS"), time.perf_counter(), time.process_time()
    with nx.config.backends.minorfree(memory_limit=limit or None):
        result = whole_call(name, table)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    found = {"seconds": seconds, "cores": cpu / seconds, "peak": _resident("VmHWM")}
    found |= {"added": found["peak"] - before, "method": result.report.method}
    found |= {"nodes": len(result.nodes), "phases": result.report.seconds}
    if name == "betweenness":
        return found | {"wiener": float(result.edge_betweenness @ table[2])}
    wiener = sum(result.distance_sum.tolist()) / 2
    return found | {"wiener": wiener, "scipy": _check(name, table, result)}


def _resident(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))))
