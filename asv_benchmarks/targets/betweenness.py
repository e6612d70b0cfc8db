"""Betweenness of all nodes and edges against igraph and rustnx, its memory, and its growth."""

import math

import networkx as nx
import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.betweenness import case, warm_up
from asv_benchmarks.memory import traced
from asv_benchmarks.targets import Row, fresh_seconds, seconds

SOURCES = 100
SPEED_UPS = {
    "road_ny": 5000,
    "street_ny": 4000,
    "road_ny, hops": 1800,
    "road_sydney": 600,
    "mesh_bunny": 60,
    "social_pgp": 3,
}


def first_call(G, weight, repeats=3):
    return fresh_seconds(mf.betweenness, G, weight, repeats=repeats)


def _extrapolated(run, n):
    """The time for all sources, without what a call costs before its first."""
    fixed = seconds(run, 1)
    return (seconds(run, SOURCES + 1) - fixed) * n / SOURCES


def igraph_seconds(G, weight):
    """For the edges alone, on a graph that igraph gets for free."""
    import igraph

    index = dict(zip(G, range(len(G)), strict=True))
    graph = igraph.Graph(len(G), [(index[u], index[v]) for u, v in G.edges()], G.is_directed())
    weights = weight and [length or 1e-9 for *_, length in G.edges(data=weight)]  # it takes no 0
    sources = np.random.default_rng(0).permutation(len(G)).tolist()
    return _extrapolated(
        lambda k: graph.edge_betweenness(weights=weights, sources=sources[:k]), len(G)
    )


def rustnx_seconds(G, weight):
    """For the nodes alone, on all cores; None if it is absent or declines."""

    def run(k):
        nx.betweenness_centrality(G, k, weight=weight, seed=0, backend="rustnx")

    try:
        with nx.config(warnings_to_ignore={"cache"}):
            run(1)  # converts the graph
            return _extrapolated(run, len(G))
    except (ImportError, NotImplementedError):
        return None


def against_peers(name):
    def measure():
        G, weight = case(name)
        warm_up()
        ours, theirs, rival = (
            first_call(G, weight),
            igraph_seconds(G, weight),
            rustnx_seconds(G, weight),
        )
        peers = f"igraph {theirs:,.0f} s" + (f", rustnx {rival:,.0f} s" if rival else "")
        label = f"{peers} (extrapolated)"
        yield Row(f"betweenness of {name}", f"{ours:.2f} s", label, theirs / ours, SPEED_UPS[name])

    measure.__name__ = f"peer_{name.replace(', ', '_')}"
    return measure


def memory():
    G = datasets.real("road_ny")
    warm_up()
    _, peak = traced(mf.betweenness, G, "weight")
    yield Row("betweenness of road_ny, peak allocation", "", "", peak / 1e9, 2, "GB", at_most=True)


def growth():
    """On the nodes of road_ny that lie nearest to one of them."""
    G = datasets.real("road_ny")
    warm_up()
    nearest = list(nx.shortest_path_length(G, len(G) // 2, weight="weight", backend="minorfree"))
    sizes = len(G) // 10, len(G) // 3, len(G)
    times = [first_call(G.subgraph(nearest[:size]).copy(), "weight") for size in sizes]
    what = f"betweenness of {' / '.join(f'{size:,}' for size in sizes)} nodes of road_ny"
    exponent = math.log10(times[-1] / times[0])
    yield Row(what, " / ".join(f"{time:.2f} s" for time in times), "", exponent, unit="as exponent")


TARGETS = [*map(against_peers, SPEED_UPS), memory, growth]
