"""What automatic dispatch accepts and declines. A made-up clock stands for the real one."""

import gc
import inspect
import itertools
import math
import weakref

import networkx as nx
import pytest

from nx_minorfree.backend.automatic import call
from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.backend.interface import should_run
from nx_minorfree.backend.policy import costs, loops, searches
from nx_minorfree.graph.notes import notes_of
from nx_minorfree.runtime.break_even import Account
from nx_minorfree.runtime.jit import compiled
from tests.backend.compare import assert_same, dispatched_names, outcome
from tests.graphs import build


@pytest.fixture(autouse=True)
def startup(monkeypatch):
    """Sets the time that loading the backend would take; at first, none."""

    def set_to(seconds):
        monkeypatch.setattr(costs, "_FIRST_KERNEL", seconds)
        monkeypatch.setattr(costs, "_loading", Account())

    monkeypatch.setattr(costs, "_IMPORT", 0)
    monkeypatch.setattr(compiled, "ready", set())
    set_to(0)
    return set_to


@pytest.fixture
def tick(monkeypatch):
    """Sets the time that passes between two looks at the clock; at first, a hundredth."""

    def set_to(seconds):
        monkeypatch.setattr(searches, "perf_counter", itertools.count(0, seconds).__next__)

    set_to(0.01)
    return set_to


def accepts(name, *args, **kwargs):
    verdict = should_run(name, args, kwargs)
    assert verdict is True or (isinstance(verdict, str) and verdict)
    if verdict is True and call.answer:  # NetworkX answers after all
        outcome(call.answer)
        return False
    return verdict is True


def was_read(G):
    return bool(notes_of(G).metrics)


def test_a_timed_call_does_not_keep_its_graph_alive(automatic):
    G = nx.path_graph(10_000)
    assert nx.single_source_shortest_path_length(G, 0, 1) == {0: 0, 1: 1}
    assert [kind.samples for kind in notes_of(G).sampler.kinds.values()] == [1]
    reference = weakref.ref(G)
    del G
    gc.collect()
    assert reference() is None


def test_a_tiny_graph_is_not_even_converted(automatic):
    G = nx.path_graph(2)
    for _ in range(50):
        assert dict(nx.all_pairs_shortest_path_length(G)) == {0: {0: 0, 1: 1}, 1: {1: 0, 0: 1}}
        assert nx.has_path(G, 0, 1)
    assert vars(G).keys() <= vars(nx.path_graph(2)).keys() | {"adj", "nodes"}
    assert G.__networkx_cache__ == {}


@pytest.mark.parametrize("name", ["eccentricity", "wiener_index", "closeness_centrality"])
def test_loading_counts(name, startup):
    medium, large = nx.grid_2d_graph(20, 20), nx.grid_2d_graph(150, 150)
    assert accepts(name, medium)
    assert accepts(name, large.subgraph(list(large)[:400]))
    startup(20)
    assert not accepts(name, medium)
    assert accepts(name, large)


def test_many_medium_graphs_pay_for_starting_up(startup):
    startup(1)
    G = nx.grid_2d_graph(20, 20)
    verdicts = [accepts("wiener_index", G) for _ in range(400)]
    assert verdicts == sorted(verdicts)
    assert 20 < verdicts.index(True) < 400


def test_calls_that_networkx_ends_early_are_declined():
    G = nx.grid_2d_graph(40, 40)
    assert accepts("diameter", G)
    assert not accepts("diameter", G, {0: 1})
    assert not accepts("eccentricity", G, (0, 0))
    assert not accepts("center", nx.path_graph(2000))
    G.add_node("apart")
    assert not accepts("diameter", G, None, True)
    assert accepts("closeness_centrality", G)
    assert not accepts("closeness_centrality", nx.Graph((i, i + 1) for i in range(0, 4000, 2)))
    assert not accepts("all_pairs_shortest_path_length", nx.complete_graph(100), 1)


@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
def test_the_search_that_finds_an_island_settles_the_call(cls, monkeypatch):
    G = cls(nx.disjoint_union(nx.grid_2d_graph(10, 10), nx.path_graph(2)))
    calls = [nx.diameter, nx.center, nx.wiener_index, nx.gutman_index]
    calls += [nx.average_shortest_path_length, lambda G: nx.eccentricity(G, list(range(5, 50)))]
    expected = [outcome(call, G) for call in calls]
    with nx.config.backend_priority(algos=["minorfree"]):
        for function, theirs in zip(calls, expected, strict=True):
            assert_same(outcome(function, G), theirs)
    assert should_run("diameter", (G,), {}) is True
    assert not was_read(G)


def test_a_late_dead_end_is_worth_finding_but_an_early_one_is_not():
    G = nx.grid_2d_graph(40, 40).to_directed()
    G.add_edge((0, 0), "dead end")
    assert accepts("diameter", G)
    assert not accepts("wiener_index", G)
    G.remove_edges_from(list(G.out_edges((0, 1))))
    assert not accepts("diameter", G)


def test_an_iterator_argument_is_left_alone():
    G = nx.grid_2d_graph(20, 20)
    nodes = iter(G)
    assert not accepts("eccentricity", G, nodes)
    assert not accepts("harmonic_centrality", G, nodes)
    assert len(list(nodes)) == 400


def test_searches_are_accepted_once_they_have_paid_for_a_conversion(tick, startup):
    def calls_until_accepted():
        G = nx.grid_2d_graph(10, 10)
        for count in range(10**4):
            assert not was_read(G)
            if accepts("has_path", G, (0, 0), (9, 9)):
                return count
        return math.inf

    soon = calls_until_accepted()
    startup(1)
    assert searches._UNTIMED < soon < 100 < calls_until_accepted() < 1000
    startup(0)
    tick(1e-5)
    assert calls_until_accepted() == math.inf


def test_a_timed_call_runs_once(tick, automatic, monkeypatch):
    G, runs, theirs = nx.path_graph(searches._LARGE), [], nx.descendants.orig_func
    monkeypatch.setattr(nx.descendants, "orig_func", lambda *args: runs.append(1) or theirs(*args))
    assert len(nx.descendants(G, 0)) == len(G) - 1
    assert len(runs) == sum(kind.samples for kind in notes_of(G).sampler.kinds.values()) == 1


def test_views_and_weight_functions_are_never_converted(tick):
    G = nx.grid_2d_graph(10, 10)
    view = G.subgraph(G)
    for _ in range(200):
        assert not accepts("has_path", view, (0, 0), (9, 9))
        assert not accepts("dijkstra_path_length", G, (0, 0), (9, 9), lambda *edge: 1)
    assert not accepts("all_pairs_shortest_path_length", view)
    assert not any(map(was_read, (G, view)))


def test_after_an_edit_searches_have_to_pay_again(tick, automatic):
    G = nx.grid_2d_graph(10, 10)
    assert any(accepts("has_path", G, (0, 0), (9, 9)) for _ in range(200))
    G.remove_edges_from(list(G.edges((9, 9))))
    assert not nx.has_path(G, (0, 0), (9, 9))
    assert not accepts("has_path", G, (0, 0), (9, 9))


def test_each_of_many_weights_pays_for_its_own_reading(tick):
    def calls_until_accepted(weights):
        G = nx.grid_2d_graph(100, 100)
        for count, weight in enumerate(itertools.cycle(weights)):
            if accepts("dijkstra_path_length", G, (0, 0), (0, 1), weight):
                return count

    tick(1e-3)
    assert calls_until_accepted(range(23)) > 6 * calls_until_accepted([0])


def test_a_class_with_its_own_neighbours_is_left_to_networkx(tick, automatic):
    class Upward(nx.Graph):
        def neighbors(self, node):
            return (other for other in self._adj[node] if other > node)

    G = Upward(nx.path_graph(100).edges)
    assert all(nx.descendants(G, 98) == {99} for _ in range(300))


def test_each_cutoff_pays_for_itself(tick):
    G = nx.grid_2d_graph(10, 10)
    assert any(accepts("single_source_shortest_path_length", G, (0, 0)) for _ in range(200))
    assert not accepts("single_source_shortest_path_length", G, (0, 0), 1)


@pytest.mark.parametrize("value", ["text", math.nan, -1])
def test_a_weight_that_networkx_never_meets_does_no_harm(value, tick, automatic):
    G = nx.path_graph(100)
    G.add_edge("far", "away", w=value)
    assert {nx.shortest_path_length(G, 0, 99, "w") for _ in range(300)} == {99}
    reasons = {should_run("shortest_path_length", (G, 0, 99, "w"), {}) for _ in range(300)}
    assert any("('far', 'away')" in str(reason) for reason in reasons)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_is_dispatched_in_the_end_with_the_same_answer(name, tick, monkeypatch):
    if name not in dispatched_names():
        pytest.skip(f"NetworkX {nx.__version__} does not dispatch {name}")
    monkeypatch.setattr(loops, "_MARGIN", 0.01)
    G = nx.convert_node_labels_to_integers(build("grid", 49))
    if name.endswith("_dag"):
        G = nx.DiGraph(map(sorted, nx.path_graph(50).edges))
    if name == "shortest_simple_paths":
        G = nx.cycle_graph(50)  # a grid has too many to list
    parameters = inspect.signature(getattr(nx, name)).parameters
    required = {"source": 0, "target": 9, "sources": [0], "distance": 2, "u": 0, "v": 9}
    required["center_nodes"] = [0, 9]
    single = not ("central" in name or name == "eccentricity")
    kwargs = {key: required[key] for key in parameters if key in required and single}
    kwargs |= {"sources": list(G), "targets": [9]} if name.endswith("_subset") else {}
    expected = outcome(getattr(nx, name), G, **kwargs)
    verdicts = []

    def recording(asked, *arguments):
        verdict = should_run(asked, *arguments)
        verdicts.append((asked, call.answer if verdict is True and call.answer else verdict))
        return verdict

    monkeypatch.setattr("nx_minorfree.backend.interface.should_run", recording)
    with nx.config.backend_priority(algos=["minorfree"], generators=["minorfree"]):
        for _ in range(200):
            assert_same(outcome(getattr(nx, name), G, **kwargs), expected, rel=1e-9)
            if (name, True) in verdicts:
                return
    pytest.fail(f"never accepted: {verdicts[0]}")
