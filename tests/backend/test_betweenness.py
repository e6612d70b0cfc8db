"""The four dispatched betweenness functions."""

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.backend.interface import should_run
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.measures.betweenness.traffic import Betweenness
from nx_minorfree.measures.driver import kept_result
from tests.backend.compare import assert_same, check, weighted
from tests.backend.forcing import force_engine
from tests.graphs import build, data_file, graphs

OURS = {"backend": "minorfree"}
CASES = graphs(max_nodes=40, weights=["hops", "ties"])


@pytest.mark.parametrize("forced", [True, False])
@given(CASES, st.booleans(), st.booleans(), st.sampled_from([None, None, 0, 1, 2, 7, "all", 99]))
def test_nodes_and_edges(forced, case, normalized, endpoints, k):
    G, weight = case
    k, options = len(G) if k == "all" else k, {"seed": 5, "rel": 1e-9, "prepared": [weight]}
    with pytest.MonkeyPatch.context() as patch:
        runs = force_engine(patch) if forced else None
        found = check("betweenness_centrality", G, k, normalized, weight, endpoints, **options)
        check("edge_betweenness_centrality", G, k, normalized, weight, **options)
    assert not forced or runs["patterns"] or isinstance(found, ValueError)


@pytest.mark.parametrize("forced", [True, False])
@given(CASES, st.booleans(), st.integers(0, 10**6))
def test_subsets_and_percolation(forced, case, normalized, seed):
    (G, weight), rng = case, random.Random(seed)
    sources, targets = (rng.choices(list(G), k=rng.randint(0, 30)) for _ in range(2))
    states = {node: rng.choice([0, 0.25, 1, 1]) for node in G}
    nx.set_node_attributes(G, dict(list(states.items())[::2]), "percolation")
    with pytest.MonkeyPatch.context() as patch:
        runs = force_engine(patch) if forced else None
        subset = sources, [*targets, "no node"], normalized, weight
        check("betweenness_centrality_subset", G, *subset, rel=1e-9, prepared=[weight])
        check("percolation_centrality", G, weight=weight, rel=1e-9)
        check("percolation_centrality", G, "absent", weight=weight, rel=1e-9)
        check("percolation_centrality", G, None, states, weight, rel=1e-9, prepared=[weight])
    assert not forced or runs["patterns"]


def test_odd_arguments():
    G = build("grid", 16)
    check("betweenness_centrality_subset", G, ["no node"], list(G))
    check("percolation_centrality", G, None, {v: sum(v) - 2.25 for v in G}, rel=1e-9)
    for name in "betweenness_centrality", "edge_betweenness_centrality", "percolation_centrality":
        check(name, nx.Graph())


@pytest.mark.parametrize("make", [random.Random, np.random.RandomState, np.random.default_rng])
@pytest.mark.parametrize("k", [5, 25])
@pytest.mark.parametrize("function", [nx.betweenness_centrality, nx.edge_betweenness_centrality])
def test_a_generator_is_left_as_networkx_leaves_it(function, k, make):
    G, ours, theirs = nx.convert_node_labels_to_integers(build("grid", 25)), make(1), make(1)
    assert_same(function(G, k, seed=ours, **OURS), function(G, k, seed=theirs), rel=1e-9)
    assert ours.random() == theirs.random()


def test_parallel_edges():
    G = weighted([(0, 1, 2), (0, 1, 2), (0, 1, 9), (1, 2, 1)], nx.MultiDiGraph)
    expected = {(0, 1, 0): 1.0, (0, 1, 1): 1.0, (0, 1, 2): 0.0, (1, 2, 0): 2.0}
    for weight in "w", lambda u, v, keys: min(data["w"] for data in keys.values()):
        assert nx.edge_betweenness_centrality(G, None, False, weight, **OURS) == expected


def test_node_and_edge_calls_share_one_computation_until_an_edit(engine_runs):
    G = build("grid", 100, weights="ties")
    nx.set_node_attributes(G, nx.betweenness_centrality(G, weight="w", **OURS), "result")
    nx.set_edge_attributes(G, nx.edge_betweenness_centrality(G, weight="w", **OURS), "result")
    nx.percolation_centrality(G, weight="w", **OURS)
    mf.betweenness(G, "w").node_betweenness[:] = 0
    check("betweenness_centrality", G, weight="w", rel=1e-9)
    assert engine_runs == {"patterns": 1}
    G[4, 4][4, 5]["w"] = 50
    check("edge_betweenness_centrality", G, weight="w", rel=1e-9)


def test_automatic_dispatch_decides_ties_exactly_and_declines_what_it_must(started, automatic):
    G = nx.compose(weighted([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)]), nx.grid_2d_graph(20, 20))
    assert nx.betweenness_centrality(G, None, False, "w")[1] == 0.5
    assert should_run("betweenness_centrality", (G, 1, True, "w"), {}) is not True
    assert should_run("betweenness_centrality_subset", (G, iter(G), G), {}) is not True
    assert (
        should_run("betweenness_centrality_subset", (nx.path_graph(400), np.arange(300), [9]), {})
        is True
    )
    G.add_edge("far", "away", w=-1)
    expected = nx.betweenness_centrality(G, 40, weight="w", seed=3, backend="networkx")
    assert nx.betweenness_centrality(G, 40, weight="w", seed=3) == expected


def was_computed(G, weight):
    return kept_result(Betweenness(metric_of(G, weight)))[1].method == "patterns"


def test_an_osmnx_town(started):
    ox = pytest.importorskip("osmnx")
    G = ox.load_graphml(data_file("osmnx_piedmont.graphml"))
    functions = nx.betweenness_centrality, nx.edge_betweenness_centrality
    expected = [function(G, weight="length") for function in functions]
    with nx.config.backend_priority(algos=["minorfree"]):
        nodes, edges = (function(G, weight="length") for function in functions)
    assert was_computed(G, "length")
    assert_same([nodes, edges], expected, rel=1e-9)
    nx.set_edge_attributes(G, edges, "betweenness")
    assert ox.graph_to_gdfs(G, nodes=False)["betweenness"].to_dict() == edges


@pytest.mark.parametrize("mode", ["nodes", "edges"])
def test_momepy(mode, started, engine_runs):
    ox, momepy = pytest.importorskip("osmnx"), pytest.importorskip("momepy")
    town = ox.project_graph(ox.load_graphml(data_file("osmnx_piedmont.graphml")))
    streets = momepy.gdf_to_nx(ox.graph_to_gdfs(ox.convert.to_undirected(town), nodes=False))

    def measure():
        G = momepy.betweenness_centrality(streets, mode=mode, verbose=False)
        return [data["betweenness"] for data in getattr(G, mode).values()]

    expected = measure()
    with nx.config.backend_priority(algos=["minorfree"]):
        assert_same(measure(), expected, rel=1e-9)
    assert engine_runs == {"patterns": 1}
