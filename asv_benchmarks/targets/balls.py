"""Sums within a radius and nearest facilities against pandana, and betweenness against igraph."""

import contextlib
import math
import os
import sys
import time

import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets, summary
from asv_benchmarks.balls import CITY, NEAR, NEAREST, UNITS, facilities_of, jobs_at, warm_up
from asv_benchmarks.targets import Row, fresh_seconds, seconds

_PART = 10_000  # nodes


@contextlib.contextmanager
def _silenced():
    """pandana's C++ prints its progress."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def pandana_network(G, weight):
    """Its network, and the seconds of the build."""
    import pandas as pd

    try:
        import pandana
    except ImportError:
        raise NotImplementedError("pandana is not installed") from None

    x = pd.Series(np.arange(len(G), dtype=float), index=list(G))  # which it only uses to snap
    edges = pd.DataFrame(G.edges(data=weight), columns=["u", "v", "length"])
    with _silenced():
        start = time.perf_counter()
        network = pandana.Network(x, x, edges.u, edges.v, edges[["length"]], not G.is_directed())
        return network, time.perf_counter() - start


def _pandana(G, weight, radii, far):
    """The seconds of its build, of an `aggregate` for each radius, and of `nearest_pois`."""
    import pandas as pd

    (network, build), x = (
        pandana_network(G, weight),
        pd.Series(np.arange(len(G), dtype=float), index=list(G)),
    )
    with _silenced():
        network.set(x.index.to_series(), pd.Series(jobs_at(G), index=x.index))
        sums = [seconds(network.aggregate, radius, "sum", "flat") for radius in radii]
        places = x[facilities_of(G)]
        nearest = seconds(network.set_pois, "clinics", far, NEAREST, places, places)
        return build, sums, nearest + seconds(network.nearest_pois, far, "clinics", NEAREST)


def against_pandana(name):
    def measure():
        (G, weight), judged = datasets.named(name), name == "road_ny"
        jobs, facilities, radii = (
            jobs_at(G),
            facilities_of(G),
            [NEAR / UNITS[name], CITY / UNITS[name]],
        )
        warm_up()
        found = mf.nearest(G, facilities, weight, k=NEAREST).distance
        build, sums, nearest = _pandana(G, weight, radii, math.ceil(found[found < math.inf].max()))
        for radius, theirs, target in zip(radii, sums, (8, 25), strict=True):
            ours = fresh_seconds(mf.ball_summary, G, radius, weight, values=jobs)
            times = f"{ours:.2f} s", f"pandana {build:.1f} + {theirs:.1f} s"
            what = f"radius {radius:,.0f} on {name}"
            yield Row(what, *times, (build + theirs) / ours, target if judged else None)
        ours = fresh_seconds(mf.nearest, G, facilities, weight, k=NEAREST)
        times = f"{ours:.2f} s", f"pandana {build:.1f} + {nearest:.1f} s"
        what = f"the {NEAREST} nearest of {len(facilities):,} facilities on {name}"
        yield Row(what, *times, (build + nearest) / ours, 8 if judged else None)

    measure.__name__ = f"pandana_{name}"
    return measure


def any_radius():
    warm_up()
    summary.warm_up()
    for name, unit in UNITS.items():
        G, weight = datasets.named(name)
        jobs, whole = jobs_at(G), fresh_seconds(mf.distance_summary, G, weight)
        judged = name == "road_ny"
        for radius in (each * CITY / unit for each in (0.2, 1, 3, 5, 8, 12, math.inf)):
            ours = fresh_seconds(mf.ball_summary, G, radius, weight, values=jobs, repeats=1)
            times = f"{ours:.2f} s", f"distance_summary {whole:.2f} s"
            target = 4 if judged else None
            yield Row(
                f"radius {radius:,.0f} on {name}", *times, ours / whole, target, "× time", True
            )
        for largest in CITY / unit, 8 * CITY / unit:
            radii = [part * largest / 5 for part in range(1, 6)]
            ours, one = (
                fresh_seconds(mf.ball_summary, G, radius, weight, values=jobs, repeats=1)
                for radius in (radii, largest)
            )
            what, times = (
                f"five radii up to {largest:,.0f} on {name}",
                (f"{ours:.2f} s", f"the largest {one:.2f} s"),
            )
            yield Row(what, *times, ours / one, 2 if judged else None, "× time", True)


def _igraph_seconds(G, weight, cutoff):
    """It takes no sources beside a cutoff, so it is timed on a part, and scaled by the pairs."""
    import igraph

    order = list(mf.nearest(G, [next(iter(G))], weight).distance[:, 0].argsort())
    index = dict(zip(G, range(len(G)), strict=True))
    graph = igraph.Graph(len(G), [(index[u], index[v]) for u, v in G.edges()], G.is_directed())
    graph.es["length"] = [length or 1e-9 for *_, length in G.edges(data=weight)]
    part = graph.induced_subgraph(order[:_PART])
    nodes = list(G)
    pairs = mf.ball_summary(G.subgraph(nodes[v] for v in order[:_PART]), cutoff, weight)
    took = seconds(part.edge_betweenness, cutoff=cutoff, weights="length")
    return took * mf.ball_summary(G, cutoff, weight).reached.sum() / pairs.reached.sum()


def betweenness_within():
    warm_up()
    for name, unit in UNITS.items():
        (G, weight), radius = datasets.named(name), CITY / unit
        ours = fresh_seconds(mf.betweenness, G, weight, radius=radius)
        theirs = _igraph_seconds(G, weight, radius)
        peer, target = f"igraph {theirs:,.0f} s (extrapolated)", 30 if name == "road_ny" else None
        yield Row(
            f"betweenness within {radius:,.0f} on {name}",
            f"{ours:.2f} s",
            peer,
            theirs / ours,
            target,
        )


TARGETS = [*map(against_pandana, UNITS), any_radius, betweenness_within]
