"""Sharing work between calls, and seeing changes."""

import copy
import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.graph import cache
from nx_minorfree.oracles.adaptive import has_distance_index
from tests.backend.compare import check, weighted
from tests.graphs import CLASSES, build

pytestmark = pytest.mark.filterwarnings("error")  # NetworkX's warning about its cache included
OURS = {"backend": "minorfree"}


@pytest.fixture
def reads(monkeypatch):
    """The weights with which some graph was read in full."""
    weights, read_graph = [], cache.read_graph

    def counting(G, weight, reverse):
        weights.append(weight)
        return read_graph(G, weight, reverse=reverse)

    monkeypatch.setattr(cache, "read_graph", counting)
    return weights


def test_calls_on_an_unchanged_graph_build_once(engine_runs):
    G = build("grid", 60, weights="int")
    for name in ("radius", "radius", "eccentricity", "wiener_index", "barycenter"):
        getattr(nx, name)(G, weight="w", **OURS)
    nx.set_node_attributes(G, nx.closeness_centrality(G, distance="w", **OURS), "closeness")
    nx.average_shortest_path_length(G, "w", **OURS)
    mf.distance_summary(G, "w")
    assert engine_runs == {"patterns": 1}


def test_a_weight_edited_in_place():
    G = weighted([(0, 1, 1), (1, 2, 1)])
    assert nx.diameter(G, weight="w", **OURS) == 2
    G[0][1]["w"] = 9
    assert nx.diameter(G, weight="w", **OURS) == 10


@pytest.mark.parametrize("cls", CLASSES)
def test_all_but_pair_queries_see_edits_in_place(cls, engine_runs):
    G = build("grid", 40, cls=cls, weights="int", one_way=0)
    calls = [
        lambda: check("single_source_dijkstra_path_length", G, (0, 0), 30, "w"),
        lambda: check("shortest_path_length", G, None, (0, 0), "w"),
        lambda: check("single_source_bellman_ford_path_length", G, (0, 0), "w"),
        lambda: check("all_pairs_dijkstra_path_length", G, 30, "w"),
        lambda: check("eccentricity", G, (0, 0), weight="w"),
        lambda: check("wiener_index", G, "w", rel=1e-9),
    ]
    edges = [data for u, v, data in G.edges(data=True) if (0, 0) in (u, v)]
    for call in calls:
        for value in (1, 1.0, 1, 25, 0.5):
            call()
            call()
            for data in edges:
                data["w"] = value
        call()


def test_a_search_sees_that_a_negative_weight_was_mended():
    G = weighted([(0, 1, -1)])
    with pytest.raises(NotImplementedError):
        nx.shortest_path_length(G, 0, weight="w", **OURS)
    G[0][1]["w"] = 1
    assert nx.shortest_path_length(G, 0, weight="w", **OURS) == {0: 0, 1: 1}


def test_repeated_searches_read_the_graph_once(reads):
    G = build("grid", 40, weights="mixed")
    for node in G:
        nx.single_source_dijkstra_path_length(G, node, 3, "w", **OURS)
        nx.shortest_path_length(G, node, (0, 0), "w", **OURS)
        nx.has_path(G, node, (0, 0), **OURS)
    assert reads == ["w", None]


@pytest.mark.parametrize(
    "remedy",
    [
        lambda G: G.__networkx_cache__.clear(),
        lambda G: nx.set_edge_attributes(G, {(0, 1): 9}, "w"),
        lambda G: nx.diameter(G, weight="w", **OURS),
    ],
)
def test_pair_queries_trust_the_cache_until_told(remedy):
    G = weighted([(0, 1, 1), (1, 2, 1)])
    assert nx.shortest_path_length(G, 0, 2, "w", **OURS) == 2
    G[0][1]["w"] = 9
    assert nx.shortest_path_length(G, 0, 2, "w", **OURS) == 2
    with nx.config(cache_converted_graphs=False):
        assert nx.shortest_path_length(G.copy(), 0, 2, "w", **OURS) == 10
    remedy(G)
    assert nx.shortest_path_length(G, 0, 2, "w", **OURS) == 10


def test_without_networkx_caching_nothing_is_trusted():
    G = weighted([(0, 1, 1)])
    with nx.config(cache_converted_graphs=False):
        for G[0][1]["w"] in (1, 2):
            assert nx.shortest_path_length(G, 0, 1, "w", **OURS) == G[0][1]["w"]


def test_views_and_functions_are_never_stale():
    G = weighted([(0, 1, 1), (1, 2, 1)])
    hidden, toll = set(), [1]
    views = [G.subgraph([0, 1, 2]), nx.subgraph_view(G, filter_edge=lambda *e: e not in hidden)]
    changes = [
        lambda: G[0][1].update(w=5),
        lambda: G.add_edge(0, 2, w=1),
        lambda: hidden.update([(0, 2), (2, 0)]),
        lambda: toll.append(3),
        lambda: None,
    ]

    def tolled(u, v, data):
        return data["w"] + toll[-1]

    for change in changes:
        for graph, weight in [*((view, "w") for view in views), (views[0], None), (G, tolled)]:
            check("shortest_path_length", graph, 0, 2, weight)
            check("shortest_path_length", graph, 0, None, weight)
            check("diameter", graph, weight=weight)
        change()


def test_an_oracle_comes_with_use_and_outlives_results_stored_on_nodes():
    G = build("grid", 900, weights="int")
    ends = (0, 0), (29, 29)
    first = nx.shortest_path_length(G, *ends, "w", **OURS)
    assert not has_distance_index(cache.trusted_snapshot(G, "w"))
    assert {nx.shortest_path_length(G, *ends, "w", **OURS) for _ in range(1000)} == {first}
    nx.set_node_attributes(G, 0, "result")
    assert has_distance_index(cache.trusted_snapshot(G, "w"))


def used_graph():
    G = weighted([(0, 1, 1), (1, 2, 2)])
    for _ in range(2):
        nx.diameter(G, weight="w", **OURS)
        nx.shortest_path_length(G, 0, 2, "w", **OURS)
    return G


def test_pickles_and_copies_carry_nothing_of_ours():
    G = used_graph()
    assert b"nx_minorfree" not in pickle.dumps(G)
    assert b"numpy" not in pickle.dumps(G)
    for twin in (pickle.loads(pickle.dumps(G)), copy.deepcopy(G)):
        twin[0][1]["w"] = 5
        for _ in range(2):
            assert nx.shortest_path_length(twin, 0, 2, "w", **OURS) == 7
    shallow = copy.copy(G)
    del G
    gc.collect()
    assert nx.diameter(shallow, weight="w", **OURS) == 3


def test_nothing_outlives_the_graph():
    G = used_graph()
    references = weakref.ref(G), weakref.ref(cache.snapshot_of(G, "w"))
    del G
    gc.collect()
    assert [reference() for reference in references] == [None, None]


def test_an_unhashable_graph():
    class Comparable(nx.Graph):
        def __eq__(self, other):
            return isinstance(other, nx.Graph) and self.adj == other.adj

    assert nx.diameter(Comparable([(0, 1), (1, 2)]), **OURS) == 2


def test_many_threads_on_one_graph():
    G = build("grid", 100, weights="float")

    def ask(node, **backend):
        return (
            nx.shortest_path_length(G, node, None, "w", **backend),
            nx.shortest_path_length(G, node, (0, 0), "w", **backend),
            nx.single_source_bellman_ford_path_length(G, node, "w", **backend),
        )

    ask((0, 1), **OURS)
    with ThreadPoolExecutor(4) as pool:
        diameters = pool.map(lambda _: nx.diameter(G, weight="w", **OURS), range(4))
        assert list(pool.map(lambda node: ask(node, **OURS), G)) == list(map(ask, G))
    assert set(diameters) == {nx.diameter(G, weight="w")}
