"""Arguments as users really pass them: masks, Series, slips of the pen and weight functions."""

import math
import pickle
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_minorfree as mf
from tests.backend.compare import assert_same, check, outcome, weighted
from tests.graphs import build

pytestmark = pytest.mark.filterwarnings("error")

FLAGS = [False, False, False, False, True]


@pytest.mark.parametrize(
    "mask",
    [
        np.array([0, 0, 0, 0, 3]) > 0,
        FLAGS,
        dict(enumerate(FLAGS)).values(),
        pd.Series(FLAGS),
        pd.Series([True, False], index=[4, "elsewhere"]),
        pd.Series([None, True], index=[0, 4], dtype="boolean"),
        pd.Series([math.nan, True], index=[0, 4]),
    ],
)
def test_a_mask_selects_nodes(mask):
    G = nx.path_graph(5)
    found = mf.nearest(G, mask)
    assert found.distance.ravel().tolist() == [4, 3, 2, 1, 0]
    assert set(found.facility.ravel()) == {4}
    assert mf.DistanceOracle(G).matrix(mask, [0, 1]).tolist() == [[4, 3]]


def test_what_is_no_mask():
    G = nx.path_graph(5)
    assert mf.nearest(G, iter(FLAGS)).distance[0] == mf.nearest(G, iter([4])).distance[0] == 4
    assert mf.nearest(G, {0: False, 4: True}).distance.ravel().tolist() == [0, 1, 2, 1, 0]
    assert mf.nearest(G, pd.Series([4], index=[0])).distance[0] == 4
    assert mf.nearest(nx.Graph([(True, False)]), [True, True]).distance.ravel().tolist() == [0, 1]
    with pytest.raises(ValueError, match="mask of 2 booleans, but the graph has 5 nodes"):
        mf.nearest(G, [True, False])
    with pytest.raises(nx.NodeNotFound, match="facility 7"):
        mf.nearest(G, pd.Series([True], index=[7]))


def test_a_series_lists_things_at_nodes():
    G = nx.path_graph(3)
    for values, expected in [
        (pd.Series([0, 0, 2]).value_counts(), [2, 0, 1]),
        (pd.Series([1.5, 2, 4, 8], index=[2, 2, 0, "elsewhere"]), [4, 0, 3.5]),
        (pd.Series([np.int8(100)] * 2, index=[1, 1], dtype=object), [0, 200, 0]),
        (pd.Series([], dtype=float), [0, 0, 0]),
    ]:
        assert mf.ball_summary(G, 0, values=values).total.tolist() == expected
    homes, jobs = pd.Series([1, 2], index=[0, 0]), pd.Series([10], index=[2])
    trips = mf.betweenness(G.to_directed(), source_weight=homes, target_weight=jobs)
    assert trips.node_betweenness.tolist() == [0, 30, 0]


@pytest.mark.parametrize(
    "values", [Counter("02"), defaultdict(int, {"0": 1}), pd.Series([1], index=["0"])]
)
def test_values_that_miss_every_node(values):
    G = nx.path_graph(3)
    with pytest.warns(UserWarning, match="keys are like '0', and the nodes like 0") as caught:
        mf.ball_summary(G, 1, values=values)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="no key of target_weight"):
        mf.betweenness(G, target_weight=values)


@pytest.mark.parametrize("values", [[1, math.nan], pd.Series([1, math.nan, 2], index=[0, 1, 1])])
def test_the_advice_for_a_missing_value_is_about_its_node(values):
    with pytest.raises(ValueError, match="values of node 1 is nan; give the node a number"):
        mf.ball_summary(nx.path_graph(2), 1, values=values)


def test_the_advice_for_a_string_works(tmp_path):
    ox = pytest.importorskip("osmnx")
    G = nx.MultiDiGraph([(0, 1, {"minutes": 2.5, "osmid": 1})], crs="EPSG:4326")
    ox.save_graphml(G, path := tmp_path / "town.graphml")
    with pytest.raises(TypeError, match=r"osmnx\.load_graphml .* edge_dtypes"):
        mf.distance_summary(ox.load_graphml(path), "minutes")
    G = ox.load_graphml(path, edge_dtypes={"minutes": float})
    assert mf.distance_summary(G, "minutes").eccentricity[0] == 2.5
    with pytest.raises(TypeError, match="'30 mph'; give the edge a number"):
        mf.distance_summary(weighted([(0, 1, "30 mph")]), "w")


@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "call",
    [
        mf.distance_summary,
        mf.betweenness,
        mf.prepare,
        mf.explain,
        mf.vc_dimension,
        mf.DistanceOracle,
        mf.BottleneckOracle,
        lambda G, weight: mf.ApproximateDistanceOracle(G, weight, epsilon=0.5),
        lambda G, weight: mf.ball_summary(G, 400, weight),
        lambda G, weight: mf.nearest(G, [0], weight),
    ],
)
def test_a_weight_that_no_edge_has(call, cls):
    G = cls([(0, 1, {"name": "High Street"}), (1, 2, {"length": 1})])
    with pytest.warns(UserWarning, match="attribute 'lenght'.*the edges have 'name', 'length'"):
        call(G, "lenght")
    call(G, "length")
    call(nx.empty_graph(2, cls), "lenght")


def test_dispatched_functions_and_default_weights_stay_quiet():
    G = nx.path_graph(4)
    check("wiener_index", G, "lenght")
    check("betweenness_centrality", G, weight="lenght", rel=1e-9)
    assert mf.BottleneckOracle(G).distance(0, 3) == 1


PARALLEL = [(0, 1, 4), (0, 1, 6), (0, 1, 4), (1, 2, 5)]


@pytest.mark.parametrize(
    ("weight", "shares"),
    [
        (lambda u, v, keys: keys[0]["w"], [1, 0, 0]),
        (lambda u, v, keys: min(data["w"] for data in keys.values()), [0.5, 0, 0.5]),
        (lambda u, v, keys: max(data["w"] for data in keys.values()), [0, 1, 0]),
        (lambda u, v, keys: sum(data["w"] for data in keys.values()), [1 / 3] * 3),
    ],
)
def test_flow_goes_to_the_keys_that_attain_a_functions_value(weight, shares):
    G = weighted(PARALLEL, nx.MultiDiGraph)
    for graph in G, mf.prepare(G, weight):
        result = mf.betweenness(graph, weight)
        assert result.node_betweenness.tolist() == [0, 1, 0]
        assert result.edge_betweenness[:3] / 2 == pytest.approx(shares)


def test_parallel_floats_tie_within_their_rounding():
    G = weighted([(0, 1, 0.1 + 0.2), (0, 1, 0.3), (0, 1, 0.3 + 1e-12)], nx.MultiDiGraph)
    assert mf.betweenness(G, "w").edge_betweenness.tolist() == [0.5, 0.5, 0]


class Lightest:
    """A weight function that fails the test if it is called too late."""

    is_over = False

    def __call__(self, u, v, keys):
        if self.is_over:
            pytest.fail("the function was called again")
        return min(data["w"] for data in keys.values())


@pytest.mark.parametrize("cls", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_prepared_function_is_never_called_again(cls):
    G, weight = build("grid", 16, cls=cls, weights="int", one_way=0), Lightest()
    u, v = list(G)[:2]
    calls = [
        lambda G: mf.betweenness(G, weight).edge_betweenness,
        lambda G: nx.edge_betweenness_centrality(G, weight=weight, backend="minorfree"),
        lambda G: nx.shortest_path(G, u, v, weight, backend="minorfree"),
        lambda G: nx.shortest_path_length(G, None, v, weight, backend="minorfree"),
        lambda G: nx.closeness_vitality(G, "stranger", weight, backend="minorfree"),
        lambda G: nx.eccentricity(G, u, {u: dict.fromkeys(G, 1)}, weight, backend="minorfree"),
        lambda G: nx.shortest_path(G, u, v, weight, "bellman-ford", backend="minorfree"),
        lambda G: mf.vc_dimension(G, weight).witness.verify(G),
    ]
    expected, prepared = [outcome(call, G) for call in calls], mf.prepare(G, weight)
    weight.is_over = True
    for call, answer in zip(calls, expected, strict=True):
        assert_same(outcome(call, prepared), answer)
    prepared = pickle.loads(pickle.dumps(prepared))
    assert_same(mf.betweenness(prepared, prepared.weight).edge_betweenness, expected[0])


def test_an_undirected_result_fills_a_directed_table():
    G = nx.MultiDiGraph([(0, 1), (1, 0), (2, 1), (2, 1), (2, 2)])
    table = pd.DataFrame(index=pd.MultiIndex.from_tuples(G.edges, names=["u", "v", "key"]))
    for graph, expected in (G.to_undirected(), [2, 2, 1, 1, 0]), (G, [1, 2, 1, 1, 0]):
        _, by_edge = mf.betweenness(graph).to_pandas(both_directions=True)
        assert table.join(by_edge).betweenness.tolist() == expected


def test_a_misspelt_node_attribute_is_named():
    G = nx.path_graph(3)
    nx.set_node_attributes(G, 1, "people")
    with pytest.raises(ValueError, match=r"no node has the attribute 'peple'; .* \['people'\]"):
        mf.ball_summary(G, 1, values="peple")


@pytest.mark.filterwarnings("error")
def test_a_decay_may_be_a_narrow_float():
    found = mf.betweenness(nx.path_graph(3), decay=np.float32(0.5))
    assert found.node_betweenness[1] == pytest.approx(math.exp(-1))


def test_an_array_is_no_end_of_simple_paths():
    with pytest.raises(nx.NodeNotFound):
        next(nx.shortest_simple_paths(nx.path_graph(3), np.arange(2), 2, backend="minorfree"))
