import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.oracles.reachability import building as condensation
from tests.graphs import build, graphs, real_graph


@given(graphs(classes=[nx.DiGraph, nx.MultiDiGraph, nx.Graph]), st.integers(1, 80))
def test_every_query_agrees_with_networkx(case, size):
    G, _ = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(condensation, "_piece_size", lambda count: size)
        oracle = mf.ReachabilityOracle(G)
    nodes = list(G)
    for u in nodes:
        below = nx.descendants(G, u)
        assert oracle.descendants(u) == below
        assert oracle.ancestors(u) == nx.ancestors(G, u)
        expected = [v == u or v in below for v in nodes]
        assert oracle.has_paths([u] * len(G), nodes).tolist() == expected
        assert oracle.has_path(u, nodes[0]) is expected[0]


def assert_sample_agrees(G, oracle):
    for u in list(G)[:: len(G) // 25]:
        assert oracle.descendants(u) == nx.descendants(G, u)
        assert oracle.ancestors(u) == nx.ancestors(G, u)


def test_sources_share_patterns_on_an_oriented_grid():
    G = build("grid", 10_000, cls=nx.DiGraph, one_way=1)
    oracle = mf.ReachabilityOracle(G)
    counts = oracle.report.counts
    assert counts["components"] == nx.number_strongly_connected_components(G)
    assert counts["pieces"] > 8
    assert counts["patterns"] < 2 * counts["components"]
    assert_sample_agrees(G, oracle)


def test_a_dense_acyclic_graph_needs_no_separators():
    G = nx.DiGraph(map(sorted, nx.gnm_random_graph(1500, 12_000, seed=1).edges))
    oracle = mf.ReachabilityOracle(G)
    assert oracle.report.counts["pieces"] > 4
    assert_sample_agrees(G, oracle)


@pytest.mark.parametrize("name", ["water_net6", "river_texas_gulf"])
def test_real_graphs(name):
    G = real_graph(name)
    assert_sample_agrees(G, mf.ReachabilityOracle(G))


def test_the_empty_graph_and_unknown_nodes():
    oracle = mf.ReachabilityOracle(nx.DiGraph())
    assert oracle.has_paths([], []).dtype == np.bool_
    for ask in oracle.descendants, oracle.ancestors, lambda node: oracle.has_path(node, node):
        with pytest.raises(nx.NodeNotFound, match="'nowhere'"):
            ask("nowhere")


def test_the_memory_limit_is_named(configure):
    configure(memory_limit=50_000)
    with pytest.raises(mf.MemoryLimitError, match=r"reachability.*needs about.*50 kB.*has_path"):
        mf.ReachabilityOracle(nx.empty_graph(5000, nx.DiGraph))
