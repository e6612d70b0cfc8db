"""NumPy's narrow floats as weights, and its scalars as cutoffs."""

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from tests.backend.compare import check, weighted
from tests.graphs import CLASSES, build

OURS = {"backend": "minorfree"}


def narrowed(kind, cls):
    G = build("grid", 60, cls=cls, weights="float", one_way=0)
    for data in G.edges.values():
        data["w"] = kind(data["w"])
    return G


def test_float32_as_wntr_gives():
    G = weighted([(0, 1, np.float32(1.5)), (1, 2, np.float32(1.5))])
    assert nx.diameter(G, weight="w", **OURS) == 3.0


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_measures_take_the_exact_values(kind, cls, engine_runs):
    G, exact = narrowed(kind, cls), narrowed(lambda value: float(kind(value)), cls)
    for name, key in ("eccentricity", "weight"), ("closeness_centrality", "distance"):
        measure = getattr(nx, name)
        found = measure(G, **{key: "w"}, **OURS)
        assert found == pytest.approx(measure(exact, **{key: "w"}), rel=1e-9)
        assert found == pytest.approx(
            measure(G, **{key: "w"}), rel=len(G) * float(np.finfo(kind).eps)
        )
    assert set(engine_runs) == {"patterns"}


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_path_lengths_are_added_in_the_narrow_type(kind, cls):
    G = narrowed(kind, cls)
    for method in "dijkstra", "bellman-ford":
        for ends in ((0, 0), (5, 5)), ((0, 0), None), (None, (0, 0)), (None, None):
            check("shortest_path_length", G, *ends, "w", method, prepared=["w"])


def test_a_numpy_scalar_as_a_cutoff():
    G = weighted([(0, 1, 0.7)])
    found = nx.single_source_dijkstra_path_length(G, 0, np.float32(0.7), "w", **OURS)
    assert found == nx.single_source_dijkstra_path_length(G, 0, np.float32(0.7), "w")
    assert found == {0: 0, 1: 0.7} or np.__version__ < "2"


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.int64, np.longdouble])
@pytest.mark.parametrize(
    "value", [0.7, 0.1, np.float64(0.7), 2049, np.int64(2049), 2**24 + 1, 2**53 + 1], ids=repr
)
def test_cutoffs_compare_as_in_networkx(kind, value):
    G, cutoff = weighted([(0, 1, value), (1, 2, value)]), kind(value)
    expected = nx.single_source_dijkstra_path_length(G, 0, cutoff, "w")
    assert nx.single_source_dijkstra_path_length(G, 0, cutoff, "w", **OURS) == expected
    assert nx.single_source_dijkstra_path_length(mf.prepare(G, "w"), 0, cutoff, "w") == expected
    assert dict(nx.all_pairs_dijkstra_path_length(G, cutoff, "w", **OURS))[0] == expected


def test_a_prepared_function_is_not_asked_again():
    tolls = [0.7]
    prepared = mf.prepare(nx.path_graph(3), toll := lambda u, v, data: tolls[-1])
    tolls.append(0.1)
    found = nx.single_source_dijkstra_path_length(prepared, 0, np.float32(0.75), toll)
    assert found == {0: 0, 1: 0.7}
