"""`shortest_simple_paths`, and the paths of all pairs."""

import random
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from asv_benchmarks import datasets
from nx_minorfree.backend.algorithms import simple_paths
from nx_minorfree.backend.policy.verdict import verdict_on
from nx_minorfree.graph.cache import metric_of
from tests.backend.compare import assert_same, check, outcome
from tests.closures import closed
from tests.graphs import WEIGHTS, build, graphs

SIMPLE = [nx.Graph, nx.DiGraph]


def first(G, ends, weight, backend, count=25):
    return outcome(
        lambda: islice(nx.shortest_simple_paths(G, *ends, weight, backend=backend), count)
    )


def assert_like_networkx(G, ends, weight):
    expected = first(G, ends, weight, "networkx")
    for graph in G, mf.prepare(G, weight):
        assert_same(first(graph, ends, weight, "minorfree"), expected)


@given(
    graphs(classes=SIMPLE, weights=[kind for kind in WEIGHTS if kind != "huge int"]),
    st.integers(0, 999),
)
def test_the_replayed_paths_and_their_order_are_networkxs(case, seed):
    (G, weight), rng = case, random.Random(seed)
    if weight and seed % 3 == 0:

        def weight(u, v, data):
            return None if data["w"] == 2 and seed % 2 else data["w"]

    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(simple_paths._Spurs, "_by_networkx")
        patch.setattr(simple_paths, "_THREADED", 4)
        assert_like_networkx(G, rng.choices(list(G), k=2), weight)
    assert all(simple_paths._is_replayed(*kind) for kind in [(1, 0), (0, 0), (0, 1)])


@pytest.mark.parametrize("cls", SIMPLE)
@pytest.mark.parametrize("kind", ["inf", "maxsize", "float max", "1e9", "powers"])
def test_closed_roads(cls, kind):
    G = closed([kind], cls, "int", n=25, pockets=6)
    assert_like_networkx(G, [(0, 0), (4, 4)], "w")


def test_a_function_may_weigh_the_two_directions_differently():
    for cls in SIMPLE:
        assert_like_networkx(
            build("grid", 36, cls=cls, one_way=0),
            [(0, 0), (5, 5)],
            lambda u, v, data: 1 + (u < v) * u[0],
        )


@pytest.mark.parametrize("ends", [(0, 9), (9, 0), (0, 0), (0.0, 2.0), (0, 4)])
def test_odd_ends(ends):
    G = nx.cycle_graph(4)
    G.add_node(4)
    assert_like_networkx(G, ends, None)


@pytest.mark.parametrize("cls", SIMPLE)
def test_an_edit_between_two_paths_counts(cls):
    def edited(backend):
        G, rng = build("grid", 49, cls=cls, weights="ties", one_way=0), random.Random(0)
        for path in islice(nx.shortest_simple_paths(G, (0, 0), (6, 6), "w", backend=backend), 20):
            yield path
            if rng.random() < 0.4:
                rng.choice(list(G.edges.values()))["w"] = rng.choice([0, 5])
                G.add_edge(*rng.sample(list(G), 2), w=4)

    assert list(edited("minorfree")) == list(edited("networkx"))


def test_automatic_dispatch_takes_far_pairs_and_leaves_near_ones(started):
    G = nx.DiGraph(datasets.town(60))
    nodes = list(G)
    assert verdict_on("shortest_simple_paths", (G, nodes[70], nodes[-70], "length"), {}) is True
    near = nodes[70], next(iter(G[nodes[70]]))
    assert "sooner" in verdict_on("shortest_simple_paths", (G, *near, "length"), {})


@given(graphs(max_nodes=20), st.sampled_from([None, 2]))
def test_the_paths_of_all_pairs(case, cutoff):
    G, weight = case
    check("all_pairs_shortest_path", G, cutoff, prepared=[weight])
    for name in "all_pairs_dijkstra", "all_pairs_dijkstra_path":
        check(name, G, cutoff, weight, prepared=[weight])


def test_equal_weights_of_another_type_are_summed_as_that_type_is():
    """From Python 3.12 on, `sum` compensates for rounding in its own floats, but not in NumPy's."""
    G = nx.grid_2d_graph(5, 5)
    weights = random.Random(0).choices([0.1, 0.2, 0.3, 0.7], k=len(G.edges))
    for kind in float, np.float64, float:
        nx.set_edge_attributes(G, dict(zip(G.edges, map(kind, weights), strict=True)), "w")
        ours, theirs = (
            first(G, [(0, 0), (4, 4)], "w", by, 300) for by in ("minorfree", "networkx")
        )
        assert_same(ours, theirs)
        assert metric_of(G, "w").has_numpy_weights == (kind is np.float64)
