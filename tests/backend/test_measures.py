"""The whole-graph functions against NetworkX's."""

import inspect
import json
import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.measures.summary import ties
from tests.backend.compare import check, function, weighted
from tests.backend.forcing import force_engine
from tests.graphs import CLASSES, build, data_file, graphs

CLOSE = 1e-9
EXTREMES = ["diameter", "radius", "center", "periphery"]
SUMS = ["wiener_index", "average_shortest_path_length", "harmonic_diameter"]
INDICES = [
    name for name in ("hyper_wiener_index", "schultz_index", "gutman_index") if hasattr(nx, name)
]


def check_all_measures(G, weight, prepared=()):
    for name in [*EXTREMES, "barycenter"]:
        check(name, G, weight=weight, prepared=prepared)
    for name in ["eccentricity", *SUMS, *INDICES]:
        check(name, G, weight=weight, rel=CLOSE, prepared=prepared)
    for name in ("closeness_centrality", "harmonic_centrality"):
        check(name, G, distance=weight, rel=CLOSE, prepared=prepared)
    check("global_efficiency", G, rel=CLOSE, prepared=prepared)


@given(graphs(max_nodes=30))
def test_measures_by_bounds_and_searches(case):
    G, weight = case
    check_all_measures(G, weight, prepared=[weight])


@given(graphs(max_nodes=45))
def test_measures_by_the_engine(case):
    with pytest.MonkeyPatch.context() as patch:
        runs = force_engine(patch)
        check_all_measures(*case)
    assert runs["patterns"] > 0
    assert runs["search"] == 0


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("edges", [[], [(0, 0, 1.5)], [(0, 1, 0.0), (1, 0, 0.0)], [(0, 1, 2)]])
def test_smallest_graphs(cls, edges):
    check_all_measures(weighted(edges, cls), "w", prepared=["w"])
    check_all_measures(weighted(edges, cls), None)


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("hides", [False, True])
def test_weight_functions_may_tell_directions_apart_and_hide_edges(cls, hides, engine_runs):
    def weight(u, v, data):
        assert ("w" in data) != G.is_multigraph()
        return None if hides and (0, 0) in (u, v) else 1 + (u < v) + u[0] % 3

    G = build("grid", 25, cls=cls, weights="int", one_way=0)
    check_all_measures(G, weight)
    for few in ([(1, 1)], list(G)[:20]):
        check("harmonic_centrality", G, few, weight, rel=CLOSE)
        check("harmonic_centrality", G, None, weight, few, rel=CLOSE)
    check("closeness_centrality", G, (1, 2), weight, rel=CLOSE)
    assert engine_runs["patterns"] > 0


@settings(max_examples=25)
@given(graphs(max_nodes=70), st.randoms(use_true_random=True))
def test_some_nodes(case, rng):
    G, weight = case
    nodes = list(G)
    some, others = (rng.sample(nodes, rng.randint(0, len(G))) for _ in range(2))
    options = {"rel": CLOSE, "prepared": [weight]}
    for v in (nodes[0], some, [*some[:3], "absent"], -1, "absent", (-1, -1), [[]]):
        check("eccentricity", G, v, weight=weight, **options)
    for u in (nodes[-1], -1):
        check("closeness_centrality", G, u, weight, rng.random() < 0.5, **options)
    check("closeness_centrality", G, None, weight, False, **options)
    for nbunch, sources in [(some, others), (nodes[0], None), (None, some), (-1, None)]:
        check("harmonic_centrality", G, nbunch, weight, sources, **options)


def test_many_nodes_of_a_digraph_may_reach_all_others_although_some_do_not(engine_runs):
    G = nx.cycle_graph(50, nx.DiGraph)
    G.add_edge(7, "sink")
    assert len(check("eccentricity", G, range(50))) == 50
    assert isinstance(check("eccentricity", G, list(G)), nx.NetworkXError)
    assert engine_runs["patterns"] == 1


def test_a_few_nodes_build_nothing(engine_runs):
    G = build("grid", 100, cls=nx.DiGraph, weights="int", one_way=0)
    few = list(G)[:5]
    check("eccentricity", G, few, weight="w")
    check("closeness_centrality", G, few[0], "w")
    check("harmonic_centrality", G, few, "w", rel=CLOSE)
    check("harmonic_centrality", G, None, "w", few, rel=CLOSE)
    assert not engine_runs


def test_given_distances_are_used_as_they_are():
    G = nx.path_graph(4)
    sp = {u: {v: 7 * abs(u - v) for v in G} for u in G}
    for name in ("eccentricity", "barycenter", "harmonic_diameter"):
        check(name, G, sp=sp, prepared=[None])
        check(name, G, sp=dict.fromkeys(G, 1))
    check("barycenter", G, "w", sp=sp)
    for name in EXTREMES:
        check(name, G, e={"x": 3, "y": 9}, prepared=[None])
    if "sp" in inspect.signature(nx.closeness_centrality).parameters:
        check("closeness_centrality", G, sp=sp)


@pytest.mark.parametrize("name", EXTREMES)
def test_usebounds(name):
    for G in (build("delaunay", 60, weights="int"), nx.empty_graph(2), nx.Graph()):
        check(name, G, usebounds=True, weight="w")


@pytest.mark.parametrize(
    "method",
    [None, "unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy", "x"],
)
def test_methods_of_the_average(method):
    for cls in CLASSES:
        G = build("grid", 16, cls=cls, weights="mixed", one_way=0, seed=1)
        check("average_shortest_path_length", G, "w", method, rel=CLOSE)


def test_the_average_by_bellman_ford_takes_negative_weights():
    G = weighted([(0, 1, 4), (1, 2, -3), (2, 0, 2)], nx.DiGraph)
    assert check("average_shortest_path_length", G, "w", "bellman-ford") == 1.5
    G[0][1]["w"] = 0
    check("average_shortest_path_length", G, "w", "bellman-ford")


def test_barycenter_stores_its_sums_and_keeps_the_order_for_trees():
    G = build("grid", 30, weights="mixed")
    theirs = G.copy()
    assert nx.barycenter(G, "w", "sum", backend="minorfree") == nx.barycenter(theirs, "w", "sum")
    assert dict(G.nodes("sum")) == pytest.approx(dict(theirs.nodes("sum")), rel=CLOSE)
    tree = nx.Graph()
    tree.add_nodes_from([3, 1, 2, 0])
    nx.add_path(tree, range(4))
    assert sorted(check("barycenter", tree, prepared=[None])) == [1, 2]


def test_a_float_that_no_shortest_path_uses_leaves_ints(engine_runs):
    G = build("grid", 25, cls=nx.DiGraph, weights="int", one_way=0)
    G.add_edge((0, 0), (4, 4), w=1000.5)
    assert type(check("wiener_index", G, "w")) is int
    assert {*map(type, check("eccentricity", G, weight="w").values())} == {int}
    G.add_edge((0, 0), (4, 4), w=1.0)
    assert type(check("wiener_index", G, "w")) is float


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_ties_that_only_rounding_breaks(seed, forced, monkeypatch):
    rng = random.Random(seed)
    across, down = ([rng.choice([0.1, 0.2, 0.3]) for _ in range(8)] for _ in range(2))
    G = nx.grid_2d_graph(8, 8, periodic=True)
    for u, v, data in G.edges(data=True):
        axis = int(u[0] == v[0])
        data["w"] = (across, down)[axis][(u[axis] + v[axis]) // 2 % 2]
    if forced:
        force_engine(monkeypatch)
    for name in [*EXTREMES, "barycenter"]:
        check(name, G, weight="w")


def test_past_the_cap_all_near_ties_are_listed(monkeypatch):
    G = weighted((u, (u + 1) % 30, (0.1, 0.2, 0.3)[u % 3]) for u in range(30))
    assert 0 < len(check("periphery", G, weight="w")) < 30
    monkeypatch.setattr(ties, "search_cap", lambda metric: 5)
    G = G.copy()
    assert nx.periphery(G, weight="w", backend="minorfree") == list(G)
    check("diameter", G, weight="w", rel=CLOSE)
    assert len(metric_of(G, "w").memo.peek(ties.farthest)) == 5


@pytest.mark.parametrize("forced", [False, True])
def test_published_indices_of_molecules(forced, monkeypatch):
    molecules = json.loads(data_file("molecules.json").read_text())
    runs = force_engine(monkeypatch) if forced else None
    for molecule in molecules:
        G = nx.Graph(map(tuple, molecule["edges"]))
        assert nx.wiener_index(G, backend="minorfree") == molecule["wiener"]
        eccentricity = nx.eccentricity(G, backend="minorfree")
        assert sum(eccentricity.values()) == molecule["eccentricity_sum"]
    assert len(molecules) == 227
    assert not forced or runs == {"patterns": 227}


def test_centroid_is_barycenter():
    assert function("centroid")(nx.cycle_graph(3), backend="minorfree") == [0, 1, 2]


def test_some_nodes_of_a_small_world_are_searched_alone(monkeypatch):
    G, some = build("small world", 600, weights="int"), list(range(40))
    G.add_weighted_edges_from(
        nx.gnm_random_graph(600, 2000, seed=1).edges(data="w", default=3), "w"
    )
    monkeypatch.delattr("nx_minorfree.measures.searching.SearchJob.run")
    assert nx.eccentricity(G, some, weight="w", backend="minorfree") == nx.eccentricity(
        G, some, weight="w"
    )
    found = nx.harmonic_centrality(G, None, "w", some, backend="minorfree")
    assert found == pytest.approx(nx.harmonic_centrality(G, None, "w", some))
