"""The distance and reachability oracles against RoutingKit's CCH, and against published data."""

import gc
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.oracles import PAIRS, Distances, Reachability
from asv_benchmarks.targets import Row, seconds
from nx_minorfree.runtime.resources.memory import format_bytes


def _warm_up(folder):
    """Load the kernels for 32-bit lengths, so that no measurement includes compiling."""
    G = datasets.delaunay(20_000)
    nx.set_edge_attributes(G, 1000, "weight")
    oracle = mf.DistanceOracle(G, "weight")
    oracle.distances([0], [oracle.distance(0, 0)])
    oracle.save(folder / "small")
    mf.load(folder / "small")


def _build_cch(G):
    """The query object, and the seconds for ordering, contraction and customisation."""
    import routingkit_cch as cch

    tail, head, weight = map(list, zip(*G.edges(data="weight"), strict=True))
    with np.load(datasets.folder() / "road_ny.npz") as data:
        longitude, latitude = data["xy"].T.astype(float).tolist()
    start = time.perf_counter()
    order = cch.compute_order_inertial(len(G), tail, head, latitude, longitude)
    metric = cch.CCHMetric(cch.CCH(order, tail, head, False), weight)
    return cch.CCHQuery(metric), time.perf_counter() - start


def _each(function, sources, targets):
    """The answers, and the seconds a pair."""
    start = time.perf_counter()
    answers = list(map(function, sources, targets))
    return answers, (time.perf_counter() - start) / len(sources)


def _faster(what, ours, peer, target, unit="s"):
    scale = 1 if unit == "s" else 1e6
    texts = (f"{value * scale:.3g} {unit}" for value in (ours, peer))
    return Row(f"road_ny: {what}", *texts, peer / ours, target)


def road_ny():
    """Our build starts from the NetworkX graph; the peer is given its lists ready made."""
    G = datasets.real("road_ny")
    gc.collect()
    query, their_build = _build_cch(G)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        _warm_up(Path(name))
        oracle = mf.DistanceOracle(G, "weight")
        oracle.save(Path(name) / "road")
        loading = seconds(mf.load, Path(name) / "road")
    build = oracle.report.build_seconds
    yield _faster("build, against CCH", build, their_build, 2)
    size = oracle.nbytes
    yield Row("road_ny: labels", f"{size / 1e6:.0f} MB", "", size / len(G), 700, "B a node", True)
    yield _faster("load, against our build", loading, build, 10)

    sources, targets = np.random.default_rng(0).integers(len(G), size=(2, 10**6))
    some = sources[:20_000].tolist(), targets[:20_000].tolist()
    expected, their_query = _each(lambda u, v: query.run(u, v).distance, *some)
    oracle.distance(0, 0)  # makes the dictionary of nodes
    found, single = _each(oracle.distance, *some)
    with nx.config.backends.minorfree(threads=1):
        batch = seconds(oracle.distances, sources, targets) / len(sources)
    assert found == expected == oracle.distances(*some).tolist()
    yield _faster("a pair in a batch on one thread, against CCH", batch, their_query, 40, "µs")
    yield _faster("distance(u, v), against CCH", single, their_query, 8, "µs")


def grid_brc202d():
    oracle = mf.DistanceOracle(datasets.real("grid_brc202d"), "weight")
    with np.load(datasets.folder() / "grid_brc202d.npz") as data:
        found, published = oracle.distances(data["scen_src"], data["scen_dst"]), data["scen_len"]
    same = int(np.isclose(found, published, rtol=1e-5, atol=0).sum())
    yield Row("grid_brc202d: published distances", "", "", same, len(published), "reproduced")


def table():
    G = datasets.real("road_ny")
    oracle = mf.DistanceOracle(G, "weight")
    sources, targets = np.random.default_rng(0).integers(len(G), size=(2, 3000))
    cells = len(sources) * len(targets)
    pairs = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    ours, by_pairs = (
        min(seconds(function, *ends) for _ in range(3)) / cells
        for function, ends in [(oracle.matrix, (sources, targets)), (oracle.distances, pairs)]
    )
    yield _faster("a cell of a 3,000 × 3,000 matrix, against distances", ours, by_pairs, None, "µs")


def methods():
    """On one thread. The first of two builds loads the kernels."""
    cases = [(Distances(), case) for case in Distances.params[0] if "10k" not in case]
    for benchmark, case in [*cases, (Reachability(), "oriented_grid")]:
        with nx.config.backends.minorfree(threads=1):
            benchmark.setup(case)
            build = seconds(benchmark.time_build, case)
            query = min(seconds(benchmark.time_batch_of_100_000, case) for _ in range(3))
        benchmark.teardown(case)
        ours = f"{format_bytes(benchmark.oracle.nbytes)}, built in {build:.2g} s"
        yield Row(case, ours, "", 1e6 * query / PAIRS, unit="µs a pair")


TARGETS = [road_ny, grid_brc202d, table, methods]
