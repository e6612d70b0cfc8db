"""Flows and skims, against a count over all shortest paths."""

import contextlib
import math
import random
import re
import sys
from collections import Counter
from functools import partial
from itertools import islice, pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import nx_minorfree as mf
from asv_benchmarks import datasets
from nx_minorfree.division import dissection
from nx_minorfree.measures import plan
from nx_minorfree.measures.betweenness.traffic import Betweenness
from nx_minorfree.measures.trips import climbing, routers
from tests import naive
from tests.closures import closed
from tests.graphs import build, data_file, graphs
from tests.measures.betweenness.checks import assert_close
from tests.runtime.resources.test_memory import peak_of

each_method = pytest.mark.parametrize("method", ["hubs", "search"])


@contextlib.contextmanager
def forced(method, leaf=3):
    """Route in that way, with tiny leaves, blocks and tasks. The other router cannot answer."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Betweenness, "reason_to_search", lambda self: method == "search" and "forced")
        patch.setattr(plan, "has_small_separators", lambda *given, **named: True)
        patch.setattr(routers, "separator_tree", partial(dissection.separator_tree, leaf_size=leaf))
        patch.setattr(routers, "SearchRouter" if method == "hubs" else "HubRouter", None)
        for name, value in ("_BLOCK_BYTES", 999), ("_SMALL_TASK", 9), ("_CLIMBED_PER_CALL", 99):
            patch.setattr(climbing, name, value)
        yield


def routes(G, weight, origin, destination, barred=()):
    """Each shortest path as a list of steps, where a step lists the lightest of its edges."""
    H = nx.DiGraph()
    H.add_nodes_from(G)
    for u, v in (
        arc for arc in G.to_directed().edges() if arc[0] == origin or arc[0] not in barred
    ):
        keys = {(key,): d for key, d in G[u][v].items()} if G.is_multigraph() else {(): G[u][v]}
        lengths = {key: naive.as_written(data.get(weight, 1)) for key, data in keys.items()}
        least = min(lengths.values())
        H.add_edge(u, v, w=least, edges=[(u, v, *key) for key in keys if lengths[key] == least])
    if not nx.has_path(H, origin, destination):
        return []
    paths = nx.all_shortest_paths(H, origin, destination, "w")
    return [[H[u][v]["edges"] for u, v in pairwise(path)] for path in paths]


def check_flows(G, weight, rng, method=None):
    nodes = list(G)
    pairs = [(*rng.choices(nodes, k=2), rng.choice([0, 1, 2.5, 40])) for _ in range(30)]
    barred = rng.sample(nodes, rng.choice([0, len(G) // 5]))
    origins, destinations, trips = zip(*pairs, strict=True)
    result = mf.trip_flows(G, origins, destinations, weight, trips=trips, no_through=barred)
    through, along, lost = Counter(), Counter(), []
    for origin, destination, amount in pairs:
        paths = routes(G, weight, origin, destination, barred)
        lost += [(origin, destination, amount)] * bool(amount and not paths)
        for place, edges in (step for path in paths for step in enumerate(path)):
            through[edges[0][0]] += bool(place) * amount / len(paths)
            for u, v, *key in edges:
                for edge in {(u, v, *key)} if G.is_directed() else {(u, v, *key), (v, u, *key)}:
                    along[edge] += amount / len(paths) / len(edges)
    assert (result.nodes, result.edges) == (tuple(G), tuple(G.edges))
    assert_close(result.node_flow, map(through.__getitem__, G))
    assert_close(result.edge_flow, map(along.__getitem__, G.edges))
    assert list(result.unrouted) == lost
    assert result.unrouted_trips == sum(amount for *_, amount in lost)
    assert result.intrazonal_trips == sum(amount for u, v, amount in pairs if u == v)
    return result


def check_skim(G, weight, rng):
    for data in G.edges.values():
        data["rise"] = rng.randint(-2, 9)
    origins, destinations = rng.choices(list(G), k=5), rng.choices(list(G), k=6)
    barred = rng.sample(list(G), rng.choice([0, len(G) // 5]))
    tables = mf.skim(G, origins, destinations, weight, along=["rise", None], no_through=barred)
    assert list(tables) == list(dict.fromkeys([weight, "rise", None]))
    for (row, origin), (column, end) in product(enumerate(origins), enumerate(destinations)):
        paths = routes(G, weight, origin, end, barred)
        for name, table in tables.items():
            steps = (edges for path in paths for edges in path)
            total = sum(np.mean([G.edges[e].get(name, 1) * 1.0 for e in edges]) for edges in steps)
            expected = total / len(paths) if paths else math.inf
            assert table[row, column] == pytest.approx(expected, 1e-9, 1e-11)


@each_method
@given(graphs(max_nodes=45), st.integers(1, 8), st.integers(0, 10**6))
def test_flows_divide_among_all_shortest_paths(method, case, leaf, seed):
    with forced(method, leaf):
        check_flows(*case, random.Random(seed))


@each_method
@given(graphs(max_nodes=45), st.integers(1, 8), st.integers(0, 10**6))
def test_skims_average_all_shortest_paths(method, case, leaf, seed):
    with forced(method, leaf):
        check_skim(*case, random.Random(seed))


@each_method
@pytest.mark.parametrize("kinds", [["inf"], ["maxsize"], ["1e9", "plus 1e12"]])
def test_closed_roads(method, kinds):
    with forced(method):
        for check in check_flows, check_skim:
            check(closed(kinds, nx.DiGraph, "int", n=36), "w", random.Random(1))


def test_weights_of_any_magnitude():
    G, rng = build("grid", 25, cls=nx.DiGraph), random.Random(0)
    nx.set_edge_attributes(G, {edge: 10 ** rng.uniform(-40, 40) for edge in G.edges}, "w")
    with forced("search"):
        check_flows(G, "w", rng)
        check_skim(G, "w", rng)


@pytest.mark.parametrize("weights", ["ties", "float", "quotients"])
def test_all_pairs_of_a_digraph_give_its_betweenness(weights):
    G = build("delaunay", 700, cls=nx.MultiDiGraph, weights=weights.replace("quotients", "ties"))
    for data in G.edges.values() if weights == "quotients" else ():
        data["w"] /= 7
    flows = mf.trip_flows(G, G, G, "w", trips=np.ones((len(G), len(G))))
    expected = mf.betweenness(G, "w", method="search")
    assert flows.report.method == "hubs"
    assert_close(flows.edge_flow, expected.edge_betweenness)
    assert_close(flows.node_flow, expected.node_betweenness)
    table = mf.skim(G, G, G, "w")["w"]
    assert np.isinf(table).sum() == flows.unrouted_trips
    lengths = [length for *_, length in G.edges(data="w")]
    assert table[table < math.inf].sum() == pytest.approx(flows.edge_flow @ lengths, 1e-12)


@each_method
def test_more_paths_than_a_float_can_count(method):
    G = nx.DiGraph()
    for k in range(1100):
        G.add_edges_from(
            (*arc, {"km": 1 + (side == "a")})
            for side in "ab"
            for arc in ((k, (side, k)), ((side, k), k + 1))
        )
    with forced(method):
        assert_close(mf.trip_flows(G, [0], [1100]).edge_flow, [0.5] * 4400)
        assert_close(mf.skim(G, [0], [1100], None, along="km")["km"][0], [3300])


@each_method
def test_tables_functions_and_hidden_edges(method):
    table = mf.from_edges(
        [0, 1, 1, 0], [1, 2, 0, 2], {"t": [1, 1, 1, 9], "km": [2, 1, 4, 7]}, directed=False
    )

    def shy(u, v, keys):
        return None if {u, v} == {1, 2} else min(data["t"] for data in keys.values())

    with forced(method):
        assert mf.trip_flows(table, [2], [0], "t").edge_flow.tolist() == [0.5, 1, 0.5, 0]
        assert mf.skim(table, [2], [0], "t", along="km")["km"].tolist() == [[4]]
        assert mf.trip_flows(table, [2], [1], shy).edge_flow.tolist() == [0.5, 0, 0.5, 1]
        assert mf.skim(table, [2], [1], shy, along="km")["km"].tolist() == [[10]]


def test_every_form_of_trips():
    pd = pytest.importorskip("pandas")
    G, matrix = nx.path_graph("abc", nx.DiGraph), np.array([[0, 2, 3], [7, 0, 0]])
    forms = (
        matrix,
        matrix.tolist(),
        sparse.csr_array(matrix),
        sparse.coo_matrix(matrix),
        pd.DataFrame(matrix),
    )
    results = [mf.trip_flows(G, ["a", "b"], G, trips=trips) for trips in forms]
    frame = pd.DataFrame({"o": list("aab"), "d": list("bca"), "n": [2, 3, 7]}, index=[5, 4, 3])
    for result in *results, mf.trip_flows(G, frame.o, frame.d, trips=frame.n):
        assert (result.edge_flow.tolist(), result.unrouted) == ([5, 3], (("b", "a", 7),))
    assert result.to_pandas()[1].flow["b", "c"] == result.to_pandas()[0].flow["b"] == 3
    assert mf.trip_flows(G, ["a"], ["c"], trips=4).edge_flow.tolist() == [4, 4]
    assert mf.trip_flows(G, [], []).edge_flow.tolist() == [0, 0]
    assert mf.skim(G, [], G, None)[None].shape == (0, 3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"trips": [1, -2]}, "trips from 1 to 0 is -2.0"),
        ({"trips": [1, math.nan]}, "trips from 1 to 0 is nan"),
        ({"trips": [1, None]}, "trips from 1 to 0 is None"),
        ({"trips": sparse.csr_array([[0, math.inf], [0, 0]])}, "trips from 0 to 0 is inf"),
        ({"trips": [1, 2, 3]}, "shape (3,), but there are 2 pairs"),
        ({"trips": np.ones((2, 3))}, "2 origins and 2 destinations"),
        ({"destinations": [2]}, "origins and destinations must pair up, but there are 2 and 1"),
        ({"destinations": [2, "x"]}, "Node 'x' is not in the graph"),
        ({"no_through": [7]}, "Node 7 is not in the graph"),
    ],
)
def test_bad_arguments_are_named(given, message):
    with pytest.raises((TypeError, ValueError, nx.NodeNotFound), match=re.escape(message)):
        mf.trip_flows(nx.path_graph(3), **{"origins": [0, 1], "destinations": [2, 0]} | given)


def test_the_memory_limit_is_kept():
    G = build("grid", 3600, cls=nx.DiGraph, weights="int", one_way=0.05)
    ends = [random.Random(side).choices(list(G), k=400) for side in (0, 1)]
    expected, methods = mf.trip_flows(G, *ends, "w"), set()
    with forced("search"):
        mf.trip_flows(G, ends[0][:1], ends[1][:1], "w")  # the compiler allocates too
    for limit in 4e6, 6e6, 8e6, 1.2e7:
        found, peak = peak_of(partial(mf.trip_flows, mf.prepare(G.copy(), "w"), *ends, "w"), limit)
        assert peak <= limit
        assert_close(found.edge_flow, expected.edge_flow)
        methods.add(found.report.method)
    assert methods == {"hubs", "search"}
    error, peak = peak_of(partial(mf.skim, G, G, G, "w"), 5e7)
    assert isinstance(error, mf.MemoryLimitError)
    assert peak < 5e6


def test_new_weights_share_the_tree_of_the_barred_graph(monkeypatch):
    G = mf.prepare(nx.grid_2d_graph(25, 25, create_using=nx.DiGraph))
    zones = list(islice(G, 0, None, 5))
    mf.trip_flows(G, zones, zones[::-1], no_through=zones[:9])
    monkeypatch.delattr(dissection, "_dissect")
    slower = G.with_weights(np.arange(len(G.edges)) % 3 + 1)
    assert (
        mf.trip_flows(slower, zones, zones[::-1], "weight", no_through=zones[:9]).report.method
        == "hubs"
    )


@pytest.mark.parametrize("name", ["tap_sioux_falls", "tap_winnipeg", "tap_chicago_sketch"])
def test_loading_a_published_equilibrium_anew_gives_its_total_cost(name):
    data_file(name)
    network = datasets.Assignment(name)
    cost = network.cost(best := network.data["best_flow"])
    flows = network.load(cost)
    assert flows.report.method == ("search" if "sioux" in name else "hubs")
    assert flows.unrouted == ()
    assert flows.edge_flow @ cost == pytest.approx(best @ cost, 1e-9)


def test_a_skim_measures_the_parallel_edge_that_is_used():
    def cheapest(u, v, keys):
        return min(data["cost"] for data in keys.values())

    G = nx.MultiDiGraph(
        [("a", "b", {"time": 10, "cost": 15}), ("a", "b", {"time": 12, "cost": 10})]
    )
    tables = mf.skim(G, ["a"], ["b"], "time", along=["cost", cheapest])
    assert [table.item() for table in tables.values()] == [10, 15, 15]


def test_a_labelled_matrix_must_agree_with_the_nodes():
    pd = pytest.importorskip("pandas")
    G, table = nx.path_graph("ab", nx.DiGraph), pd.DataFrame([[0, 0], [9, 0]], [*"ba"], [*"ba"])
    assert mf.trip_flows(G, table.index, table.columns, trips=table).edge_flow.tolist() == [9]
    with pytest.raises(ValueError, match="in another order"):
        mf.trip_flows(G, G, G, trips=table)
    assert mf.trip_flows(G, ["a"], ["b"], trips={"any": 3}.values()).edge_flow.tolist() == [3]


@pytest.mark.parametrize(("side", "method"), [(20, "hubs"), (9, "search")])
@pytest.mark.parametrize("step", [1.0, 0.1, 7])
def test_a_skim_of_tied_routes_is_the_number_as_written(side, method, step):
    G = nx.grid_2d_graph(side, side)
    nx.set_edge_attributes(G, step, "w")
    nx.set_edge_attributes(G, -3, "gain")
    hops = np.abs(np.array(G)[:, None] - np.array(G)).sum(axis=2)
    assert mf.trip_flows(G, G, list(G)[::-1], "w").report.method == method
    tables = mf.skim(G, G, G, "w", along=["gain"])
    assert (tables["w"] == np.round(hops * step, 1)).all()
    assert (tables["gain"] == -3 * hops).all()
    G.add_edge("island", (0, 0), w=sys.float_info.max)
    assert set(mf.skim(G, list(G)[:-1], ["island"], "w")["w"].flat) == {sys.float_info.max}
    assert set(mf.skim(G, G, G, "w")["w"][-1, :-1]) == {sys.float_info.max}


def test_functions_that_tell_the_directions_of_parallel_edges_apart():
    def by_slope(u, v, keys):
        return min(edge["up" if u < v else "down"] for edge in keys.values())

    def climb(u, v, keys):
        return 10 * (u < v)

    G = nx.MultiGraph(
        [(0, 1, {"up": 1, "down": 9, "km": 2}), (0, 1, {"up": 9, "down": 1, "km": 3})]
    )
    assert mf.skim(G, G, G, "up", along=climb)[climb].tolist() == [[0, 10], [0, 0]]
    assert mf.skim(G, G, G, by_slope, along="km")["km"].tolist() == [[0, 2], [3, 0]]
    for graph in G, mf.prepare(G, by_slope):
        flows = mf.trip_flows(graph, [0, 1], [1, 0], by_slope, trips=[5, 7])
        assert flows.edge_flow.tolist() == [5, 7]


def test_slips_with_pandas_are_named():
    pd = pytest.importorskip("pandas")
    G, column = nx.path_graph(4), pd.Series([5.0, 1.0, 3.0])
    for trips, message in [
        (pd.DataFrame({3: [100, 1]}, index=range(1, 3)), "in another order"),
        (pd.DataFrame([[1], [None]], dtype="Int64"), "trips from 1 to 3 is nan"),
        (pd.DataFrame([["1"], ["2"]]), r"trips from 2 to 3 .* float\(\)$"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            mf.trip_flows(G, [2, 1], [3], trips=trips)
    with pytest.raises(TypeError, match=r"weight must name .* it is a Series"):
        mf.trip_flows(G, [0], [3], column)
    with pytest.raises(TypeError, match="along must name"):
        mf.skim(G, [0], [3], None, along=column)
