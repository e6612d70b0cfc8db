"""The operator against `distance_summary` and SciPy, many columns, and a sparse matrix."""

import networkx as nx
from scipy.sparse import csgraph

import nx_minorfree as mf
from asv_benchmarks import datasets, products
from asv_benchmarks.calls import unseen
from asv_benchmarks.memory import traced
from asv_benchmarks.targets import Row, in_turns, seconds
from asv_benchmarks.targets.balls import pandana_network
from nx_minorfree.runtime.parallel.progress import format_seconds


def _scipy_seconds(G, weight, sources=50):
    """For a search from every node, extrapolated."""
    matrix, some = (
        nx.to_scipy_sparse_array(G, weight=weight, dtype=float),
        range(0, len(G), len(G) // sources),
    )
    return seconds(csgraph.dijkstra, matrix, indices=list(some)) * len(G) / len(some)


def later_products():
    G = datasets.real("road_ny")
    scipy = f"SciPy {format_seconds(_scipy_seconds(G, 'weight'))} (extrapolated)"
    for entries in products.ENTRIES:
        for columns, target in (1, 1.5), (16, 4):
            product = products.later_product(G, entries, columns)
            ours, usual = in_turns(
                product, lambda: mf.distance_summary(unseen(G), "weight"), repeats=1
            )
            what, peers = (
                f"{entries} times {columns} columns",
                f"distance_summary {usual:.1f} s, {scipy}",
            )
            yield Row(what, f"{ours:.1f} s", peers, ours / usual, target, "× time", True)


def scaling():
    G, weight = datasets.named("mesh_bunny")
    [ours], theirs = (
        in_turns(lambda: products.scaling(unseen(G), weight), repeats=1),
        _scipy_seconds(G, weight),
    )
    times = f"{ours:.1f} s", f"SciPy's searches {theirs:.0f} s (extrapolated)"
    yield Row("classical scaling of mesh_bunny", *times, theirs / ours, 10)
    _, peak = traced(lambda: products.scaling(unseen(G), weight))
    yield Row("its peak allocation", "", "", peak / 1e9, 1, "GB", True)


def columns():
    G = datasets.real("road_ny")
    ten, one = in_turns(products.balls_of(G, 10), products.balls_of(G, 1), repeats=1)
    yield Row(
        "ten columns within 100,000",
        f"{ten:.1f} s",
        f"one {one:.1f} s",
        ten / one,
        2.5,
        "× time",
        True,
    )


def within():
    G, what = datasets.real("road_ny"), "distances_within 10,000"
    ours, usual = in_turns(
        lambda: mf.distances_within(unseen(G), 10_000, "weight"),
        lambda: mf.ball_summary(unseen(G), 10_000, "weight"),
        repeats=3,
    )
    yield Row(
        what, f"{ours:.2f} s", f"ball_summary {usual:.2f} s", ours / usual, 2.5, "× time", True
    )
    (network, build), some = pandana_network(G, "weight"), list(G)[::50]
    listing = seconds(network.nodes_in_range, some, 10_000) * len(G) / len(some)
    peer = f"pandana {build:.1f} + {listing:.1f} s (extrapolated)"
    yield Row(what, f"{ours:.2f} s", peer, (build + listing) / ours, 1)


TARGETS = [later_products, scaling, columns, within]
