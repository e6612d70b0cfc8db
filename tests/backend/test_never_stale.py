"""No dispatched call answers for an earlier state of the graph, however it was edited."""

import contextlib
import copy
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from nx_minorfree.backend import interface, single_search
from nx_minorfree.graph import cache, watching
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.runtime.cpython import sensors
from tests.backend.compare import assert_same, outcome, weighted
from tests.backend.forcing import force_compiled, force_engine, force_oracles
from tests.graphs import CLASSES, build

OURS = {"backend": "minorfree"}


def records(G, u, v):
    data = G[u][v]
    return list(data.values()) if G.is_multigraph() else [data]


def interrupted(G, u, v, x):
    with contextlib.suppress(nx.NetworkXError):
        G.add_edges_from([(u, "late", {"w": x}), (0,)])


def replace_adjacency(G, u, v, x):
    twin = G.copy()
    twin.add_edge(u, "late", w=x)
    vars(G).update({name: getattr(twin, name) for name in ("_node", "_succ", "_pred", "_adj")
                    if hasattr(twin, name)})  # fmt: skip
    for name in "adj", "succ", "pred", "nodes", "edges", "out_edges", "in_edges", "degree":
        vars(G).pop(name, None)


def replace_record(G, u, v, x):
    back = G._pred if G.is_directed() else G._adj
    G._adj[u][v] = back[v][u] = {0: {"w": x}} if G.is_multigraph() else {"w": x}


# Each takes a graph, the ends of one of its edges, and a weight.
EDITS = {
    "assign": lambda G, u, v, x: records(G, u, v)[0].__setitem__("w", x),
    "update": lambda G, u, v, x: records(G, u, v)[-1].update(w=x, other=x),
    "retype": lambda G, u, v, x: [
        data.update(w=data.get("w", 1) * 1.0) for data in records(G, u, v)
    ],
    "pop": lambda G, u, v, x: records(G, u, v)[0].pop("w", None),
    "clear": lambda G, u, v, x: records(G, u, v)[0].clear(),
    "through a view": lambda G, u, v, x: nx.set_edge_attributes(G.subgraph([u, v]), x, "w"),
    "set all": lambda G, u, v, x: nx.set_edge_attributes(G, x, "w"),
    "remove the attribute": lambda G, u, v, x: nx.remove_edge_attributes(G, "w"),
    "store on edges": lambda G, u, v, x: nx.set_edge_attributes(G, x, "result"),
    "store on nodes": lambda G, u, v, x: nx.set_node_attributes(G, x, "w"),
    "add an edge": lambda G, u, v, x: G.add_edge(v, next(iter(G)), w=x),
    "add a parallel edge": lambda G, u, v, x: G.add_edge(u, v, w=x),
    "remove an edge": lambda G, u, v, x: G.remove_edge(u, v),
    "add a node": lambda G, u, v, x: G.add_node(str(x)),
    "remove a node": lambda G, u, v, x: G.remove_node(u),
    "relabel": lambda G, u, v, x: nx.relabel_nodes(G, {u: (u,)}, copy=False),
    "interrupted": interrupted,
    "replace the adjacency": replace_adjacency,
    "replace a record": replace_record,
}

# Each takes a graph, two of its nodes, a weight argument, and the keyword for the backend.
QUERIES = [
    lambda G, u, v, w, **how: nx.shortest_path_length(G, u, v, w, **how),
    lambda G, u, v, w, **how: nx.shortest_path_length(G, u, None, w, **how),
    lambda G, u, v, w, **how: nx.shortest_path_length(G, None, v, w, **how),
    lambda G, u, v, w, **how: nx.shortest_path_length(G, u, v, w, "bellman-ford", **how),
    lambda G, u, v, w, **how: nx.shortest_path_length(G, None, v, w, "bellman-ford", **how),
    lambda G, u, v, w, **how: nx.multi_source_dijkstra_path_length(G, [u, v], 9, w, **how),
    lambda G, u, v, w, **how: nx.has_path(G, u, v, **how),
    lambda G, u, v, w, **how: (nx.descendants(G, u, **how), nx.ancestors(G, v, **how)),
    lambda G, u, v, w, **how: nx.descendants_at_distance(G, u, 2, **how),
    lambda G, u, v, w, **how: nx.eccentricity(G, weight=w, **how),
    lambda G, u, v, w, **how: nx.closeness_centrality(G, distance=w, **how),
    lambda G, u, v, w, **how: nx.harmonic_centrality(G, distance=w, **how),
    lambda G, u, v, w, **how: nx.average_shortest_path_length(G, w, **how),
    lambda G, u, v, w, **how: nx.shortest_path(G, u, v, w, **how),
    lambda G, u, v, w, **how: nx.shortest_path(G, None, v, w, **how),
    lambda G, u, v, w, **how: nx.single_source_dijkstra(G, u, v, None, w, **how),
]
WEIGHT_ARGUMENTS = st.sampled_from(["w", None])
PICKS = st.integers(0, 10**6)
VALUES = st.sampled_from([0, 1, 2, 7, 30, 0.5, 2.0])


def pick(items, number):
    items = list(items)
    return items[number % len(items)]


class Editing(RuleBasedStateMachine):
    """After each edit, the latest questions are asked again."""

    @initialize(cls=st.sampled_from(CLASSES), seed=PICKS, automatic=st.booleans())
    def start(self, cls, seed, automatic):
        self.G = build("grid", 16, cls=cls, weights="int", one_way=0.05, seed=seed)
        self.automatic, self.questions, self.streams, self.hidden = automatic, [], [], set()
        for query in 0, 6, 10, 13:  # a distance, reachability, a measure and a route
            self.ask(query, 0, 5, "w", "graph")

    def ours(self, call, *args):
        with nx.config.backend_priority(algos=["minorfree"] * self.automatic):
            return outcome(call, *args, **({} if self.automatic else OURS))

    def compare(self):
        for query, G, u, v, weight in self.questions[-5:]:
            expected = outcome(query, G, u, v, weight)
            assert_same(self.ours(query, G, u, v, weight), expected, rel=1e-9)

    @rule(
        query=st.sampled_from(range(len(QUERIES))),
        u=PICKS,
        v=PICKS,
        weight=WEIGHT_ARGUMENTS,
        through=st.sampled_from(["graph", "graph", "view", "filter", "shallow copy"]),
    )
    def ask(self, query, u, v, weight, through):
        G = {
            "graph": lambda G: G,
            "view": lambda G: G.copy(as_view=True),
            "filter": lambda G: nx.subgraph_view(G, filter_node=lambda v: v not in self.hidden),
            "shallow copy": copy.copy,
        }[through](self.G)
        self.questions.append((QUERIES[query], G, pick(self.G, u), pick(self.G, v), weight))
        self.compare()

    @rule(edit=st.sampled_from(list(EDITS)), edge=PICKS, value=VALUES)
    def edit(self, edit, edge, value):
        if self.G.number_of_edges() > 8:
            EDITS[edit](self.G, *pick(self.G.edges(), edge), value)
        self.compare()

    @rule(node=PICKS)
    def change_the_filter(self, node):
        self.hidden = {pick(self.G, node)}
        self.compare()

    @rule(weight=WEIGHT_ARGUMENTS)
    def begin_all_pairs(self, weight):
        with nx.config.backend_priority(algos=["minorfree"] * self.automatic):
            ours = nx.shortest_path_length(
                self.G, weight=weight, **({} if self.automatic else OURS)
            )
        self.streams.append((ours, nx.shortest_path_length(self.G, weight=weight)))

    @rule()
    def go_on_with_all_pairs(self):
        for ours, theirs in self.streams:
            assert_same(outcome(next, ours), outcome(next, theirs))

    @rule(twin=st.sampled_from([copy.deepcopy, lambda G: pickle.loads(pickle.dumps(G))]))
    def go_on_with_a_copy(self, twin):
        self.G = twin(self.G)
        self.ask(0, 0, 5, "w", "graph")


@pytest.mark.parametrize("mode", ["indexes", "searches", "unforced", "no sensor", "small ring"])
def test_edits_and_queries_in_any_order(mode, monkeypatch):
    monkeypatch.setattr(interface, "verdict_on", lambda *call: True)
    monkeypatch.setattr(single_search, "_FREE_CHECK", 1)
    if mode == "indexes":
        engine, oracles = force_engine(monkeypatch), force_oracles(monkeypatch)
    elif mode != "unforced":
        runs = force_compiled(monkeypatch)
    if mode == "no sensor":
        monkeypatch.setattr(watching, "new_sensor", lambda: None)
    if mode == "small ring":
        if sys.version_info < (3, 12):
            pytest.skip("only the watcher has a ring")
        monkeypatch.setattr(sensors, "_RING", 16)
        log = sensors._Log()
        monkeypatch.setattr(watching, "new_sensor", lambda: sensors._WatcherSensor(log))
    run_state_machine_as_test(Editing, settings=settings(max_examples=30, stateful_step_count=25))
    if mode == "indexes":
        assert min(engine["patterns"], oracles["labels"], oracles["reachability"]) > 10
    elif mode != "unforced":
        assert set(runs) == {"plain" if mode == "no sensor" else "compiled"}


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("edit", EDITS)
def test_each_edit_is_seen_by_each_query(edit, cls, monkeypatch):
    runs = force_compiled(monkeypatch)
    G = build("grid", 16, cls=cls, weights="int", one_way=0)
    for _ in range(2):
        for query in QUERIES:
            call = G, (0, 0), (0, 1), "w"
            assert_same(outcome(query, *call, **OURS), outcome(query, *call), rel=1e-9)
        if G.has_edge((0, 0), (0, 1)):
            EDITS[edit](G, (0, 0), (0, 1), 0.5)
    assert set(runs) == {"compiled"}


def test_a_weight_edited_in_place():
    G = weighted([(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    assert nx.dijkstra_path_length(G, 0, 2, "w", **OURS) == 2
    G[0][2]["w"] = 1
    assert nx.dijkstra_path_length(G, 0, 2, "w", **OURS) == 1


def test_an_attribute_removed():
    G = weighted([(0, 1, 5), (1, 2, 5)])
    assert nx.dijkstra_path_length(G, 0, 2, "w", **OURS) == 10
    nx.remove_edge_attributes(G, "w")
    assert nx.dijkstra_path_length(G, 0, 2, "w", **OURS) == 2


@pytest.mark.parametrize("side", [0, 12])
def test_asking_during_an_update(side, monkeypatch):
    runs = force_oracles(monkeypatch)
    G = nx.DiGraph([(0, 1), *nx.grid_2d_graph(side, side).edges])
    G.add_node(2)
    G.add_edges_from((u, v) for u, v in [(1, 2), (2, 0)] if not nx.has_path(G, v, u, **OURS))
    assert G.has_edge(1, 2)
    assert not G.has_edge(2, 0)
    assert runs["reachability"] == 2


def test_a_record_of_another_class_is_not_trusted():
    class Tolled(dict):
        toll = 1

        def get(self, key, default):
            return self.toll

    class Roads(nx.Graph):
        edge_attr_dict_factory = Tolled

    G = Roads([(0, 1)])
    for Tolled.toll in 1, 2:
        assert nx.diameter(G, weight="w", **OURS) == Tolled.toll
        assert nx.dijkstra_path_length(G, 0, 1, "w", **OURS) == Tolled.toll


def test_a_record_that_is_the_dictionary_of_an_object():
    class Road:
        def __init__(self):
            self.w = 1

    G, road = nx.path_graph(2), Road()
    G._adj[0][1] = G._adj[1][0] = vars(road)
    for road.w in range(1, 30):
        assert nx.diameter(G, weight="w", **OURS) == road.w


def test_a_weight_changed_and_restored_during_the_reading(monkeypatch):
    G, read_graph = weighted([(0, 1, 1)]), cache.read_graph

    def racing(*args, **kwargs):
        G[0][1]["w"] = 9
        metric = read_graph(*args, **kwargs)
        G[0][1]["w"] = 1
        return metric

    with monkeypatch.context() as patch:
        patch.setattr(cache, "read_graph", racing)
        metric_of(G, "w")
    assert nx.diameter(G, weight="w", **OURS) == 1


def test_edits_in_a_hot_loop_and_from_another_thread():
    G = weighted([(0, 1, 0)])
    data = G[0][1]

    def count():  # often enough for the interpreter to specialise the assignment
        for _ in range(2000):
            data["w"] += 1
            seen.append(metric_of(G, "w").out.length[0])

    seen = []
    thread = threading.Thread(target=count)
    thread.start()
    thread.join()
    assert seen == list(range(1, 2001))


SCRIPT = """
import atexit, ctypes, os, sys
import networkx as nx
G = nx.Graph([(0, 1, {"w": 1})])
def agrees(value):
    G[0][1]["w"] = value
    return nx.diameter(G, weight="w", backend="minorfree") == value
"""
ENDINGS = {
    "exit": """
atexit.register(lambda: print(agrees(3) and agrees(4)))  # runs after our own handler
agrees(2)
""",
    "fork": """
agrees(2)
if not os.fork():
    sys.exit(not (agrees(3) and agrees(4)))
print(os.wait()[1] == 0 and agrees(5))
""",
    "threads": """
from concurrent.futures import ThreadPoolExecutor
from nx_minorfree.runtime.cpython.sensors import new_sensor
sys.setswitchinterval(1e-6)
print(all(ThreadPoolExecutor(16).map(lambda _: new_sensor(), range(64))))
""",
    "no free slot": """
callback = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 4)(lambda *event: 0)
try:
    while True:
        ctypes.pythonapi.PyDict_AddWatcher(callback)
except (AttributeError, RuntimeError):
    print(agrees(2) and agrees(3))
""",
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_in_a_process_of_its_own(ending):
    if ending == "fork" and not hasattr(os, "fork"):
        pytest.skip("this platform cannot fork")
    command = [sys.executable, "-W", "ignore", "-c", SCRIPT + ENDINGS[ending]]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "True\n", "")
