"""How the builds of the bottleneck and (1+ε) oracles grow, at the default r and on one thread."""

import math
import random
import time

import networkx as nx

from asv_benchmarks import datasets
from asv_benchmarks.deletions import static_oracle
from asv_benchmarks.targets import Row, unseen
from nx_minorfree.runtime.resources.memory import format_bytes

SIZES = 1000, 16_000
FAMILIES = {
    "grids": lambda n: nx.grid_2d_graph(round(n**0.5), round(n**0.5)),
    "Delaunay graphs": datasets.delaunay,
}


def _graph(family, n, weighted):
    G, rng = FAMILIES[family](n), random.Random(0)
    if weighted:
        nx.set_edge_attributes(G, {edge: rng.uniform(1, 10) for edge in G.edges}, "weight")
    return G


def _build(G, method):
    """The processor's seconds, and the bytes."""
    with nx.config.backends.minorfree(threads=1):
        start = time.process_time()
        oracle = static_oracle(unseen(G), method)
        return time.process_time() - start, oracle.nbytes


def _growth(method, family, weighted, target):
    small, large = (_graph(family, n, weighted) for n in SIZES)
    # The better of two leaves out compiling, which would flatter the exponent.
    builds = [min(_build(G, method) for _ in range(2)) for G in (small, large)]
    seconds, nbytes = (
        math.log(b / a, len(large) / len(small)) for a, b in zip(*builds, strict=True)
    )
    what = f"{method!r} on {'weighted ' * weighted}{family} of {SIZES[0]:,} and {SIZES[1]:,} nodes"
    ours = ", then ".join(f"{took:.2g} s and {format_bytes(size)}" for took, size in builds)
    return Row(what, f"{ours} (n^{nbytes:.2f})", "", seconds, target, "as time's exponent", True)


def build_exponents():
    for method, target in ("patterns", 1.7), ("bounded", 1.7), ("unbounded", None):
        for family in FAMILIES:
            for weighted in False, True:
                yield _growth(method, family, weighted, target)


TARGETS = [build_exponents]
