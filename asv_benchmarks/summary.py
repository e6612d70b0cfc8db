"""The main job: eccentricities and distance sums of all nodes, from a NetworkX graph."""

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets

REAL = "road_ny", "road_philadelphia", "mesh_igea", "grid_brc202d", "social_pgp"


def warm_up():
    """Load or compile the engine: each width of lane, one-way and two-way, multilevel cuts."""
    for cls in nx.Graph, nx.DiGraph:
        for weight in 1, 10**4, 2**0.5:
            G = cls(nx.grid_2d_graph(40, 40))
            nx.set_edge_attributes(G, weight, "weight")
            G[0, 0][0, 1]["weight"] *= 1 if weight == 1 and cls is nx.Graph else 2
            mf.distance_summary(G, "weight")
            nx.eccentricity(G, weight="weight", backend="minorfree")
    mf.distance_summary(datasets.with_long_links(nx.grid_2d_graph(40, 40), 200))


class Summary:
    params = ([*datasets.GENERATED, *REAL],)
    param_names = ("graph",)
    # A second call on a graph would share the first one's work, so each gets a new graph.
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, name):
        self.G, self.weight = datasets.named(name)
        warm_up()

    def time_summary(self, name):
        mf.distance_summary(self.G, self.weight)

    def peakmem_summary(self, name):
        mf.distance_summary(self.G, self.weight)

    def track_patterns_a_piece(self, name):
        report = mf.distance_summary(self.G, self.weight, method="patterns").report
        return sum(report.patterns) / report.pieces

    track_patterns_a_piece.unit = "patterns"
