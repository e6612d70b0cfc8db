"""Routes and single searches with automatic dispatch, against NetworkX and rustnx."""

import gc
import random
import sys

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.dispatch import dispatching, random_pairs
from asv_benchmarks.routes import FULL_SEARCHES, ROUTES, cutoff_reaching, routes, searches, warm_up
from asv_benchmarks.targets import Row, seconds, unseen

_HAS_WATCHERS = sys.version_info >= (3, 12)  # before that, each call scans the whole graph


def _compare(what, G, loop, items, samples, goal, rival_goal=None):
    """`loop(G, items)`. Each peer runs a sample of the items, and rustnx converts for free."""

    def timed(graph, count, *backend):
        gc.collect()
        with dispatching(*backend), nx.config(warnings_to_ignore={"cache"}):
            return seconds(loop, graph, items[:count]) * len(items) / count

    warm_up()
    ours = timed(unseen(G), len(items), "minorfree")
    peers = [("NetworkX", timed(G, samples[0]), samples[0], goal)]
    if "rustnx" in nx.config.backends:
        timed(twin := unseen(G), samples[0], "rustnx")
        peers.append(("rustnx", timed(twin, samples[1], "rustnx"), samples[1], rival_goal))
    for name, theirs, count, target in peers:
        peer = f"{name} {theirs:,.1f} s, extrapolated from {count:,}"
        yield Row(what, f"{ours:.1f} s", peer, theirs / ours, target if _HAS_WATCHERS else None)


def _routes(name, *goals):
    G, weight = datasets.named(name)
    what, pairs = f"{ROUTES:,} nx.shortest_path on {name}", random_pairs(G, ROUTES)
    yield from _compare(what, G, lambda G, some: routes(G, weight, some), pairs, (40, 300), *goals)


def street_routes():
    yield from _routes("street_ny", 400)


def road_routes():
    yield from _routes("road_ny", 50, 2)


def full_searches():
    for name in "street_ny", "road_ny":
        G, weight = datasets.named(name)
        sources = [u for u, _ in random_pairs(G, FULL_SEARCHES)]

        def loop(G, some, weight=weight):
            searches(G, weight, some)

        yield from _compare(
            f"{len(sources)} full searches of {name}", G, loop, sources, (5, 30), 8, 1
        )


def near_searches():
    G, weight = datasets.named("street_ny")
    cutoff, sources = cutoff_reaching(G, weight, 100), random.Random(0).sample(list(G), len(G))
    what = "a search of about 100 nodes from every node of street_ny"
    yield from _compare(
        what, G, lambda G, some: searches(G, weight, some, cutoff), sources, (10_000, 2000), 3
    )


def oracle_paths():
    G, weight = datasets.named("street_ny")
    oracle, pairs = mf.DistanceOracle(G, weight), random_pairs(G, 5000)
    oracle.path(*pairs[0])
    one = seconds(lambda: [oracle.path(u, v) for u, v in pairs]) / len(pairs)
    batch = seconds(oracle.paths, *zip(*pairs, strict=True)) / len(pairs)
    times = f"{1e6 * batch:.0f} µs a route", f"`path` {1e6 * one:.0f} µs"
    yield Row("DistanceOracle.paths on street_ny", *times, one / batch)


TARGETS = [street_routes, road_routes, full_searches, near_searches, oracle_paths]
