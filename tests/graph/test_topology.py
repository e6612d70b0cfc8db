"""What a topology owns, and what each of its metrics does."""

from dataclasses import replace

import networkx as nx
import numpy as np
from hypothesis import given

import nx_minorfree as mf
from nx_minorfree.division import dissection
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.measures.summary.computing import summary_of
from tests.graphs import build, graphs


def test_all_weights_of_a_graph_share_one_tree(monkeypatch):
    G, trees, dissect = build("grid", 400, cls=nx.DiGraph, weights="int"), [], dissection._dissect
    monkeypatch.setattr(dissection, "_dissect", lambda *given: trees.append(1) or dissect(*given))
    nx.set_edge_attributes(G, 2.5, "time")
    for weight in "w", "time", lambda u, v, data: data["w"] + 1:
        for graph in mf.prepare(G, weight), G:
            assert mf.distance_summary(graph, weight, direction="in").report.method == "patterns"
            mf.betweenness(graph, weight)
    assert len(trees) == 1
    G.add_node("new")
    mf.distance_summary(G, "w")
    assert len(trees) == 2


def test_new_weights_get_new_shortcuts_and_results():
    old = metric_of(build("grid", 400, weights="int"), "w")
    tree, sums = dissection.separator_tree(old.topology), summary_of(old).distance_sum
    for new in Metric(old.topology, 2 * old.length), replace(old, length=2 * old.length):
        assert summary_of(new).distance_sum.tolist() == (2 * sums).tolist()
        before, after = (shortcuts_of(encode(metric), tree).up.length for metric in (old, new))
        assert after.tolist() == (2 * before).tolist()


@given(graphs(max_nodes=40))
def test_each_arc_knows_its_edge(case):
    G = case[0]
    topology = metric_of(G).topology
    (listed, edge_of_arc), pairs = topology.edges, list(dict.fromkeys(G.edges()))
    assert list(map(topology.ends, listed)) == pairs
    same = tuple if G.is_directed() else frozenset
    for arc, edge in enumerate(edge_of_arc):
        assert same(topology.ends(arc)) == same(pairs[edge])
    assert np.array_equal(topology.find_arcs(topology.tail, topology.head), range(topology.m))
