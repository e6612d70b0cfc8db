"""Calls whose time must grow in proportion to one argument, and not with its square."""

import random

import networkx as nx

import nx_minorfree as mf


def _star(leaves):
    rng, G = random.Random(0), nx.star_graph(leaves)
    nx.set_edge_attributes(G, {edge: rng.randint(1, 99) for edge in G.edges}, "weight")
    return G


def _on_a_star(call):
    def make(factor):
        G = _star(25_000 * factor)
        return lambda: call(mf.prepare(G, "weight"))

    return make


def _nearest(factor):
    G = nx.grid_2d_graph(50, 50)
    return lambda: mf.nearest(G, G, k=250 * factor)


def _radii(factor):
    G = nx.path_graph(50)
    return lambda: mf.ball_summary(G, range(1000 * factor))


def _star_paths(G):
    return mf.DistanceOracle(G, "weight").paths(range(len(G)), range(len(G))[::-1])


# By name: what sets a call up, for a size of so many times the smallest.
GROWING = {
    "nearest, k from 250": _nearest,
    "ball_summary, from 1,000 radii": _radii,
    "betweenness within a radius, star": _on_a_star(
        lambda G: mf.betweenness(G, "weight", radius=100)
    ),
    "ball_summary, star": _on_a_star(lambda G: mf.ball_summary(G, 100, "weight")),
    "harmonic_centrality, star": _on_a_star(lambda G: nx.harmonic_centrality(G, distance="weight")),
    "a path for each node, star": _on_a_star(_star_paths),
}


class Growth:
    params = (list(GROWING), [1, 4])
    param_names = ("call", "factor")
    timeout = 300

    def setup(self, call, factor):
        self.call = GROWING[call](factor)
        self.call()

    def time_call(self, call, factor):
        self.call()
