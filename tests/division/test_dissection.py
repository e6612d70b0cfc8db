import math
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.division import bisection
from nx_minorfree.division.dissection import has_small_separators, separator_tree
from nx_minorfree.division.flow import BETWEEN, FIRST, SECOND, Flow, minimum_cuts
from nx_minorfree.division.skeleton import skeleton_of
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.reading import read_graph
from tests import naive
from tests.graphs import FAMILIES, build, graphs


def check_invariants(snapshot, tree, leaf_size):
    assert sorted(tree.order) == list(range(snapshot.n))
    assert (tree.rank[tree.order] == np.arange(snapshot.n)).all()
    ends = np.sort([tree.rank[tails(snapshot.out.first)], tree.rank[snapshot.out.head]], axis=0)
    assert (ends[1] < tree.stop[tree.cell[ends[0]]]).all()
    for cell, (start, split, stop) in enumerate(
        zip(tree.start, tree.split, tree.stop, strict=True)
    ):
        entering = (ends[0] < start) & (start <= ends[1]) & (ends[1] < stop)
        assert tree.boundary_of(cell).tolist() == sorted(set(ends[0, entering]))
        above = len(tree.ancestors_of(cell))
        assert tree.depth[start:split].tolist() == list(range(above, above + split - start))
        if tree.second[cell] < 0:
            assert split == stop
        else:
            assert stop - start > leaf_size
            assert split == tree.start[cell + 1] < tree.start[tree.second[cell]] < stop


@given(graphs(), st.integers(1, 24))
def test_the_tree_separates(case, leaf_size):
    snapshot = read_graph(*case)
    check_invariants(snapshot, separator_tree(snapshot, leaf_size), leaf_size)


@given(graphs(max_nodes=60, classes=[nx.Graph], weights=["hops"]), st.randoms(use_true_random=True))
def test_the_flow_finds_a_minimum_cut(case, rng):
    snapshot = read_graph(case[0])
    skeleton, n = skeleton_of(snapshot), snapshot.n
    G = nx.relabel_nodes(case[0], {snapshot.nodes[v]: p for p, v in enumerate(skeleton.node)})
    rng.seed(n + snapshot.m)
    label = np.array(rng.choices([BETWEEN, FIRST, SECOND], [4, 1, 1], k=n), np.int8)
    G.add_nodes_from([-FIRST, -SECOND])
    G.add_edges_from((-int(side), node) for node, side in enumerate(label) if side != BETWEEN)
    budget, flow = np.array([n]), Flow(*np.empty((len(Flow._fields), n), np.int32))
    minimum_cuts(
        skeleton, np.array([[0, n]], np.uint32), np.zeros(n, np.int32), label, flow, budget
    )
    cut = np.flatnonzero(label == BETWEEN).tolist()
    assert budget[0] == len(cut) == nx.node_connectivity(G, -FIRST, -SECOND)
    G.remove_nodes_from(cut)
    assert not nx.has_path(G, -FIRST, -SECOND)


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "small world"])
def test_separators_are_small_without_metis(monkeypatch, family):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    snapshot = read_graph(build(family, 5000))
    assert has_small_separators(snapshot)
    assert separator_tree(snapshot).depth.max() <= 6 * math.sqrt(snapshot.n)


def test_the_tree_does_not_depend_on_the_threads():
    G = build("delaunay", 12_000)
    one, three = (separator_tree(read_graph(G), threads=threads) for threads in (1, 3))
    assert all(map(np.array_equal, one, three))


def test_metis_improves_a_cut_that_the_landmarks_miss(monkeypatch):
    pytest.importorskip("pymetis")
    # Two dense halves with a thin join, and two tails that draw the landmarks to one of them.
    G = nx.disjoint_union_all(nx.random_regular_graph(6, 300, seed=seed) for seed in (1, 2))
    G.add_edges_from((node, 300 + node) for node in range(0, 300, 8))
    for root in 0, 1:
        nx.add_path(G, [root, *(f"{root}.{step}" for step in range(8))])
    with_metis = mf.distance_summary(G, method="patterns", r=50)
    assert with_metis.distance_sum.tolist() == naive.summary(G)[1]
    top = separator_tree(read_graph(G)).split[0]
    monkeypatch.setitem(sys.modules, "pymetis", None)
    assert top < separator_tree(read_graph(G)).split[0]


def test_a_small_world_is_given_up_after_one_cut(monkeypatch):
    cuts, cut = [], bisection.Bisector.cut
    monkeypatch.setattr(bisection.Bisector, "cut", lambda *args: cuts.append(1) or cut(*args))
    assert not has_small_separators(read_graph(nx.random_regular_graph(8, 5000, seed=1)))
    assert len(cuts) == 1
