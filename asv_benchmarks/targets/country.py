"""Tables of edges, and a generated country. `four_million` and `nine_million` take minutes."""

import functools
import json
import math
import statistics
import subprocess
import sys

import networkx as nx
import numpy as np

import nx_minorfree as mf
from asv_benchmarks import country, datasets
from asv_benchmarks.targets import Row, dask_client, in_turns, seconds
from nx_minorfree.runtime.parallel.progress import format_seconds


def tables():
    data = datasets.arrays("road_ny")
    table = data["src"], data["dst"], data["weight"]

    def by_networkx():
        rows = zip(*(column.tolist() for column in table), strict=True)
        nx.DiGraph().add_weighted_edges_from(rows)

    def labels(make):
        return lambda: mf.DistanceOracle(make(), "weight", method="labels")

    ours, theirs = in_turns(lambda: mf.from_edges(*table), by_networkx)
    # Timed apart from NetworkX: whichever build followed that would pay for new pages alone.
    mf.DistanceOracle(G := mf.from_edges(*table), "weight")
    again, fresh = in_turns(
        labels(lambda: G.with_weights(table[2] + 1)),
        labels(lambda: mf.from_edges(*table[:2], table[2] + 1)),
        repeats=9,
    )
    yield Row(
        "from_edges of road_ny", f"{ours:.3f} s", f"NetworkX {theirs:.2f} s", theirs / ours, 20
    )
    times = f"{again:.2f} s", f"a fresh build {fresh:.2f} s"
    yield Row("labels after with_weights", *times, again / fresh, 0.6, "× time", True)


def _measure(name, k, limit=0):
    datasets.arrays("road_ny")
    command = [sys.executable, "-m", "asv_benchmarks.country", name, str(k), str(limit)]
    found = json.loads(subprocess.check_output(command))
    assert found["method"] == "patterns"
    return found


@functools.cache
def _summary(k):
    return _measure("distance_summary", k)


def _rows(name, found, limit=None):
    """What it took. The limit covers the call, and so not what the process held before."""
    what = f"{name}, {found['nodes']:,} nodes"
    ours = f"{found['seconds']:.1f} s on {found['cores']:.2f} cores"
    ours += f" ({found['phases']['sweeping pieces']:.1f} s sweeping)"
    if peer := found.get("scipy") or found.get("igraph"):
        label = f"{'SciPy' if 'scipy' in found else 'igraph'} {format_seconds(peer)} (extrapolated)"
        yield Row(what, ours, label, peer / found["seconds"])
    peak = f"the process {found['peak'] / 1e9:.2f} GB"
    yield Row(f"{what}, added memory", peak, "", found["added"] / 1e9, limit, "GB", True)


def _igraph_seconds(k, sources=4):
    import igraph

    tail, head, length = datasets.country(k)
    graph, weights = igraph.Graph(edges=np.column_stack([tail, head])), length.tolist()
    some = np.random.default_rng(0).integers(graph.vcount(), size=sources + 1).tolist()
    one, more = (
        seconds(graph.edge_betweenness, weights=weights, sources=chosen)
        for chosen in (some[:1], some)
    )
    return (more - one) * graph.vcount() / sources


def _betweenness(k, limit):
    summary, found = _summary(k), _measure("betweenness", k, limit * 1e9)
    assert math.isclose(found["wiener"], summary["wiener"], rel_tol=1e-9)
    yield from _rows("betweenness", found | {"igraph": _igraph_seconds(k)}, limit)
    ratio = found["seconds"] / summary["seconds"]
    yield Row("betweenness against distance_summary", "", "", ratio, 4, "× time", True)


def one_million():
    yield from _rows("distance_summary", _summary(2))
    yield from _betweenness(2, 2)


def on_dask():
    table = datasets.country(2)
    country.warm_up("distance_summary")
    local = country.whole_call("distance_summary", table)
    with dask_client() as client:
        client.run(country.warm_up, "distance_summary")
        spread = country.whole_call("distance_summary", table, executor=client)
    assert (spread.distance_sum == local.distance_sum).all()
    ours, threads = (sum(each.report.seconds.values()) for each in (spread, local))
    times = f"{ours:.1f} s", f"threads {threads:.1f} s"
    yield Row("distance_summary, a million nodes on Dask", *times, ours / threads, unit="× time")


def four_million():
    def small():
        return [_measure("distance_summary", 1)["seconds"] for _ in range(3)]

    before, found, after = small(), _summary(4), small()
    yield from _rows("distance_summary", found)
    usual = statistics.median(before + after)
    yield Row("against road_ny", "", f"{usual:.2f} s", found["seconds"] / usual, 38, "× time", True)
    yield Row("the process at its peak", "", "", found["peak"] / 1e9, 4, "GB", True)
    yield from _betweenness(4, 8)


def nine_million():
    yield from _rows("distance_summary", found := _summary(6), 12)
    ratio = found["seconds"] / _summary(4)["seconds"]
    yield Row("against 4.2 million nodes", "", "", ratio, 3.5, "× time", True)
    yield from _rows("ball_summary", _measure("ball_summary", 6), 12)


TARGETS = [tables, one_million, on_dask, four_million, nine_million]
