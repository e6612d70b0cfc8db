"""Bytes and counted steps at n and 16n nodes, with the default r."""

import math
from functools import cache

import numpy as np
import pytest

from nx_minorfree.oracles.distance.fredman.building import FredmanBuilder
from tests.graphs import build
from tests.oracles.checks import oracle_by

GROWTH = 16


@cache
def graph(family, n):
    return build(family, n, weights="int")


def measure(method, G):
    """The report's counts, the bytes, and the steps of building and of a query."""
    oracle = oracle_by(method, G, None if method in ("patterns", "balls") else "w")
    figures = {**oracle.report.counts, "bytes": oracle.nbytes}
    if method == "labels":
        return figures
    pairs = np.random.default_rng(0).integers(len(G), size=(2, 20_000), dtype=np.int32)
    return {
        **figures,
        "visits": len(G) * figures["pieces"],  # building finds each source's entry in each piece
        "query": oracle._index.counted(*pairs)[1].mean(),
    }


def assert_exponents(method, family, n, **limits):
    """Each named figure grows at most like n to the power of its limit."""
    small, large = (measure(method, graph(family, size)) for size in (n, GROWTH * n))
    exponents = {name: math.log(large[name] / small[name], GROWTH) for name in limits}
    assert {name: value for name, value in exponents.items() if value > limits[name]} == {}


def test_labels_on_a_grid():
    """A query joins at most the longest label."""
    assert_exponents("labels", "grid", 400, bytes=1.55, entries=1.65, longest=0.6)


def test_labels_on_a_tree():
    assert_exponents("labels", "tree", 600, bytes=1.15, entries=1.2, longest=0.2)


@pytest.mark.parametrize("method", ["patterns", "balls"])
@pytest.mark.parametrize(("family", "n"), [("tree", 600), ("grid", 400)])
def test_hops(method, family, n):
    limits = {"bytes": 1.5, "visits": 1.7, "replacements": 1.45, method: 1.2, "query": 0.15}
    assert_exponents(method, family, n, **limits)


def test_fredman_on_a_tree():
    assert_exponents("fredman", "tree", 600, bytes=1.6, visits=1.65, pointers=1.2, query=0.15)


def test_fredman_on_a_grid():
    """The sets take most bytes here, and r starts to grow only at 13,000 nodes."""
    assert_exponents("fredman", "grid", 196, bytes=1.85, pointers=1.7, query=0.15)


def test_fredman_visits_subquadratically_on_large_meshes():
    """Such oracles are too large for a test, but a piece for every r nodes means n²/r visits."""
    small, large = map(FredmanBuilder.default_r, (20_000, GROWTH * 20_000))
    assert math.log(large / small, GROWTH) >= 2 / 19  # the paper's exponent for planar graphs
