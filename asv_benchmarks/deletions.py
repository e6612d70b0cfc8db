"""Reachability under deletions, and the bottleneck and approximate oracles."""

import random

import networkx as nx
import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets

QUERIES_PER_DELETION = 10


def network(name):
    """A real graph, or for a number the two-way grid with that side."""
    if isinstance(name, str):
        return datasets.real(name)
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(name, name)).to_directed()


def shuffled_edges(G):
    return random.Random(0).sample(list(G.edges), G.number_of_edges())


def random_pairs(G, count):
    """Two arrays of nodes, which must be numbered from 0."""
    return np.random.default_rng(0).integers(len(G), size=(2, count))


def questions(G, count):
    """The pairs to ask about after each of `count` deletions."""
    pairs = list(zip(*random_pairs(G, count * QUERIES_PER_DELETION).tolist(), strict=True))
    starts = range(0, len(pairs), QUERIES_PER_DELETION)
    return [pairs[start : start + QUERIES_PER_DELETION] for start in starts]


def ask(has_path, pairs):
    for u, v in pairs:
        has_path(u, v)


def delete_all(G, edges, asked):
    """Build, and then delete and ask in turns. The questions repeat if they are too few."""
    structure = mf.DecrementalReachability(G)
    for step, (u, v) in enumerate(edges):
        structure.remove_edge(u, v)
        ask(structure.has_path, asked[step % len(asked)])
    return structure


def warm_up():
    G = network(40)
    delete_all(G, shuffled_edges(G)[:9], questions(G, 1)).has_paths([0], [1])


class EveryArc:
    params = (100, 316, "road_sydney")
    param_names = ("graph",)
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 600

    def setup(self, graph):
        self.G = network(graph)
        self.edges, self.asked = shuffled_edges(self.G), questions(self.G, 20_000)
        warm_up()

    def time_delete_and_ask(self, graph):
        delete_all(self.G, self.edges, self.asked)

    def peakmem_delete_and_ask(self, graph):
        delete_all(self.G, self.edges, self.asked)


class Queries:
    params = (32, 316)
    param_names = ("side",)
    timeout = 300

    def setup(self, side):
        G = network(side)
        self.structure = mf.DecrementalReachability(G)
        self.structure.remove_edges_from(shuffled_edges(G)[: 2 * G.number_of_edges() // 5])
        self.batch = random_pairs(G, 100_000)
        self.pairs = list(zip(*self.batch.tolist(), strict=True))
        self.time_batch(side)

    def time_singly(self, side):
        ask(self.structure.has_path, self.pairs)

    def time_batch(self, side):
        self.structure.has_paths(*self.batch)


def static_oracle(G, method):
    if method == "exact":
        return mf.DistanceOracle(G, "weight")
    cls = mf.ApproximateDistanceOracle if method.endswith("bounded") else mf.BottleneckOracle
    return cls(G, method=method)


def weighted_grid(side):
    G, rng = network(side), random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 10) for edge in G.edges}, "weight")
    return G


class StaticOracles:
    params = (["grid", "road_philadelphia"], ["exact", "auto", "patterns", "bounded", "unbounded"])
    param_names = ("graph", "method")
    timeout = 300

    def setup(self, graph, method):
        self.G = weighted_grid(70) if graph == "grid" else datasets.real(graph)
        self.oracle, self.batch = static_oracle(self.G, method), random_pairs(self.G, 100_000)
        self.time_batch(graph, method)

    def time_build(self, graph, method):
        static_oracle(self.G.copy(), method)

    def peakmem_build(self, graph, method):
        static_oracle(self.G, method)

    def track_bytes(self, graph, method):
        return self.oracle.nbytes

    def time_batch(self, graph, method):
        self.oracle.distances(*self.batch)
