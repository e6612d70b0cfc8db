"""Building, querying and loading the distance and reachability oracles."""

import math
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets

PAIRS = 100_000


def _weighted_delaunay(n):
    G = datasets.delaunay(n)
    position = G.nodes(data="pos")
    lengths = {(u, v): math.dist(position[u], position[v]) for u, v in G.edges}
    nx.set_edge_attributes(G, lengths, "weight")
    return G


def _oriented_grid(side):
    edges = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges
    turns = np.random.default_rng(0).choice([1, -1], len(edges))
    return nx.DiGraph(edge[::turn] for edge, turn in zip(edges, turns, strict=True))


GENERATED = {
    "delaunay_2k": lambda: _weighted_delaunay(2000),
    "delaunay_10k": lambda: datasets.delaunay(10_000),
    "oriented_grid": lambda: _oriented_grid(316),
}


class _Oracle:
    """Each sample gets a new graph, so a build reuses nothing from an earlier one."""

    number = 1
    repeat = 3
    warmup_time = 0
    timeout = 300
    param_names = ("case",)

    def setup(self, case):
        name = case.split()[-1]
        self.G = GENERATED[name]() if name in GENERATED else datasets.real(name)
        self.oracle = self.build(self.G.copy(), case)
        self.pairs = np.random.default_rng(0).choice(list(self.G), (2, PAIRS))
        self.single_pairs = self.pairs[:, :1000].T.tolist()
        self.folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.path = Path(self.folder.name) / "oracle"
        self.oracle.save(self.path)
        self.time_batch_of_100_000(case)
        self.time_1000_single_queries(case)

    def teardown(self, case):
        self.folder.cleanup()

    def time_build(self, case):
        self.build(self.G, case)

    def time_load(self, case):
        mf.load(self.path)

    def track_bytes_a_node(self, case):
        return self.oracle.nbytes / len(self.G)

    track_bytes_a_node.unit = "bytes"


class Distances(_Oracle):
    params = (
        [
            "labels delaunay_2k",
            "fredman delaunay_2k",
            "labels delaunay_10k",
            "patterns delaunay_10k",
            "balls delaunay_10k",
            "labels power_western_us",
            "patterns power_western_us",
            "balls power_western_us",
            "labels mesh_bunny",
            "patterns mesh_bunny",
            "labels road_ny",
        ],
    )

    def build(self, G, case):
        weight = "weight" if nx.is_weighted(G) else None
        return mf.DistanceOracle(G, weight, method=case.split()[0])

    def time_batch_of_100_000(self, case):
        self.oracle.distances(*self.pairs)

    def time_1000_single_queries(self, case):
        for u, v in self.single_pairs:
            self.oracle.distance(u, v)


class Reachability(_Oracle):
    params = (["oriented_grid", "river_texas_gulf"],)

    def build(self, G, case):
        return mf.ReachabilityOracle(G)

    def time_batch_of_100_000(self, case):
        self.oracle.has_paths(*self.pairs)

    def time_1000_single_queries(self, case):
        for u, v in self.single_pairs:
            self.oracle.has_path(u, v)
