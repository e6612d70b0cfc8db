"""Sharing work between calls, and seeing changes."""

import copy
import gc
import itertools
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.backend import single_search
from nx_minorfree.graph import cache
from nx_minorfree.graph.notes import notes_of
from nx_minorfree.graph.watching import Watch
from nx_minorfree.oracles.adaptive import _Distances
from tests.backend.compare import check, weighted
from tests.backend.forcing import force_distance_index, has_distance_index
from tests.graphs import build

pytestmark = pytest.mark.filterwarnings("error")  # NetworkX's warning about its cache included
OURS = {"backend": "minorfree"}


@pytest.fixture
def reads(monkeypatch):
    """The weights with which some graph was read in full."""
    weights, read_graph = [], cache.read_graph

    def counting(G, weight=None, **options):
        weights.append(weight)
        return read_graph(G, weight, **options)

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


def test_storing_results_causes_no_reading(reads, engine_runs):
    G = build("grid", 60, cls=nx.MultiDiGraph, weights="float", one_way=0)
    for _ in range(3):
        eccentricity = nx.eccentricity(G, weight="w", **OURS)
        nx.set_node_attributes(G, eccentricity, "eccentricity")
        nx.set_edge_attributes(G, {edge: eccentricity[edge[0]] for edge in G.edges}, "far")
        for data in G.edges.values():
            data["w"] = data.pop("w")
        G.name = "measured"
    assert reads == ["w"]
    assert engine_runs == {"patterns": 1}


def test_a_graph_that_keeps_changing_is_read_once_and_then_when_searches_have_paid(
    reads, monkeypatch
):
    monkeypatch.setattr(single_search, "perf_counter", itertools.count(0, 1e-4).__next__)
    G = build("grid", 900, weights="int")
    for u, v, data in list(G.edges(data=True))[:20]:
        G.remove_edge(u, v)
        check("shortest_path_length", G, u, v, "w")
        G.add_edge(u, v, **data)
    assert reads == ["w"]
    for _ in range(500):
        check("shortest_path_length", G, (0, 0), (1, 1), "w")
    assert reads == ["w", "w"]


@pytest.mark.parametrize("count", [6, 40])
def test_many_weights_in_rotation_are_read_once_each(count, reads, monkeypatch):
    monkeypatch.setattr(single_search, "perf_counter", itertools.count(0, 1e-5).__next__)
    G = build("grid", 100)
    for weight in range(count):
        nx.set_edge_attributes(G, weight, weight)
    for weight in [*range(count)] * 3:
        assert nx.dijkstra_path_length(G, (0, 0), (0, 1), weight, **OURS) == weight
    assert reads == [*range(count)]
    assert len(notes_of(G).watches) == min(count, cache._WATCHED)


def test_searches_on_views_and_with_functions_read_nothing(reads):
    G = build("grid", 100, weights="int")
    for graph, weight in (G.subgraph(list(G)[:90]), "w"), (G, lambda u, v, data: data["w"]):
        for node in list(graph)[:5]:
            check("shortest_path_length", graph, node, None, weight)
            check("has_path", graph if weight == "w" else graph.subgraph(G), node, node)
    assert reads == []


def test_a_slow_check_is_skipped_for_near_searches(monkeypatch):
    G, step = build("grid", 100, weights="int"), [1e-5]
    clock = itertools.accumulate(iter(lambda: step[0], None))
    monkeypatch.setattr(single_search, "perf_counter", clock.__next__)
    monkeypatch.setattr(Watch, "seconds", 1e-3)
    checks, holds = [], Watch.holds
    monkeypatch.setattr(Watch, "holds", lambda *args: checks.append(1) or holds(*args))
    for step[0], expected in (1e-5, 0), (1.0, 49):
        for _ in range(50):
            nx.shortest_path_length(G, (0, 0), (1, 1), "w", **OURS)
        assert len(checks) == expected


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


def test_without_networkx_caching_nothing_is_trusted(reads):
    G = weighted([(0, 1, 1)])
    nx.diameter(G, weight="w", **OURS)
    with nx.config(cache_converted_graphs=False):
        nx.diameter(G, weight="w", **OURS)
    assert reads == ["w", "w"]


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


def test_an_oracle_comes_with_use_and_outlives_results_stored_on_nodes(monkeypatch):
    monkeypatch.setattr(single_search, "_FREE_CHECK", 1)
    G = build("grid", 900, weights="int")
    ends = (0, 0), (29, 29)
    first = nx.shortest_path_length(G, *ends, "w", **OURS)
    assert not has_distance_index(cache.metric_of(G, "w"))
    assert {nx.shortest_path_length(G, *ends, "w", **OURS) for _ in range(1000)} == {first}
    nx.set_node_attributes(G, 0, "result")
    assert has_distance_index(cache.metric_of(G, "w"))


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


@pytest.mark.parametrize("refers_back", [False, True])
def test_nothing_outlives_the_graph(refers_back):
    G = used_graph()
    if refers_back:
        G.add_edge(0, (G,), w=1, owner=G)
        nx.diameter(G, weight="w", **OURS)
        nx.shortest_path_length(G, 0, None, "w", **OURS)
    references = weakref.ref(G), weakref.ref(cache.metric_of(G, "w"))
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


@pytest.mark.parametrize("weights", ["int", "float"])
@pytest.mark.parametrize("by_function", [False, True])
def test_the_index_of_outdated_weights_is_freed_without_a_collection(weights, by_function):
    G, indexes = build("grid", 100, weights=weights), []
    gc.disable()
    try:
        for hour in range(1, 9):
            weight = (lambda u, v, data, hour=hour: data["w"] + hour) if by_function else "w"
            for data in () if by_function else G.edges.values():
                data["w"] += 1
            metric = cache.metric_of(G, weight)
            force_distance_index(metric)
            indexes.append(weakref.ref(metric.memo.peek(_Distances)))
            assert sum(index() is not None for index in indexes) == 1
        if not by_function:
            G.add_edge((0, 0), "new", w=1)
            check("dijkstra_path_length", G, (0, 0), "new", "w")
            assert indexes[-1]() is None
    finally:
        gc.enable()
