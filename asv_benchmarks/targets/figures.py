"""Figures without a target: other measures, clusters, and the graphs on which we gain least."""

import math
from concurrent.futures import ProcessPoolExecutor

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.summary import warm_up
from asv_benchmarks.targets import Row, dask_client, seconds, unseen
from asv_benchmarks.targets.summary import fastest_peer, first_call
from nx_minorfree.graph import cache
from nx_minorfree.insight.sampling import sample_patterns


def pattern_counts():
    for name in "road_ny", "road_sydney", "mesh_igea", "mesh_bunny", "grid", "grid_brc202d":
        G, weight = datasets.named(name)
        samples = sample_patterns(cache.metric_of(G, weight), [64, 256, 1024, 4096])
        patterns = " / ".join(f"{sample.patterns:,.0f}" for sample in samples)
        boundaries = " / ".join(f"{sample.boundary:.0f}" for sample in samples)
        what = f"patterns of {name} at r = 64 / 256 / 1,024 / 4,096"
        yield Row(what, patterns, f"boundaries {boundaries}", samples[-1].patterns / 4096, unit="r")


def dispatched_functions():
    G = datasets.real("road_ny")
    warm_up()
    calls = {
        "eccentricity": lambda G: nx.eccentricity(G, weight="weight", backend="minorfree"),
        "diameter": lambda G: nx.diameter(G, weight="weight", backend="minorfree"),
        "harmonic_centrality": lambda G: nx.harmonic_centrality(
            G, None, "weight", backend="minorfree"
        ),
    }
    search = seconds(lambda: [nx.shortest_path_length(G, s, weight="weight") for s in (0, 1, 2)])
    theirs = search / 3 * len(G)
    for name, call in calls.items():
        call(G.subgraph(nx.single_source_shortest_path_length(G, 0, 40)).copy())
        ours, label = seconds(call, unseen(G)), f"NetworkX {theirs / 3600:.0f} h (extrapolated)"
        yield Row(f"nx.{name} of road_ny", f"{ours:.1f} s", label, theirs / ours)


def hard_graphs():
    mesh, expander = datasets.delaunay(30_000), nx.random_regular_graph(6, 3000, seed=0)
    position = mesh.nodes(data="pos")
    for u, v, data in mesh.edges(data=True):
        data["weight"] = math.dist(position[u], position[v])
    for u, v, data in expander.edges(data=True):
        data["weight"] = 1 + (u * v) % 97
    warm_up()
    for what, G, weight in [
        ("Delaunay, 30,000 nodes, float lengths", mesh, "weight"),
        ("6-regular random graph, 3,000 nodes, weighted", expander, "weight"),
        ("5×5 grid", nx.grid_2d_graph(5, 5), None),
    ]:
        ours, (peer, theirs) = first_call(G, weight), fastest_peer(G, weight)
        yield Row(what, f"{ours:.3g} s", f"{peer} {theirs:.3g} s (extrapolated)", theirs / ours)


def executors():
    G, weight = datasets.named("road_ny")
    warm_up()
    threads = first_call(G, weight, threads=2)
    for name, start in [
        ("Dask LocalCluster", dask_client),
        ("ProcessPoolExecutor", lambda: ProcessPoolExecutor(2)),
    ]:
        with start() as executor:
            mf.distance_summary(G, weight, executor=executor)  # the workers load the kernels
            took = first_call(G, weight, executor=executor)
        times = f"{took:.2f} s", f"2 threads {threads:.2f} s"
        yield Row(f"road_ny on a {name} of 2", *times, took / threads, unit="× the time")


TARGETS = [pattern_counts, dispatched_functions, hard_graphs, executors]
