"""Results hold NetworkX's very objects, also where equal nodes differ in type."""

import json
import random
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.search import plain
from tests.backend.compare import outcome
from tests.backend.forcing import force_compiled, force_oracles
from tests.graphs import CLASSES, build


@dataclass(frozen=True)
class Place:
    number: int
    note: str = field(compare=False)


# How a node is spelled in the list of nodes, in an edge, and in a call.
SPELLINGS = {
    "NumPy nodes": (np.int64, lambda v, rng: v, int),
    "NumPy arguments": (int, lambda v, rng: v, np.int64),
    "any type": (float, lambda v, rng: rng.choice([int, np.int32, float])(v), np.uint16),
    "tuples": (lambda v: (v, "a"), lambda v, rng: (np.int64(v), "a"), lambda v: (float(v), "a")),
    "objects": (
        lambda v: Place(v, "node"),
        lambda v, rng: Place(v, f"edge {rng.random()}"),
        lambda v: Place(v, "call"),
    ),
}

CALLS = [
    lambda G, u, v, **by: nx.shortest_path(G, u, v, **by),
    lambda G, u, v, **by: nx.shortest_path(G, u, v, "w", **by),
    lambda G, u, v, **by: nx.shortest_path(G, u, v, "w", "bellman-ford", **by),
    lambda G, u, v, **by: nx.shortest_path(G, u, **by),
    lambda G, u, v, **by: nx.shortest_path(G, None, v, **by),
    lambda G, u, v, **by: nx.shortest_path(G, u, None, "w", **by),
    lambda G, u, v, **by: nx.shortest_path(G, None, v, "w", **by),
    lambda G, u, v, **by: nx.shortest_path(G, u, None, "w", "bellman-ford", **by),
    lambda G, u, v, **by: nx.shortest_path_length(G, u, **by),
    lambda G, u, v, **by: nx.shortest_path_length(G, None, v, "w", **by),
    lambda G, u, v, **by: nx.single_source_bellman_ford_path_length(G, u, "w", **by),
    lambda G, u, v, **by: nx.bidirectional_dijkstra(G, u, v, "w", **by),
    lambda G, u, v, **by: nx.dijkstra_path(G, u, v, "w", **by),
    lambda G, u, v, **by: nx.multi_source_dijkstra(G, [u, v], None, 6, "w", **by),
    lambda G, u, v, **by: nx.voronoi_cells(G, [u, v], "w", **by),
    lambda G, u, v, **by: nx.descendants(G, u, **by),
    lambda G, u, v, **by: nx.ancestors(G, u, **by),
    lambda G, u, v, **by: [nx.descendants_at_distance(G, u, depth, **by) for depth in (0, 2)],
]


def spelled(shape, spelling, rng):
    as_node, in_edge, _ = SPELLINGS[spelling]
    G = type(shape)()
    G.add_nodes_from(map(as_node, shape))
    edges = shape.edges(data=True)
    G.add_edges_from((in_edge(u, rng), in_edge(v, rng), data) for u, v, data in edges)
    return G


def shown(result):
    """With the types of all nodes, which `repr` may hide."""
    if isinstance(result, dict):
        return shown(list(result.items()))
    if isinstance(result, list | tuple):
        return list(map(shown, result))
    if isinstance(result, set):
        return sorted(map(str, map(shown, result)))
    return type(result), str(result)


@pytest.mark.parametrize("force", [force_compiled, force_oracles])
@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_search(monkeypatch, force, cls, spelling):
    force(monkeypatch)
    rng = random.Random(0)
    shape = nx.convert_node_labels_to_integers(build("delaunay", 40, cls=cls, weights="ties"))
    G = spelled(shape, spelling, rng)
    pairs = [rng.sample(range(40), 2) for _ in range(8)] + rng.sample(list(shape.edges()), 4)
    for graph in G, mf.prepare(G, "w"):
        for pair in pairs:
            ends = list(map(SPELLINGS[spelling][2], pair))
            for number, call in enumerate(CALLS):
                theirs = outcome(call, G, *ends, backend="networkx")
                ours = outcome(call, graph, *ends, backend="minorfree")
                assert shown(ours) == shown(theirs), (number, pair)


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_edges_and_closures(cls, spelling):
    shape = nx.convert_node_labels_to_integers(build("tree", 20, cls=cls, one_way=0.6))
    G = spelled(shape, spelling, random.Random(0))
    for graph in G, mf.prepare(G):
        assert shown(mf.betweenness(graph).edges) == shown(list(G.edges))
        for reflexive in False, True, None:
            ours = nx.transitive_closure(graph, reflexive, backend="minorfree")
            assert shown(list(ours.edges)) == shown(list(nx.transitive_closure(G, reflexive).edges))


def test_a_route_between_numpy_nodes_is_compiled_and_fits_json(monkeypatch):
    force_compiled(monkeypatch)
    monkeypatch.delattr(plain, "_checked")
    G = nx.Graph()
    G.add_nodes_from(np.arange(3))
    G.add_weighted_edges_from([(0, 1, 2), (1, 2, 2)], "w")
    assert json.dumps(nx.shortest_path(G, 0, 2, "w", backend="minorfree")) == "[0, 1, 2]"


def test_an_alias_far_down_the_graph_and_one_that_arrives_later():
    G = nx.path_graph(2000)
    assert read_graph(G).topology.neighbours is None
    assert nx.shortest_path(G, 0, backend="minorfree")[1999][-1] == 1999
    G.remove_edge(1998, 1999)
    G.add_edge(1998, 1999.0)
    nx.wiener_index(G, backend="minorfree")
    assert shown(nx.shortest_path(G, 0, 1999, backend="minorfree")) == shown(
        nx.shortest_path(G, 0, 1999)
    )
    assert shown(list(nx.shortest_path_length(G, 0, backend="minorfree"))[-2:]) == shown(
        [1998, 1999.0]
    )


def test_equal_tuples_of_the_same_types_are_no_aliases():
    assert read_graph(nx.grid_2d_graph(4, 4)).topology.aliases is None
