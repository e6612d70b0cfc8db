"""A street network with 1% of its edges closed, in each of the ways that users have."""

import math
import random
import sys

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets

CLOSURES = {
    "open": lambda length: length,
    "inf": lambda length: math.inf,
    "sys.maxsize": lambda length: sys.maxsize,
    "sys.float_info.max": lambda length: sys.float_info.max,
    "1e9": lambda length: 1e9,
    "10**12": lambda length: 10**12,
    "length + 1e12": lambda length: length + 1e12,
}
JOBS = {
    "summary": lambda G: mf.distance_summary(G, "length"),
    "closeness": lambda G: nx.closeness_centrality(G, distance="length", backend="minorfree"),
    "harmonic": lambda G: nx.harmonic_centrality(G, distance="length", backend="minorfree"),
    "oracle": lambda G: mf.DistanceOracle(G, "length"),
}


def with_closures(streets, closure):
    """A copy with the same 1% of the edges closed each time. Some are a node's only way out."""
    G = streets.copy()
    records = [data for *_, data in G.edges(data=True)]
    for data in random.Random(0).sample(records, len(records) // 100):
        data["length"] = CLOSURES[closure](data["length"])
    return G


def warm_up(streets, closure, job):
    """Load or compile the kernels, on a part of the network that is large enough to need all."""
    part = streets.subgraph(nx.ego_graph(streets, next(iter(streets)), 150))
    JOBS[job](with_closures(part, closure))


class Closures:
    params = (list(CLOSURES), list(JOBS))
    param_names = ("closure", "job")
    # A second call on a graph would share the first one's work, so each gets a new graph.
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 600

    def setup(self, closure, job):
        streets = datasets.street_ny()
        warm_up(streets, closure, job)
        self.G = with_closures(streets, closure)

    def time_first_call(self, closure, job):
        JOBS[job](self.G)
