"""Betweenness of all nodes and edges, from a NetworkX graph."""

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets

CASES = "grid", "road_ny", "street_ny", "road_ny, hops", "road_sydney", "mesh_bunny", "social_pgp"


def case(name):
    """A graph and its weight argument."""
    G, weight = datasets.named(name.removesuffix(", hops"))
    return G, None if name.endswith(", hops") else weight


def warm_up():
    """Load or compile both widths of lane, and the searches."""
    for weight in 1, 2**40:
        G = nx.grid_2d_graph(40, 40)
        nx.set_edge_attributes(G, weight, "weight")
        G[0, 0][0, 1]["weight"] += weight > 1
        for method in "patterns", "search":
            mf.betweenness(G, "weight", method=method)


class Betweenness:
    params = (CASES,)
    param_names = ("graph",)
    # A second call on a graph would share the first one's work, so each gets a new graph.
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, name):
        self.G, self.weight = case(name)
        warm_up()

    def time_betweenness(self, name):
        mf.betweenness(self.G, self.weight)

    def peakmem_betweenness(self, name):
        mf.betweenness(self.G, self.weight)
