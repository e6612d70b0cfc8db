"""The planner's questions: trips, skims, detours, a decay, and the next shortest paths."""

from itertools import islice

import networkx as nx
import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.calls import unseen

DECAY = 1 / 2000  # a metre


def loading(name):
    network = datasets.Assignment(name)
    cost = network.cost(0)
    return lambda: network.load(cost)


def random_trips(G):
    ends = np.array(list(G))[np.random.default_rng(0).integers(len(G), size=(2, 10**6))]
    return lambda: mf.trip_flows(unseen(G), *ends, "length")


def skimming(network):
    columns = {"time": network.cost(0), "length": network.data["length"]}
    ends = network.zones, network.zones
    return lambda: mf.skim(
        network.G.with_weights(columns), *ends, "time", along="length", no_through=network.barred
    )


def across_town():
    """A DiGraph, as OSMnx makes one for this, and two nodes that lie far apart in it."""
    G = nx.DiGraph(datasets.town(224))
    nodes = list(G)
    return G, nodes[224 * 50 + 50], nodes[224 * 150 + 150], "length"


def simple_paths(G, *call, count=30, backend="minorfree"):
    return lambda: list(islice(nx.shortest_simple_paths(unseen(G), *call, backend=backend), count))


def _on_streets(function, **named):
    G = datasets.street_ny()
    return lambda: function(unseen(G), "length", **named)


CALLS = {
    "tap_philadelphia": lambda: loading("tap_philadelphia"),
    "tap_birmingham": lambda: loading("tap_birmingham"),
    "a million random trips": lambda: random_trips(datasets.street_ny()),
    "skim": lambda: skimming(datasets.Assignment("tap_philadelphia")),
    "detours": lambda: _on_streets(mf.detours),
    "betweenness with a decay": lambda: _on_streets(mf.betweenness, decay=DECAY),
    "30 simple paths": lambda: simple_paths(*across_town()),
}


class Planning:
    params = (list(CALLS),)
    param_names = ("call",)
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, name):
        self.call = CALLS[name]()
        self.call()

    def time_call(self, name):
        self.call()
