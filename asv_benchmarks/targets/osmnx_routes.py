"""`osmnx.shortest_path` on a generated town, beside the two faster ways to the same routes."""

import gc
import multiprocessing

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.dispatch import dispatching, random_pairs
from asv_benchmarks.routes import routes, warm_up
from asv_benchmarks.targets import Row, seconds, unseen


def _timed(loop, G, pairs, *backend):
    gc.collect()
    with dispatching(*backend):
        return seconds(loop, unseen(G), pairs)


def _row(what, ours, theirs, note):
    return Row(what, f"{ours:,.1f} s", f"{theirs:,.1f} s {note}", theirs / ours)


def town_routes(side=224, count=2000, sample=160, calls=100):
    """Each loop gets a graph that is new to us. Without the backend it runs a `sample` of pairs."""
    try:
        import osmnx as ox
    except ImportError:
        raise NotImplementedError("OSMnx is not installed") from None

    def listed(cpus):
        return lambda G, some: ox.shortest_path(G, *zip(*some, strict=True), cpus=cpus)

    def one_by_one(G, some):
        return [ox.shortest_path(G, u, v) for u, v in some]

    def plain(G, some):
        routes(G, "length", some)

    def by_oracle(G, some):
        return mf.DistanceOracle(G, "length").paths(*zip(*some, strict=True))

    G = datasets.town(side)
    pairs, where = random_pairs(G, count), f"routes in a town of {len(G):,} nodes"
    warm_up()

    def extrapolated(loop, least):
        """What `least` pairs cost is mostly fixed: checking the edges, and pickling each chunk."""
        fixed, some = (_timed(loop, G, pairs[:size]) for size in (least, sample))
        return fixed + (some - fixed) * (count - least) / (sample - least)

    note = f"without the backend, extrapolated from {sample:,}"
    workers = f"2 processes by {multiprocessing.get_start_method()}"
    for what, loop, least in [
        ("one osmnx.shortest_path, 1 process", listed(1), 1),
        (f"one osmnx.shortest_path, {workers}", listed(2), 8),  # as many as there are chunks
        ("a loop of nx.shortest_path", plain, 1),
    ]:
        theirs, ours = extrapolated(loop, least), _timed(loop, G, pairs, "minorfree")
        yield _row(f"{count:,} {where}: {what}", ours, theirs, note)

    note = f"for that loop {note}"
    what = f"{count:,} {where}: DistanceOracle.paths, with its build"
    yield _row(what, _timed(by_oracle, G, pairs), theirs, note)

    ours, theirs = (_timed(one_by_one, G, pairs[:calls], *by) for by in (["minorfree"], []))
    what = f"{calls:,} {where}: an osmnx.shortest_path for each"
    yield _row(what, ours, theirs, "without the backend")


TARGETS = [town_routes]
