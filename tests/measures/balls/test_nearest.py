import math
import random
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from nx_minorfree.measures.balls import nearest
from tests import naive
from tests.graphs import WEIGHTS, build, graphs
from tests.radii import balls, radii_on_distances


def check(G, weight, rng, direction="out", radius="any"):
    rows, k = naive.written_distances(G, weight, direction), rng.randint(1, 6)
    facilities = rng.choices(list(G), k=rng.randint(0, 12))
    if radius == "any":
        radius = rng.choice([None, *radii_on_distances(rows, rng, 1)])
    result = mf.nearest(G, iter(facilities), weight, k=k, radius=radius, direction=direction)
    assert result.nodes == tuple(G)
    for place, ball in enumerate(balls(rows, math.inf if radius is None else radius).values()):
        found = sorted((ball.get(node, math.inf), at) for at, node in enumerate(facilities))
        found = [(distance, at) for distance, at in found if distance < math.inf]
        distances, positions = zip(*[*found, *[(math.inf, -1)] * k][:k], strict=True)
        assert result.position[place].tolist() == list(positions)
        assert result.facility[place].tolist() == [[*facilities, None][at] for at in positions]
        if any(isinstance(w, float) for *_, w in G.edges(data="w")):
            np.testing.assert_allclose(result.distance[place], np.array(distances, float), 1e-9)
        else:
            assert result.distance[place].tolist() == list(distances)


@given(graphs(max_nodes=70, weights=WEIGHTS), st.integers(0, 10**6), st.sampled_from(["out", "in"]))
def test_it_agrees_with_searches(case, seed, direction):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nearest, "_by_python", None)
        patch.setattr(nearest, "_STEPS_PER_CALL", 50)
        check(*case, random.Random(seed), direction)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.choice([1, 2, 3, math.inf]),
        lambda rng: rng.choice([1, 2, 3, sys.maxsize]),
        lambda rng: rng.choice([0.1, 0.2, 0.3, 1e9]),
        lambda rng: rng.randint(1, 10**30),
        lambda rng: rng.choice([rng.random(), rng.random(), rng.random() * 1e-11]),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_closed_roads_and_weights_without_an_encoding(draw, seed):
    rng, G = random.Random(seed), build("tree", 40, cls=nx.DiGraph, one_way=0.1, seed=seed)
    for *_, data in G.edges(data=True):
        data["w"] = draw(rng)
    check(G, "w", rng, radius=[None, 2][seed % 2])


@pytest.mark.parametrize("digits", [1, 7, 12])
def test_sums_that_are_equal_as_written_tie(digits):
    rng = random.Random(digits)
    for _ in range(20):
        a, b = (rng.randrange(10**digits) for _ in range(2))
        lengths = [float(f"{whole}e-{digits}") for whole in (a, b, a + b)]
        G = nx.DiGraph()
        G.add_weighted_edges_from(zip([0, 1, 0, 8], [1, 2, 3, 9], [*lengths, 2**0.5], strict=True))
        for facilities in [2, 3], [3, 2]:
            assert mf.nearest(G, facilities, "weight", k=2).facility[0].tolist() == facilities


def test_an_empty_graph():
    assert mf.nearest(nx.Graph(), [], k=2).distance.shape == (0, 2)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"facilities": [0, "clinic"]}, nx.NodeNotFound, "facility 'clinic' is not a node"),
        ({"facilities": [[0]]}, nx.NodeNotFound, r"facility \[0\] is not a node"),
        ({"facilities": 0}, TypeError, "facilities must be an iterable of nodes, not 0"),
        ({"k": 0}, ValueError, "k must be"),
        ({"k": 10**15}, mf.MemoryLimitError, "for k=1,000,.* ask for a smaller k"),
        ({"radius": math.nan}, ValueError, "radius must be at least 0, not nan"),
        ({"direction": "both"}, ValueError, "direction"),
        ({"weight": lambda u, v, data: -1}, mf.UnsupportedWeightError, "negative"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        mf.nearest(nx.path_graph(3), **{"facilities": [0]} | arguments)


@pytest.mark.parametrize("k", [16, 17, 90, 200])
def test_many_facilities_for_each_node(k):
    G = build("grid", 144, weights="ties")
    facilities = list(G)[::-1]
    table = mf.DistanceOracle(G, "w").matrix(G, facilities)
    found = mf.nearest(G, facilities, "w", k=k)
    assert found.position[:, :144].tolist() == table.argsort(kind="stable")[:, :k].tolist()
