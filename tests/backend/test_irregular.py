"""Graphs whose adjacency was edited directly, as pandapower does."""

import os
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from tests import naive
from tests.backend.compare import check, kept_report, weighted
from tests.backend.forcing import force_engine, force_oracles
from tests.graphs import build, graphs

OURS = {"backend": "minorfree"}


def cleared(G, step):
    for node in list(G)[step - 1 :: step]:
        G._adj[node].clear()
    return G


def test_a_cleared_row():
    G = cleared(nx.path_graph(3), 3)
    assert nx.closeness_centrality(G, **OURS) == {0: 2 / 3, 1: 1.0, 2: 0.0}


def test_cleared_rows_in_a_graph_of_many_pieces():
    G = cleared(build("grid", 900, cls=nx.MultiGraph, weights="float"), 30)
    check("closeness_centrality", G, distance="w", rel=1e-9)
    report = kept_report(metric_of(G, "w"))
    assert report.method == "patterns"
    assert report.pieces > 4


def test_an_undirected_view_with_unequal_directions():
    view = weighted([(0, 1, 1), (1, 0, 5)], nx.DiGraph).to_undirected(as_view=True)
    assert nx.floyd_warshall_numpy(view, weight="w", **OURS).tolist() == [[0, 1], [1, 0]]
    assert mf.prepare(view, "w").to_networkx().adj == {0: {1: {"w": 1}}, 1: {0: {"w": 5}}}


@pytest.mark.parametrize("n", [5, 600], ids=["dictionary", "table"])
@pytest.mark.parametrize("stranger", [3, -1, 10**6, 2**70, 1.5, "1"])
def test_a_neighbour_that_is_no_node(n, stranger):
    G = nx.path_graph(n)
    G.add_edge(0, stranger)
    G._adj[stranger].clear()
    G.remove_node(stranger)
    with pytest.raises(ValueError, match=f"has the neighbour {stranger!r}, which is not in"):
        nx.single_source_shortest_path_length(G, 0, **OURS)


def test_other_damage_is_named():
    G = nx.MultiDiGraph([(0, 1), (1, 2), (1, 2)])
    G._adj[0][1].clear()
    with pytest.raises(ValueError, match=r"edge \(0, 1\) is listed without any key"):
        mf.distance_summary(G, "w")
    del G._adj[0][1]
    with pytest.raises(ValueError, match="listed 0 as a predecessor of 1"):
        nx.ancestors(mf.prepare(G), 1)
    del G._adj[2]
    with pytest.raises(ValueError, match="node 2 has no list of neighbours"):
        mf.distance_summary(G)


def test_a_parallel_edge_that_only_one_end_lists():
    G = nx.MultiGraph([(0, 1), (0, 1)])
    G._adj[0][1] = {0: {}}
    assert check("transitive_closure", G).has_edge(0, 0)


def test_a_weight_function_that_changes_the_graph():
    G = nx.path_graph(3)
    with pytest.raises(RuntimeError, match="changed while it was being read"):
        mf.distance_summary(G, lambda u, v, data: G._adj[2].clear() or 1)


@st.composite
def irregular(draw):
    """Rows cleared, arcs deleted or added in one direction only, and directions reweighed."""
    G, weight = draw(graphs(max_nodes=50, weights=["hops", "int", "float", "zeros"]))
    rng, nodes = random.Random(draw(st.integers(0, 10**6))), list(G)
    damage = draw(st.sampled_from([1, 2, 6, 30]))
    for u in rng.choices(nodes, k=damage):
        row, data = G._adj[u], {"w": rng.randint(1, 9)}
        edit = rng.choice(["clear", "delete", "add", "reweigh"])
        v = rng.choice(list(row) if row and edit != "add" else nodes)
        if edit == "clear":
            row.clear()
        elif edit == "delete":
            row.pop(v, None)
        else:
            row[v] = {0: data} if G.is_multigraph() else data
    return G, weight, rng.choices(nodes, k=2)


@given(irregular())
def test_dispatched_functions_agree_with_networkx(case):
    G, weight, (u, v) = case
    with pytest.MonkeyPatch.context() as patch:
        runs = force_engine(patch)
        force_oracles(patch)
        for name in "eccentricity", "diameter", "center", "barycenter", "harmonic_diameter":
            check(name, G, weight=weight, rel=1e-9)
        for name in "wiener_index", "schultz_index", "gutman_index", "hyper_wiener_index":
            check(name, G, weight, rel=1e-9)
        for method in None, "floyd-warshall-numpy":
            check("average_shortest_path_length", G, weight, method, rel=1e-9)
        check("closeness_centrality", G, None, weight, rel=1e-9)
        if weight is None:  # NetworkX's ties and zeros are not ours
            check("betweenness_centrality", G, rel=1e-9)
        for targets in None, [u, v]:
            check("harmonic_centrality", G, targets, weight, rel=1e-9)
        check("floyd_warshall_numpy", G, None, weight, rel=1e-9)
        for ends in (u, v), (u, None), (None, v):
            check("shortest_path_length", G, *ends, weight)
            check("shortest_path", G, *ends, weight)
        check("bidirectional_dijkstra", G, u, v, weight)
        check("dijkstra_path", G, u, v, weight)
        check("has_path", G, u, v)
        for name in "descendants", "ancestors":
            check(name, G, u)
        check("transitive_closure", G)
    assert runs["patterns"] or len(G) < 2


@given(irregular())
def test_oracles_follow_the_rows(case):
    G, weight, (u, v) = case
    expected = naive.distances(G, weight)[u]
    lengths = [expected.get(node, float("inf")) for node in G]
    found = mf.DistanceOracle(G, weight, method="labels", r=4).matrix([u], list(G))
    assert found[0].tolist() == pytest.approx(lengths, rel=1e-9)
    assert mf.ReachabilityOracle(G).descendants(u) == set(expected) - {u}
    assert (mf.BottleneckOracle(G, weight, r=4).distance(u, v) < float("inf")) == (v in expected)
    deletions = mf.DecrementalReachability(G, r=4)
    assert deletions.descendants(u) == set(expected) - {u}
    if u != v:
        deletions.remove_node(v)
        rest = nx.DiGraph({a: set(G._adj[a]) - {v} for a in G if a != v})
        assert deletions.descendants(u) == nx.descendants(rest, u)


def test_betweenness_agrees_where_a_far_source_has_more_links_than_a_piece_has_nodes():
    G = nx.lollipop_graph(25, 60)
    found = mf.betweenness(G, method="sweep", r=2).node_betweenness
    assert found == pytest.approx(list(nx.betweenness_centrality(G, normalized=False).values()))


@pytest.mark.skipif(bool(os.environ.get("NUMBA_BOUNDSCHECK")), reason="they are checked already")
def test_no_kernel_leaves_its_arrays():
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "agree or follow or no_node"]
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    root = Path(__file__).parents[2]
    run = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("multi", [True, False])
@pytest.mark.parametrize("priority", [[], ["minorfree"]], ids=["named", "automatic"])
def test_pandapower_with_buses_that_must_not_be_crossed(multi, priority, engine_runs, started):
    networks = pytest.importorskip("pandapower.networks")
    topology = pytest.importorskip("pandapower.topology")
    net = networks.mv_oberrhein()
    G = topology.create_nxgraph(net, False, notravbuses=net.bus.index[5::20], multi=multi)
    assert metric_of(G).topology.one_sided

    def study(**backend):
        closeness = nx.closeness_centrality(G, distance="weight", **backend)
        near = [nx.single_source_dijkstra_path_length(G, bus, 3, **backend) for bus in G]
        return closeness, near, [nx.has_path(G, bus, 0, **backend) for bus in G]

    expected = study()
    with nx.config.backend_priority(algos=priority):
        closeness, *searches = study(**({} if priority else OURS))
    assert closeness == pytest.approx(expected[0], rel=1e-9)
    assert searches == list(expected[1:])
    assert engine_runs == {"patterns": 1}
