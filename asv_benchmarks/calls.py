"""Whole calls that any release can run, so that two can be timed in turns.

As a program it sets up the call that its argument names, and then prints a time for each line that
it reads. It uses only released names.
"""

import copy
import gc
import math
import random
import sys
import time
from functools import partial

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets

OURS = {"backend": "minorfree"}


def unseen(G):
    """The same graph as an object of which the backend knows nothing."""
    twin = copy.copy(G)
    vars(twin).pop("_minorfree", None)
    twin.__networkx_cache__ = {}
    return twin


def _euclidean(n):
    G = datasets.delaunay(n)
    position = dict(G.nodes(data="pos"))
    for u, v, data in G.edges(data=True):
        data["weight"] = math.dist(position[u], position[v])
    return G, "weight"


def _on_a_new_graph(function, make, times=1):
    G, weight = make()
    return lambda: [function(unseen(G), weight) for _ in range(times)]


def _harmonic(G, weight):
    return nx.harmonic_centrality(G, distance=weight, **OURS)


def _closeness(G, weight):
    return nx.closeness_centrality(G, distance=weight, **OURS)


def _balls(G, weight):
    return mf.ball_summary(G, 100_000, weight)


def _timed_town():
    G = datasets.town(250)
    for u, v, data in G.edges(data=True):
        data["time"] = data["length"] / (8.3, 13.9, 19.4)[(u + v) % 3]
    return G, "time"


def _searches():
    G, weight = datasets.named("street_ny")
    sources, G = random.Random(0).sample(list(G), 1000), mf.prepare(G, weight)
    return lambda: [len(nx.single_source_dijkstra_path_length(G, v, 3000, weight)) for v in sources]


def _oracle(name, count):
    G, weight = datasets.named(name)
    ends = (random.Random(seed).sample(list(G), count) for seed in range(2))
    return mf.DistanceOracle(G, weight), *ends


def _matrix():
    oracle, sources, targets = _oracle("road_ny", 3000)
    return partial(oracle.matrix, sources, targets)


def _paths():
    oracle, sources, targets = _oracle("street_ny", 100)
    return lambda: list(map(oracle.path, sources, targets))


_road, _street = (partial(datasets.named, name) for name in ("road_ny", "street_ny"))
_summary = partial(_on_a_new_graph, mf.distance_summary)

# Each sets up, and returns the call.
CALLS = {
    "summary of road_ny": partial(_summary, _road),
    "summary of street_ny": partial(_summary, _street),
    "summary of Delaunay, 100,000 nodes, floats": partial(_summary, partial(_euclidean, 10**5)),
    "summary of Delaunay, 1,000,000 nodes": lambda: _summary(
        lambda: (datasets.delaunay(10**6), None)
    ),
    "harmonic_centrality of road_ny": partial(_on_a_new_graph, _harmonic, _road),
    "harmonic_centrality of street_ny": partial(_on_a_new_graph, _harmonic, _street),
    "betweenness of road_ny": partial(_on_a_new_graph, mf.betweenness, _road),
    "betweenness of a town by travel time": partial(_on_a_new_graph, mf.betweenness, _timed_town),
    "balls of road_ny": partial(_on_a_new_graph, _balls, _road),
    "1,000 searches with a cutoff on street_ny": _searches,
    "matrix of 3,000 × 3,000 on road_ny": _matrix,
    "100 times closeness_centrality of a 20×20 grid": lambda: _on_a_new_graph(
        _closeness, lambda: (nx.grid_2d_graph(20, 20), None), 100
    ),
    "100 times DistanceOracle.path on street_ny": _paths,
}


def _serve(name):
    call = CALLS[name]()
    call()  # loads or compiles the kernels
    print(0, flush=True)
    for _ in sys.stdin:
        gc.collect()
        start = time.perf_counter()
        call()
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
