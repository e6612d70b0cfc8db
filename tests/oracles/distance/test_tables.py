"""`matrix` by the product of labels, against a query for each cell."""

import math
import random

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from asv_benchmarks.memory import traced
from nx_minorfree.oracles.distance import oracle as module
from tests.graphs import build


def signed(G, rng):
    height = {node: rng.randint(0, 30) for node in G}
    for u, v, data in G.edges(data=True):
        data["w"] += height[u] - height[v]


def closed(G, rng):
    for *_, data in rng.sample(list(G.edges(data=True)), 9):
        data["w"] = rng.choice([10**9, math.inf])


@pytest.mark.parametrize(
    ("family", "cls", "weights", "edit"),
    [
        ("grid", nx.Graph, "ties", None),
        ("delaunay", nx.DiGraph, "large int", None),
        ("scattered", nx.DiGraph, "float", None),
        ("tree", nx.DiGraph, "huge int", None),
        ("grid", nx.DiGraph, "int", signed),
        ("tree", nx.Graph, "int", closed),
    ],
)
@pytest.mark.parametrize("shape", [(70, 500), (500, 70), (1, 300), (200, 200)])
def test_the_product_gives_each_pairs_distance(family, cls, weights, edit, shape, monkeypatch):
    rng, G = random.Random(shape[0]), build(family, 400, cls=cls, weights=weights)
    if edit:
        edit(G, rng)
    oracle = mf.DistanceOracle(G, "w", method="labels")
    sources, targets = (rng.choices(list(G), k=count) for count in shape)
    expected = np.array([[oracle.distance(u, v) for v in targets] for u in sources], object)
    monkeypatch.setattr(module, "_FEW_CELLS", 1)
    monkeypatch.setattr(module, "_MOST_COLUMNS", 290)
    monkeypatch.setattr(oracle, "_many", None)
    found = oracle.matrix(sources, targets)
    assert found.flags.c_contiguous
    assert found.tolist() == expected.astype(found.dtype).tolist()


def test_the_tables_are_narrowed_to_keep_the_memory_limit(configure):
    G = build("delaunay", 4000, weights="large int")
    oracle, nodes = mf.DistanceOracle(G, "w", method="labels"), list(G)
    expected = oracle.matrix(nodes[:64], nodes)
    limit = expected.nbytes + 2 * 10**6
    configure(memory_limit=limit)
    found, peak = traced(oracle.matrix, nodes[:64], nodes)
    assert np.array_equal(found, expected)
    assert peak <= limit
