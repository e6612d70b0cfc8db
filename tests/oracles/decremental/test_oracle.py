import copy
import pickle
import random
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from scipy.sparse import csgraph

import nx_minorfree as mf
from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.decremental import circuit, oracle
from nx_minorfree.runtime.resources import memory
from tests.graphs import CLASSES, build, graphs, real_graph
from tests.oracles.decremental.orders import ORDERS, at_random


def all_answers(structure, nodes):
    sources = [u for u in nodes for _ in nodes]
    return structure.has_paths(sources, nodes * len(nodes)).reshape(len(nodes), len(nodes))


def assert_agrees(structure, G):
    nodes = list(G)
    reached = [nx.descendants(G, u) | {u} for u in nodes]
    assert all_answers(structure, nodes).tolist() == [[v in row for v in nodes] for row in reached]


def shaped(shape, n, seed=0):
    if shape == "acyclic":
        return nx.DiGraph(map(sorted, build("delaunay", n, seed=3 * seed).edges))
    return build(shape, n, cls=nx.DiGraph, one_way=0.1, seed=seed)


class Deletions(RuleBasedStateMachine):
    @initialize(
        case=graphs(max_nodes=45, weights=["hops"]), r=st.integers(1, 9), small=st.booleans()
    )
    def start(self, case, r, small):
        self.G = case[0]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(circuit, "FAN_IN", 2 if small else circuit.FAN_IN)
            self.structure = mf.DecrementalReachability(self.G, r=r)

    def edges(self):
        return list(self.G.edges)  # with keys, in a multigraph

    @precondition(lambda self: self.edges())
    @rule(data=st.data(), with_key=st.booleans())
    def remove_edge(self, data, with_key):
        edge = data.draw(st.sampled_from(self.edges()))[: 2 + with_key]
        self.structure.remove_edge(*edge)
        self.G.remove_edge(*edge)

    @precondition(lambda self: self.edges())
    @rule(data=st.data())
    def remove_batch(self, data):
        batch = data.draw(st.lists(st.sampled_from(self.edges()), max_size=8, unique=True))
        if batch:
            with pytest.raises(nx.NetworkXError):
                self.structure.remove_edges_from([*batch, batch[0]])
        self.structure.remove_edges_from(batch)
        self.G.remove_edges_from(batch)

    @precondition(lambda self: len(self.G) > 1)
    @rule(data=st.data())
    def remove_node(self, data):
        node = data.draw(st.sampled_from(list(self.G)))
        self.structure.remove_node(node)
        self.G.remove_node(node)

    @rule(data=st.data())
    def ask_singly(self, data):
        u = data.draw(st.sampled_from(list(self.G)))
        reached = nx.descendants(self.G, u)
        assert self.structure.descendants(u) == reached
        assert all(self.structure.has_path(u, v) is (v in reached or u == v) for v in self.G)

    @invariant()
    def all_pairs_agree(self):
        assert_agrees(self.structure, self.G)


TestDeletions = Deletions.TestCase
TestDeletions.settings = settings(max_examples=25, stateful_step_count=30)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", ["delaunay", "torus", "apex", "acyclic"])
def test_all_pairs_after_every_deletion(shape, order):
    G = shaped(shape, 40)
    structure = mf.DecrementalReachability(G, r=2)
    assert structure.report.counts["pieces"] >= 5
    for edge in order(G, random.Random(1)):
        structure.remove_edge(*edge)
        G.remove_edge(*edge)
        assert_agrees(structure, G)
    assert G.number_of_edges() == 0


def assert_rows_agree(structure, G, rng):
    nodes = list(G)
    rows = rng.sample(range(len(nodes)), 25)
    matrix = nx.to_scipy_sparse_array(G, weight=None)
    matrix.indices, matrix.indptr = np.int32(matrix.indices), np.int32(matrix.indptr)  # old SciPy
    hops = csgraph.shortest_path(matrix, "D", indices=rows)
    for row, expected in zip(rows, np.isfinite(hops), strict=True):
        assert (structure.has_paths([nodes[row]] * len(nodes), nodes) == expected).all()
        for column in rng.sample(range(len(nodes)), 40):
            assert structure.has_path(nodes[row], nodes[column]) == expected[column]


@pytest.mark.parametrize("order", ORDERS)
def test_water_network(order):
    G, rng = real_graph("water_net6"), random.Random(2)
    structure = mf.DecrementalReachability(G, r=40)
    for step, edge in enumerate(order(G, rng)):
        if step & (step - 1) == 0:
            assert_rows_agree(structure, G, rng)
        structure.remove_edge(*edge)
        G.remove_edge(*edge)


@pytest.mark.parametrize("r", [30, 1500])
def test_boundaries_and_pieces_that_need_several_blocks(r):
    G, rng = shaped("grid", 2500), random.Random(3)
    structure = mf.DecrementalReachability(G, r=r)
    counts = structure.report.counts
    assert max(counts["boundary nodes"], len(G) / counts["pieces"]) > circuit.BLOCK_LANES
    for step, edge in enumerate(at_random(G, rng)):
        structure.remove_edge(*edge)
        G.remove_edge(*edge)
        if step % 700 == 0:
            assert_rows_agree(structure, G, rng)


def fan(size):
    """Twelve hubs between two layers, and edges whose loss leaves each node its own subset."""
    G, rng = nx.DiGraph(), random.Random(4)
    G.add_edges_from((node, -1 - hub) for node in range(size) for hub in range(12))
    G.add_edges_from((-1 - hub, size + node) for node in range(60) for hub in range(12))
    return G, rng.sample(list(G.edges), G.number_of_edges() // 2)


def test_a_piece_gets_more_room_for_patterns():
    G, batch = fan(1500)
    structure = mf.DecrementalReachability(G, r=800)
    before = structure.nbytes
    structure.remove_edges_from(batch)
    G.remove_edges_from(batch)
    counts = structure.report.counts
    assert counts["patterns"] > counts["pieces"] * circuit.BLOCK_LANES
    assert structure.nbytes > before
    assert_rows_agree(structure, G, random.Random(5))


def test_a_removal_that_meets_the_memory_limit_goes_on_once_it_is_raised(monkeypatch):
    G, batch = fan(1500)
    structure = mf.DecrementalReachability(G, r=800)
    with monkeypatch.context() as patch:
        patch.setattr(memory, "memory_limit", lambda: 1000)
        with pytest.raises(mf.MemoryLimitError, match="under deletions on 1,572 nodes"):
            mf.DecrementalReachability(G, r=800)
        with pytest.raises(mf.MemoryLimitError, match="new patterns"):
            structure.remove_edges_from(batch)
        with pytest.raises(mf.MemoryLimitError):
            structure.has_path(0, 1)
    G.remove_edges_from(batch)
    assert_rows_agree(structure, G, random.Random(5))


def test_patterns_are_shared_and_unused_ones_are_dropped():
    G = shaped("delaunay", 150)
    structure = mf.DecrementalReachability(G, r=12)
    tree = separator_tree(metric_of(G).topology, 12)
    division, nodes = Division(tree, 12), list(G)
    boundaries = [
        {nodes[tree.order[rank]] for rank in division.piece(cell).boundary}
        for cell in division.cells
    ]
    for step, edge in enumerate(at_random(G, random.Random(6))):
        structure.remove_edge(*edge)
        G.remove_edge(*edge)
        if step % 40 == 0:
            reached = [frozenset(nx.descendants(G, u) | {u}) for u in G]
            distinct = sum(len({row & boundary for row in reached}) for boundary in boundaries)
            assert structure.report.counts["patterns"] == distinct
    counts = structure.report.counts
    assert counts["patterns created"] > 2 * counts["patterns"]


def interrupted(action, lines):
    """Run `action`, with KeyboardInterrupt raised at one of its lines. Says whether it came."""

    def trace(frame, event, argument):
        nonlocal lines
        # At the second visit of a `with` line Python is leaving the block, and takes no signal.
        if event == "line" and frame.f_code.co_name not in ("remove_edges_from", "remove_node"):
            lines -= 1
            if lines < 0:
                raise KeyboardInterrupt
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(previous)
    return False


@pytest.mark.parametrize("cls", [nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("what", ["edges", "node"])
def test_an_interrupted_removal_happens_entirely_or_not_at_all(cls, what, monkeypatch):
    G = build("grid", 25, cls=cls, one_way=0)
    start, after, node = mf.DecrementalReachability(G, r=3), G.copy(), (2, 2)
    batch = [edge for edge in G.edges if (edge[0][0] < 2) != (edge[1][0] < 2)]
    after.remove_edges_from(batch) if what == "edges" else after.remove_node(node)
    monkeypatch.setattr(oracle, "_STEPS_PER_CALL", 60)
    outcomes = set()
    for line in range(10**4):
        structure = copy.copy(start)
        remove = structure.remove_edges_from if what == "edges" else structure.remove_node
        if not interrupted(lambda: remove(batch if what == "edges" else node), line):  # noqa: B023
            break
        untouched = structure.descendants((0, 0)) == nx.descendants(G, (0, 0))
        outcomes.add(untouched)
        assert_agrees(structure, G if untouched else after)
        if untouched:
            remove(batch if what == "edges" else node)
            assert_agrees(structure, after)
    assert outcomes == {True, False}


@pytest.mark.parametrize("cls", CLASSES)
def test_absent_edges_and_nodes_are_refused_and_nothing_changes(cls):
    G = nx.path_graph(4, cls)
    original, structure = G.copy(), mf.DecrementalReachability(G, r=1)
    for edge in (0, 2), (0, 9), ([], 1), (0, 0), (0, 1, "no such key"):
        with pytest.raises(nx.NetworkXError, match="not in the graph"):
            structure.remove_edge(*edge)
        with pytest.raises(nx.NetworkXError, match="not in the graph"):
            structure.remove_edges_from([(1, 2), edge, (2, 3)])
    for malformed in 5, (1,), (0, 1, 0, 0):
        with pytest.raises(nx.NetworkXError, match=r"must be \(u, v\)"):
            structure.remove_edges_from([(1, 2), malformed])
    assert_agrees(structure, G)
    structure.remove_node(1)
    for node in 1, 9, []:
        with pytest.raises(nx.NetworkXError, match="not in the graph"):
            structure.remove_node(node)
        for ask in (
            lambda node: structure.has_path(0, node),
            lambda node: structure.has_paths([0] * 40, [0] * 39 + [node]),
            structure.descendants,
        ):
            with pytest.raises(nx.NodeNotFound, match=r"Node (1|9|\[\]) is"):
                ask(node)
    with pytest.raises(nx.NetworkXError):
        structure.remove_edge(0, 1)
    with pytest.raises(ValueError, match="pair up"):
        structure.has_paths([0], [0, 2])
    assert structure.report.nodes == 3
    assert nx.utils.graphs_equal(G, original)


@pytest.mark.parametrize("prepared", [False, True])
@pytest.mark.parametrize("cls", [nx.MultiGraph, nx.MultiDiGraph])
def test_parallel_edges_connect_until_the_last_goes(cls, prepared):
    G = cls([(0, 1, "a", {}), (0, 1, "b", {}), (0, 1, "c", {})])
    structure = mf.DecrementalReachability(mf.prepare(G) if prepared else G)
    G.clear()
    structure.remove_edge(0, 1)
    with pytest.raises(nx.NetworkXError, match="key 'c'"):
        structure.remove_edge(0, 1, "c")
    structure.remove_edges_from([(0, 1, "a", {"colour": "red"})])
    assert structure.has_path(0, 1)
    structure.remove_edge(0, 1, key="b")
    assert not structure.has_path(0, 1)


def through_read_only_buffers(structure):
    buffers = []
    data = pickle.dumps(structure, 5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=map(bytes, buffers))


@pytest.mark.parametrize(
    "twin",
    [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s)), through_read_only_buffers],
)
def test_copies_are_independent(twin):
    first = mf.DecrementalReachability(nx.path_graph(30, nx.DiGraph), r=3)
    first.remove_edge(20, 21)
    second = twin(first)
    second.remove_node(10)
    first.remove_edge(15, 16)
    assert first.descendants(0) == set(range(1, 16))
    assert (second.descendants(0), second.descendants(11)) == ({*range(1, 10)}, {*range(12, 21)})


@pytest.mark.parametrize("n", [0, 1, 70])
def test_graphs_without_edges(n):
    G = nx.empty_graph(n, nx.DiGraph)
    assert_agrees(mf.DecrementalReachability(G, r=2), G)


@pytest.mark.parametrize(("r", "error"), [(0, ValueError), (2.5, TypeError)])
def test_bad_piece_size(r, error):
    with pytest.raises(error, match="r must be a positive integer"):
        mf.DecrementalReachability(nx.path_graph(3), r=r)
