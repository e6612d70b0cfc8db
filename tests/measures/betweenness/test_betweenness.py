import math
import pickle
import random
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from asv_benchmarks.memory import traced
from nx_minorfree.runtime.simd import counts
from tests.backend.compare import weighted
from tests.graphs import CLASSES, build, graphs, real_graph
from tests.measures.betweenness.checks import (
    assert_close,
    assert_is_exact,
    assert_is_networkx,
    each_method,
)
from tests.pools import CountingProcesses


@each_method
@given(graphs(max_nodes=90, weights=["hops", "ties", "ties", "large int"]), st.integers(1, 12))
def test_every_method_agrees_with_networkx(method, case, r):
    G, weight = case
    result = mf.betweenness(G, weight, method=method, r=r)
    assert result.report.method == method
    assert method == "search" or len(G) < 40 or result.report.pieces > 2
    assert_is_networkx(result, G, weight)


@each_method
@given(graphs(max_nodes=36), st.integers(1, 8), st.randoms(use_true_random=False), st.booleans())
def test_any_weights_of_edges_sources_and_targets(method, case, r, rng, same):
    G, weight = case
    homes, jobs = ({node: rng.choice([0, 0, 1, 2.5, 1e6]) for node in G} for _ in range(2))
    jobs = homes if same else jobs
    if (
        weight
        and max(dict(enumerate(w for *_, w in G.edges(data="w"))).values(), default=0) > 2**52
    ):
        method = "auto"  # such sums may need more than 64 bits
    result = mf.betweenness(G, weight, source_weight=homes, target_weight=jobs, method=method, r=r)
    assert_is_exact(result, G, weight, homes, jobs)


@each_method
@given(graphs(max_nodes=70, weights=["hops", "ties"]), st.integers(1, 8))
def test_wide_counts_give_the_same(method, case, r):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("nx_minorfree.measures.betweenness.traffic.COUNT_TYPES", [counts.WIDE])
        assert_is_networkx(mf.betweenness(*case, method=method, r=r), *case)


@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
def test_several_levels_and_blocks_and_long_boundaries(cls):
    G = build("delaunay", 1500, cls=cls, weights="ties", one_way=0.1)
    expected = mf.betweenness(G, "w", method="search")
    for threads, r in (1, 20), (2, 200):
        result = mf.betweenness(G, "w", r=r, threads=threads)
        assert result.report.method == "patterns"
        assert max(result.report.boundary_sizes) > 16
        assert sum(result.report.patterns) < 0.8 * len(G) * result.report.pieces
        assert_close(result.node_betweenness, expected.node_betweenness, 1e-12)
        assert_close(result.edge_betweenness, expected.edge_betweenness, 1e-12)


def with_a_grid(G):
    """Beside a separate grid, so that the graph is cut into many pieces."""
    grid = nx.grid_2d_graph(8, 8, create_using=type(G))
    return nx.compose(G, grid)


@each_method
@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ([(0, 1, 1), (1, 2, 2), (0, 2, 3)], [0, 0.5, 0]),
        ([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)], [0, 0.5, 0]),
        ([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.1 + 0.2)], [0, 0.5, 0]),
        ([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3 + 1e-12)], [0, 1, 0]),
        ([(0, 1, 1 / 3), (1, 2, 1 / 6), (0, 2, 1 / 2)], [0, 0.5, 0]),
        ([(0, 1, 0.1234567), (1, 2, 0.7654321), (0, 2, 0.8888888)], [0, 0.5, 0]),
        ([(0, 1, 1), (1, 2, 0), (2, 3, 1)], [0, 2, 2, 0]),
        ([(0, 1, 0), (1, 2, 5), (0, 2, 5)], [0, 0, 0]),
    ],
)
def test_ties_and_zeros(method, edges, expected):
    G = with_a_grid(weighted(edges))
    nx.set_edge_attributes(G, {edge: 1e-3 for edge in G.edges if edge[0] not in range(4)}, "w")
    if isinstance(edges[0][2], int):
        nx.set_edge_attributes(G, {edge: 1 for edge in G.edges if edge[0] not in range(4)}, "w")
    result = mf.betweenness(G, "w", method=method, r=1)
    assert result.node_betweenness[: len(expected)].tolist() == expected


@pytest.mark.parametrize("method", ["auto", "search"])
def test_more_paths_than_a_float_holds(method):
    G, size = nx.DiGraph(), 1100
    for k in range(size):
        G.add_edges_from(arc for side in "ab" for arc in ((k, (side, k)), ((side, k), k + 1)))
    result = mf.betweenness(G, method=method)
    assert result.report.method == {"auto": "patterns"}.get(method, method)
    value = dict(zip(result.nodes, result.node_betweenness, strict=True))
    assert_close([value[k] for k in range(size + 1)], (9 * k * (size - k) for k in range(size + 1)))
    assert_close([value["a", 500]], [(3 * 500 + 1) * (3 * 599 + 1) / 2])


@each_method
@pytest.mark.parametrize("kind", ["ties", "tenths"])
@pytest.mark.parametrize("closure", [math.inf, sys.maxsize, sys.float_info.max, 1e9, 10**12])
def test_a_closed_road_is_used_only_where_nothing_else_leads(method, closure, kind):
    G, rng = build("grid", 36, cls=nx.DiGraph, weights=kind), random.Random(1)
    for data in rng.sample(list(G.edges.values()), 25):
        data["w"] = closure
    assert_is_exact(mf.betweenness(G, "w", method=method, r=4), G, "w")


@pytest.mark.parametrize(
    "draw", [lambda rng: 10 ** rng.uniform(-30, 0), lambda rng: 7 ** rng.randint(0, 90)]
)
def test_weights_beyond_64_bits(draw):
    G, rng = build("grid", 36), random.Random(0)
    nx.set_edge_attributes(G, {edge: draw(rng) for edge in G.edges}, "w")
    assert_is_exact(mf.betweenness(G, "w", r=4), G, "w")
    with pytest.raises(mf.UnsupportedWeightError, match="method='search'"):
        mf.betweenness(G, "w", method="patterns")


@each_method
def test_hidden_edges_and_one_sided_graphs(method):
    G = build("grid", 49, weights="ties")
    for node in list(G)[::9]:
        G._adj[node].clear()
    assert_is_exact(mf.betweenness(G, "w", method=method, r=4), G, "w")
    G = build("grid", 49, weights="ties")
    hidden = list(G.edges)[::5]
    expected = mf.betweenness(nx.restricted_view(G, [], hidden), "w")
    nx.set_edge_attributes(G, dict.fromkeys(hidden), "w")
    result = mf.betweenness(G, "w", method=method, r=4)
    found = dict(zip(result.edges, result.edge_betweenness, strict=True))
    assert_close([found.pop(edge) for edge in expected.edges], expected.edge_betweenness)
    assert found == dict.fromkeys(hidden, 0)


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("n", [0, 1, 2])
@each_method
def test_tiny_graphs(method, n, cls):
    G = nx.path_graph(n, cls)
    assert_is_networkx(mf.betweenness(G, method=method), G, None)


def test_node_weights_in_each_form():
    G = build("grid", 30, cls=nx.MultiDiGraph, weights="ties")
    homes = {node: place % 4 for place, node in enumerate(G)}
    nx.set_node_attributes(G, homes, "homes")
    pandas = pytest.importorskip("pandas")
    series = pandas.Series(
        list(homes.values())[::-1], pandas.Index(list(G)[::-1], tupleize_cols=False)
    )
    for form in "homes", homes, list(homes.values()), np.array(list(homes.values())), series:
        assert_is_exact(mf.betweenness(G, "w", target_weight=form), G, "w", None, homes)
    result = pickle.loads(
        pickle.dumps(mf.betweenness(mf.prepare(G, "w"), "w", source_weight=homes))
    )
    assert_is_exact(result, G, "w", homes)


@pytest.mark.parametrize(
    ("form", "error", "message"),
    [
        ("homes", ValueError, "no value for node 0"),
        ({0: 1, 1: 1}, ValueError, "no value for node 2"),
        ([1, 2], ValueError, "each of the 3 nodes"),
        ([1, "2", 3], TypeError, "node 1 is the string"),
        ([1, None, 3], TypeError, "node 1 is None"),
        ([1, -2, 3], ValueError, "node 1 is -2"),
        ([1, 1e200, 3], ValueError, r"node 1 is 1e\+200"),
        ([1, 2, math.nan], ValueError, "node 2 is nan"),
    ],
)
def test_a_bad_node_weight_is_named(form, error, message):
    with pytest.raises(error, match=f"source_weight .*{message}"):
        mf.betweenness(nx.path_graph(3), source_weight=form)


@pytest.mark.parametrize(
    ("value", "error"), [("1", TypeError), (math.nan, ValueError), (-1, mf.UnsupportedWeightError)]
)
def test_a_bad_edge_weight_is_named(value, error):
    with pytest.raises(error, match=r"edge \(1, 2\)"):
        mf.betweenness(weighted([(0, 1, 1), (1, 2, value)]), "w")


def test_auto_searches_for_few_sources_and_without_small_separators():
    grid = nx.grid_2d_graph(30, 30)
    few = mf.betweenness(grid, source_weight=np.arange(900) < 10).report
    assert (few.method, few.reason) == ("search", "there are few sources")
    assert mf.betweenness(grid).report.method == "patterns"
    assert "no small separators" in mf.betweenness(build("small world", 2000)).report.reason


@pytest.mark.parametrize("method", ["patterns", "search"])
def test_other_processes(method):
    G = build("grid", 900, weights="ties")
    expected = mf.betweenness(G, "w", method=method, threads=1)
    with CountingProcesses(2) as pool:
        result = mf.betweenness(G, "w", method=method, executor=pool)
    assert (pool.finished, result.report.method) == (2, method)
    assert_close(result.edge_betweenness, expected.edge_betweenness, 1e-12)


@pytest.mark.parametrize(
    ("limit", "method"), [(4e7, "patterns"), (1.6e7, "patterns"), (3.5e6, "search")]
)
def test_the_memory_limit_is_kept(limit, method):
    G = build("delaunay", 4000)
    expected, prepared = mf.betweenness(G, method=method), mf.prepare(G)
    with nx.config.backends.minorfree(memory_limit=limit, threads=4):
        result, peak = traced(mf.betweenness, prepared)
    assert result.report.method == method
    assert peak <= limit
    assert_close(result.node_betweenness, expected.node_betweenness, 1e-12)
    with nx.config.backends.minorfree(memory_limit=1e5), pytest.raises(mf.MemoryLimitError):
        mf.betweenness(G.copy(), method=method)


@pytest.mark.parametrize(
    "name",
    ["power_western_us", "water_net6", "power_pegase13659", "social_pgp", "road_philadelphia"],
)
def test_real_graphs_against_igraph(name):
    igraph, G = pytest.importorskip("igraph"), real_graph(name)
    weight = "weight" if nx.is_weighted(G) else None
    sources = list(G)[:: 1 if len(G) < 10_000 else 13]  # igraph needs a minute for all of those
    result = mf.betweenness(G, weight, source_weight=np.isin(list(G), sources))
    assert result.report.method == "patterns" or name == "social_pgp"
    graph = igraph.Graph(len(G), list(G.edges), directed=G.is_directed())
    # igraph takes no zeros, and ties floats within a tolerance; these integers need neither.
    lengths = weight and [round(w * 100) * 1000 or 1 for *_, w in G.edges(data=weight)]
    assert_close(result.edge_betweenness, graph.edge_betweenness(weights=lengths, sources=sources))
    assert_close(result.node_betweenness, graph.betweenness(weights=lengths, sources=sources))


def test_flow_times_length_is_the_wiener_index_of_road_ny():
    G = real_graph("road_ny")
    result = mf.betweenness(G, "weight")
    assert result.report.method == "patterns"
    total = math.fsum(result.edge_betweenness * [w for *_, w in G.edges(data="weight")])
    assert total == pytest.approx(nx.wiener_index(G, "weight", backend="minorfree"), rel=1e-12)
