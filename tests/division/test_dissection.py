import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from asv_benchmarks.datasets import apex_grid, delaunay, with_long_links
from asv_benchmarks.memory import traced
from nx_minorfree.division import bisection, dissection
from nx_minorfree.division.dissection import LEAF_SIZE, has_small_separators, separator_tree
from nx_minorfree.division.flow import BETWEEN, FIRST, SECOND, Flow, minimum_cuts
from nx_minorfree.division.skeleton import skeleton_of
from nx_minorfree.graph.reading import read_graph
from tests import naive
from tests.graphs import FAMILIES, build, graphs


def check_invariants(metric, tree, leaf_size):
    assert sorted(tree.order) == list(range(metric.n))
    assert (tree.rank[tree.order] == np.arange(metric.n)).all()
    ends = np.sort([tree.rank[metric.topology.tail], tree.rank[metric.out.head]], axis=0)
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
    metric = read_graph(*case)
    check_invariants(metric, separator_tree(metric.topology, leaf_size), leaf_size)


@given(graphs(max_nodes=60, classes=[nx.Graph], weights=["hops"]), st.randoms(use_true_random=True))
def test_the_flow_finds_a_minimum_cut(case, rng):
    metric = read_graph(case[0])
    skeleton, n = skeleton_of(metric.topology), metric.n
    G = nx.relabel_nodes(case[0], {metric.nodes[v]: p for p, v in enumerate(skeleton.node)})
    rng.seed(n + metric.m)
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
def test_separators_are_small(family):
    metric = read_graph(build(family, 5000))
    assert has_small_separators(metric.topology)
    assert separator_tree(metric.topology).depth.max() <= 6 * math.sqrt(metric.n)


@pytest.mark.parametrize("links", [0, 300])
def test_the_tree_does_not_depend_on_the_threads(links):
    G = with_long_links(build("delaunay", 12_000), links)
    one, three = (
        separator_tree(read_graph(G.copy()).topology, threads=threads) for threads in (1, 3)
    )
    assert all(map(np.array_equal, one, three))


LINKED = {
    "grid": lambda: with_long_links(nx.grid_2d_graph(70, 70), 150),
    "one-way links": lambda: with_long_links(nx.grid_2d_graph(70, 70).to_directed(), 150),
    "delaunay": lambda: with_long_links(delaunay(5000), 150),
    "apex": lambda: with_long_links(apex_grid(70, apexes=2), 150),
    "tree": lambda: with_long_links(nx.random_labeled_tree(5000, seed=1), 900),
}


@pytest.mark.parametrize("family", LINKED)
def test_long_links_leave_the_fronts_small(family):
    G = LINKED[family]()
    metric = read_graph(G)
    tree = separator_tree(metric.topology)
    check_invariants(metric, tree, LEAF_SIZE)
    assert tree.front_size.max() <= 4.5 * math.sqrt(metric.n)
    summary = mf.distance_summary(G)
    assert summary.report.method == "patterns"
    for index in range(0, len(G), 250):
        lengths = nx.single_source_shortest_path_length(G, summary.nodes[index]).values()
        assert summary.distance_sum[index] == sum(lengths)
        assert summary.eccentricity[index] == max(lengths)


def test_a_thin_join_is_found_where_the_landmarks_miss_it():
    # Two dense halves with a thin join, and two tails that draw the landmarks to one of them.
    G = nx.disjoint_union_all(nx.random_regular_graph(6, 300, seed=seed) for seed in (1, 2))
    join = [(node, 300 + node) for node in range(0, 300, 8)]
    G.add_edges_from(join)
    for root in 0, 1:
        nx.add_path(G, [root, *(f"{root}.{step}" for step in range(8))])
    assert separator_tree(read_graph(G).topology).split[0] <= len(join)
    summary = mf.distance_summary(G, method="patterns", r=50)
    assert summary.distance_sum.tolist() == naive.summary(G)[1]


def test_a_worse_second_opinion_is_ignored(monkeypatch):
    def alternating(graph, low, high, limit):
        asked.append(low)
        return FIRST + np.arange(high - low) % 2

    asked, G = [], LINKED["grid"]()
    monkeypatch.setattr(bisection, "multilevel_sides", alternating)
    tree = separator_tree((metric := read_graph(G.copy())).topology)
    assert asked
    check_invariants(metric, tree, LEAF_SIZE)
    monkeypatch.setattr(bisection, "_SECOND_OPINION_SIZE", math.inf)
    assert tree.split[0] == separator_tree(read_graph(G.copy()).topology).split[0]


@pytest.mark.parametrize("seed", [2, 3])
def test_a_poor_cut_of_a_plain_mesh_is_mended_without_coarsening(monkeypatch, seed):
    mended, improve = [], bisection.Bisector._improve
    monkeypatch.setattr(
        bisection.Bisector, "_improve", lambda *args: mended.append(1) or improve(*args)
    )
    monkeypatch.delattr(bisection, "multilevel_sides")
    assert has_small_separators(read_graph(delaunay(50_000, seed)).topology)
    assert mended


DEMANDING = {
    "linked grid": lambda: with_long_links(nx.grid_2d_graph(120, 120), 300),
    "one-way linked grid": lambda: nx.DiGraph(DEMANDING["linked grid"]().edges),
    "small linked grid": lambda: with_long_links(nx.grid_2d_graph(40, 40), 100),
    "linked tree": LINKED["tree"],
    "star": lambda: nx.star_graph(10_000),
    "no edges": lambda: nx.empty_graph(10_000),
}


@pytest.mark.parametrize("leaf_size", [1, LEAF_SIZE])
@pytest.mark.parametrize("family", DEMANDING)
def test_the_memory_asked_for_covers_the_tree(monkeypatch, family, leaf_size):
    G = DEMANDING[family]()
    separator_tree(read_graph(G.copy()).topology, leaf_size)  # the compiler allocates too
    asked, metric = [], read_graph(G)
    assert metric.into is not None  # built on demand, and not part of the tree
    monkeypatch.setattr(dissection, "require_memory", lambda need, what: asked.append(need))
    _, peak = traced(separator_tree, metric.topology, leaf_size, threads=4)
    assert max(asked) / 3 < peak <= max(asked)


def test_a_small_world_is_given_up_after_one_cut(monkeypatch):
    cuts, cut = [], bisection.Bisector.cut
    monkeypatch.setattr(bisection.Bisector, "cut", lambda *args: cuts.append(1) or cut(*args))
    assert not has_small_separators(read_graph(nx.random_regular_graph(8, 5000, seed=1)).topology)
    assert len(cuts) == 1


def test_dead_ends_stay_near_their_separator_nodes(monkeypatch):
    def patterns():
        summary = mf.distance_summary(graph := G.copy(), "w", r=200)
        metric = read_graph(graph)
        check_invariants(metric, separator_tree(metric.topology), LEAF_SIZE)
        return max(summary.report.patterns), summary.distance_sum.tolist()

    G = build("grid", 6400, weights="large int")
    G.add_edges_from([(node, ("end", node)) for node in G], w=1)
    before = patterns()
    monkeypatch.setattr(bisection, "STRAYS_FROM", 0)
    monkeypatch.setattr(bisection, "_STRAYS_IN_CELL", 200)
    after = patterns()
    assert after[0] < 0.9 * before[0]
    assert after[1] == before[1]


@given(graphs(max_nodes=400))
def test_placing_strays_keeps_a_tree_valid(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bisection, "STRAYS_FROM", 0)
        patch.setattr(bisection, "_STRAYS_IN_CELL", 0)
        metric = read_graph(case[0])
        check_invariants(metric, separator_tree(metric.topology), LEAF_SIZE)
