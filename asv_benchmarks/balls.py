"""What lies within a radius of every node, from a NetworkX graph."""

import math
import random

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets

# Radii are in the tenths of a metre of road_ny; street_ny has metres.
UNITS = {"road_ny": 1, "street_ny": 10}
NEAR, CITY = 10_000, 100_000  # about 100 and 9,000 nodes
FACILITIES, NEAREST = 1000, 5


def jobs_at(G):
    return random.Random(0).choices(range(100), k=len(G))


def facilities_of(G):
    return random.Random(0).sample(list(G), FACILITIES)


def warm_up():
    """Load or compile both widths of lane, and the searches."""
    for weight in 10**4, 2**0.5:
        G = nx.grid_2d_graph(40, 40).to_directed()
        nx.set_edge_attributes(G, weight, "weight")
        G[0, 0][0, 1]["weight"] += 1
        for method in "patterns", "search":
            mf.ball_summary(G, 20 * weight, "weight", method=method, r=20)
            mf.betweenness(G, "weight", radius=9 * weight, method=method, r=100)
        mf.nearest(G, [(0, 0)], "weight")


class _NewGraph:
    # A second call on a graph would share the first one's work, so each gets a new graph.
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, name, *others):
        self.G, self.weight = datasets.named(name)
        self.jobs, self.facilities = jobs_at(self.G), facilities_of(self.G)
        warm_up()


class Balls(_NewGraph):
    params = (list(UNITS), [NEAR, CITY, 5 * CITY, math.inf])
    param_names = ("graph", "radius")

    def time_one_radius(self, name, radius):
        mf.ball_summary(self.G, radius / UNITS[name], self.weight, values=self.jobs)

    def peakmem_one_radius(self, name, radius):
        self.time_one_radius(name, radius)

    def time_betweenness(self, name, radius):
        mf.betweenness(self.G, self.weight, radius=radius / UNITS[name])


class Accessibility(_NewGraph):
    params = (list(UNITS),)
    param_names = ("graph",)

    def time_five_radii(self, name):
        radii = [part * CITY / 5 / UNITS[name] for part in range(1, 6)]
        mf.ball_summary(self.G, radii, self.weight, values=self.jobs)

    def time_nearest(self, name):
        mf.nearest(self.G, self.facilities, self.weight, k=NEAREST)
