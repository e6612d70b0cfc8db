"""Routes and single searches in a loop, with automatic dispatch, on a graph that is new to us."""

import contextlib
import random

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.dispatch import dispatching, grid, random_pairs

ROUTES, FULL_SEARCHES = 10_000, 200


def routes(G, weight, pairs):
    for u, v in pairs:
        with contextlib.suppress(nx.NetworkXNoPath):
            nx.shortest_path(G, u, v, weight)


def searches(G, weight, sources, cutoff=None):
    for source in sources:
        nx.single_source_dijkstra_path_length(G, source, cutoff, weight)


def cutoff_reaching(G, weight, nodes):
    """The cutoff at which a search reaches so many nodes, on average."""
    sources, cutoff = random.Random(0).sample(list(G), 200), 1.0

    def mean_reach():
        found = (nx.single_source_dijkstra_path_length(G, v, cutoff, weight) for v in sources)
        return sum(map(len, found)) / len(sources)

    with dispatching():
        while (reach := mean_reach()) < nodes:
            cutoff *= max(1.02, (nodes / reach) ** 0.3)
    return cutoff


def warm_up():
    """Load or compile the searches and the labels, for integers and for floats."""
    for factor in 10**4, 2**0.5:
        G = grid(45, nx.MultiDiGraph)
        for data in G.edges.values():
            data["weight"] *= factor
        G.remove_edge(0, 1)
        for u, v in random_pairs(G, 2000):
            nx.shortest_path(G, u, v, "weight", backend="minorfree")
        nx.single_source_dijkstra_path_length(G, 0, backend="minorfree")
        mf.DistanceOracle(G, "weight").paths([0], [9])


class Loops:
    params = (["street_ny", "road_ny"],)
    param_names = ("graph",)
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 600

    def setup(self, name):
        self.G, self.weight = datasets.named(name)
        self.pairs = random_pairs(self.G, ROUTES)
        self.cutoff = cutoff_reaching(self.G, self.weight, 100)
        warm_up()

    def time_routes(self, name):
        with dispatching("minorfree"):
            routes(self.G, self.weight, self.pairs)

    def time_full_searches(self, name):
        with dispatching("minorfree"):
            searches(self.G, self.weight, [u for u, _ in self.pairs[:FULL_SEARCHES]])

    def time_near_searches(self, name):
        with dispatching("minorfree"):
            searches(self.G, self.weight, self.G, self.cutoff)


class OraclePaths:
    timeout = 300

    def setup(self):
        G, weight = datasets.named("street_ny")
        self.oracle, self.pairs = mf.DistanceOracle(G, weight), random_pairs(G, 1000)
        self.oracle.path(*self.pairs[0])

    def time_path(self):
        for u, v in self.pairs:
            self.oracle.path(u, v)

    def time_paths(self):
        self.oracle.paths(*zip(*self.pairs, strict=True))
