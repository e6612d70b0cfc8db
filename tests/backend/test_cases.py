"""Small inputs with known answers, each also attached to a graph that is cut into pieces."""

import networkx as nx
import pytest

from nx_minorfree.graph.cache import metric_of
from tests.backend.compare import assert_same, check, kept_report, outcome, weighted
from tests.backend.forcing import force_oracles

W = {"weight": "w"}
STREETS = weighted([(0, 1, 2), (1, 0, 2), (1, 2, 3), (1, 2, 7), (2, 0, 1)], nx.MultiDiGraph)
DEAD_END = weighted([(0, 1, 5), (1, 0, 5), (1, 2, 9)], nx.MultiDiGraph)
HUGE = weighted([(0, 1, 2**53), (1, 2, 1), (0, 2, 2**53 + 2)])
NEGATIVE = weighted([(0, 1, 2), (0, 2, 3), (2, 1, -2)], nx.DiGraph)
TENTHS = weighted([(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.3)])
ZEROS = weighted([(0, 1, 0), (1, 2, 0), (2, 3, 4)])
LONER = nx.Graph({0: [1], 1: [2], 3: []})

# Function, graph, keywords, and the value or the exception.
CASES = [
    ("closeness_centrality", STREETS, {"distance": "w"}, {0: 2 / 3, 1: 2 / 5, 2: 2 / 8}),
    ("average_shortest_path_length", nx.grid_2d_graph(3, 3), {}, 2.0),
    ("diameter", nx.grid_2d_graph(4, 6), {}, 8),
    ("radius", nx.grid_2d_graph(4, 6), {}, 5),
    ("diameter", nx.cycle_graph(7), {}, 3),
    ("center", nx.cycle_graph(7), {}, list(range(7))),
    ("wiener_index", weighted([(0, 1, 2), (1, 2, 3), (2, 3, 4)]), W, 30.0),
    ("harmonic_centrality", LONER, {}, {0: 1.5, 1: 2.0, 2: 1.5, 3: 0}),
    ("diameter", DEAD_END, W, nx.NetworkXError),
    ("average_shortest_path_length", nx.DiGraph([(0, 1), (0, 2), (1, 2)]), {}, nx.NetworkXError),
    ("eccentricity", ZEROS, W, dict.fromkeys(range(4), 4)),
    ("dijkstra_path_length", HUGE, {"source": 0, "target": 2, **W}, 2**53 + 1),
    ("diameter", HUGE, W, 2**53 + 1),
    (
        "shortest_path_length",
        weighted([(0, 1, 1), (2, 3, 1)]),
        {"source": 0, "target": 3, **W},
        nx.NetworkXNoPath,
    ),
    ("periphery", TENTHS, W, [0]),
    (
        "shortest_path_length",
        NEGATIVE,
        {"source": 0, "target": 1, "method": "bellman-ford", **W},
        1,
    ),
    (
        "all_pairs_shortest_path_length",
        nx.path_graph(2),
        {},
        ("generated", [(0, {0: 0, 1: 1}), (1, {1: 0, 0: 1})]),
    ),
]
each_case = pytest.mark.parametrize(
    ("name", "G", "keywords", "expected"), CASES, ids=[case[0] for case in CASES]
)


def embedded(G, weight=1, side=8):
    """`G` with a grid of two-way edges hanging from its first node."""
    grid = nx.relabel_nodes(nx.grid_2d_graph(side, side), str)
    grid.add_edge(next(iter(G)), "(0, 0)")
    larger = G.copy()
    larger.add_edges_from(grid.to_directed().edges if G.is_directed() else grid.edges, w=weight)
    return larger


@each_case
def test_known_answer(name, G, keywords, expected):
    found = outcome(getattr(nx, name), G, **keywords, backend="minorfree")
    if isinstance(expected, type):
        assert type(found) is expected
    else:
        assert_same(found, expected, rel=1e-15)


@each_case
def test_inside_a_larger_graph(name, G, keywords, expected, engine_runs, monkeypatch):
    oracle_runs = force_oracles(monkeypatch)
    found = check(name, embedded(G), **keywords, rel=1e-9)
    if isinstance(expected, type):
        assert type(found) is expected
    elif G is not NEGATIVE and not name.startswith("all_pairs"):
        assert engine_runs["patterns"] + oracle_runs["labels"] >= 1  # penalties take a second run


def test_float_ties_inside_a_larger_graph(engine_runs):
    G = TENTHS.copy()
    G.add_edge(1, "door", w=1e-3)
    G = nx.compose(G, embedded(nx.empty_graph(["door"]), weight=1e-3))
    assert check("periphery", G, weight="w") == [0]
    assert engine_runs["patterns"] == 1


@pytest.mark.parametrize("side", [0, 8])
def test_bounds_end_on_floats(side):
    """NetworkX's own `usebounds` never returns here."""
    G = weighted([(0, 1, 0.6), (0, 2, 0.1), (1, 2, 0.3)])
    G = embedded(G, 0.1, side) if side else G
    expected = nx.diameter(G, weight="w") if side else 0.4
    assert nx.diameter(G, weight="w", usebounds=True, backend="minorfree") == expected


def test_the_engine_is_chosen_unforced_where_bounds_stall():
    G = nx.grid_2d_graph(18, 18, periodic=True)
    nx.set_edge_attributes(G, 3, "w")
    assert nx.diameter(G, weight="w", backend="minorfree") == 3 * 18
    assert kept_report(metric_of(G, "w")).method == "patterns"


def test_bounds_spare_the_engine_on_a_grid():
    G = nx.grid_2d_graph(40, 50)
    assert nx.diameter(G, backend="minorfree") == 88
    assert nx.center(G, backend="minorfree") == [(19, 24), (19, 25), (20, 24), (20, 25)]
    expected = {(x, y): max(x, 39 - x) + max(y, 49 - y) for x, y in G}
    assert nx.eccentricity(G, backend="minorfree") == expected
    assert kept_report(metric_of(G)) is None
