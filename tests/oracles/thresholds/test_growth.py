"""Bytes and counted steps at n and 16n, at the default r."""

import math
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.thresholds import building
from nx_minorfree.oracles.thresholds.hierarchy import Hierarchy
from tests.graphs import build

SIZES = 625, 10_000


class Counted(NamedTuple):
    nbytes: float
    steps: float  # distances that the build computes, and links and table entries that it writes
    shortcuts: float  # each distance costs one relaxation for each of its source's shortcuts
    probes: float  # the sets that a query reads, on average


@cache
def graph(family, n):
    cls = nx.DiGraph if family == "grid" else nx.Graph
    return build(family, n, cls=cls, weights="float", one_way=0.1)


def exponent(small, large):
    return math.log(large / small, SIZES[1] / SIZES[0])


def counted(method, G):
    distances, shortcuts = [], []

    def counting(function):
        def call(arcs, *arguments, **options):
            table = function(arcs, *arguments, **options)
            distances.append(table.size)
            if isinstance(arcs, Hierarchy):
                shortcuts.append(len(arcs.up.head) + len(arcs.down.head))
            return table

        return call

    cls = mf.BottleneckOracle if method == "patterns" else mf.ApproximateDistanceOracle
    with pytest.MonkeyPatch.context() as patch:
        for name in "distances_to", "distance_table":
            patch.setattr(building, name, counting(getattr(building, name)))
        oracle = cls(G, "w", method=method)
    arrays = oracle._record.arrays
    written = sum(arrays[name].size for name in arrays if name.endswith((".row", ".table")))
    return Counted(oracle.nbytes, sum(distances) + written, max(shortcuts), mean_probes(oracle, G))


def mean_probes(oracle, G):
    pairs = np.random.default_rng(0).integers(len(G), size=(2000, 2)).tolist()
    if oracle.report.method == "patterns":
        return np.mean([oracle._index.search(*pair)[1] for pair in pairs])
    return np.mean([oracle._estimate(oracle._bottleneck(*pair), *pair)[1] for pair in pairs])


@pytest.mark.parametrize("family", ["grid", "delaunay"])
@pytest.mark.parametrize(
    ("method", "most_bytes", "most_shortcuts"),
    [("patterns", 1.7, 1.08), ("bounded", 1.56, 1.22), ("unbounded", 1.64, 1.22)],
)
def test_chains_are_subquadratic(method, most_bytes, most_shortcuts, family):
    small, large = (counted(method, graph(family, n)) for n in SIZES)
    growth = Counted(*map(exponent, small, large))
    assert growth.nbytes < most_bytes
    assert growth.steps < 1.77
    assert growth.shortcuts < most_shortcuts
    assert growth.probes < 0.2


@pytest.mark.parametrize("family", ["grid", "delaunay"])
def test_bottleneck_labels_grow_with_the_separators(family):
    def measure(n):
        oracle = mf.BottleneckOracle(graph(family, n), "w", method="labels")
        # The build settles a node for each entry, and a query reads at most the longest label.
        longest = 1 + oracle._record.arrays["labels.depth"].max()
        return oracle.nbytes, oracle.report.counts["entries"], longest

    nbytes, steps, reads = map(exponent, *map(measure, SIZES))
    assert nbytes < 1.65
    assert steps < 1.7
    assert reads < 0.7
