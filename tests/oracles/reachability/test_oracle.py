import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.oracles.reachability import building
from tests.graphs import FAMILIES, build, graphs, real_graph


@st.composite
def layered_digraphs(draw):
    """Many strong components: no arc leads back to an earlier run of a depth-first order."""
    G = build(
        draw(st.sampled_from(list(FAMILIES))),
        draw(st.integers(40, 120)),
        cls=draw(st.sampled_from([nx.DiGraph, nx.MultiDiGraph])),
        one_way=draw(st.sampled_from([0.3, 0, 1])),
        seed=draw(st.integers(0, 10**6)),
    )
    run = draw(st.integers(1, len(G) // 16))
    layer = {node: place // run for place, node in enumerate(nx.dfs_preorder_nodes(G))}
    G.remove_edges_from([edge for edge in G.edges if layer[edge[0]] > layer[edge[1]]])
    return G


def oracle_with(G, r):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(building, "default_r", lambda count: r)
        return mf.ReachabilityOracle(G)


def test_every_query_agrees_with_networkx_across_many_pieces():
    pieces = []

    @given(layered_digraphs(), st.integers(5, 20))
    def check(G, parts):
        oracle = oracle_with(G, max(1, nx.number_strongly_connected_components(G) // parts))
        pieces.append(oracle.report.counts["pieces"])
        assert_all_agree(G, oracle)

    check()
    assert np.mean(np.array(pieces) >= 4) >= 0.9


@settings(max_examples=15)
@given(graphs(max_nodes=40, weights=["hops"]), st.integers(1, 8))
def test_every_class_of_graph_agrees_with_networkx(case, r):
    assert_all_agree(case[0], oracle_with(case[0], r))


def assert_all_agree(G, oracle):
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
