"""Bytes and counted steps at n and 16n, at the default r. In §1.1 planar graphs take n^1.8."""

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.reachability import building
from tests.graphs import build


def acyclic(family, n):
    """Every node is a strong component. Their order is shuffled, so it makes poor pieces."""
    shape, G = build(family, n), nx.DiGraph()
    G.add_nodes_from(shape)
    G.add_edges_from(map(sorted, shape.edges))
    return G


def measure(G):
    """The oracle's bytes, the words that its build passes over, and its rows of bits."""
    inherit, words = building._inherit, []

    def counted(first, head, given, rows):
        arcs = first[len(rows)] - first[0]
        words.append((len(rows) + arcs) * rows.shape[1])
        inherit(first, head, given, rows)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(building, "_inherit", counted)
        oracle = mf.ReachabilityOracle(G)
    assert oracle.report.counts["components"] == len(G)
    return np.array([oracle.nbytes, sum(words), oracle.report.counts["patterns"]])


@pytest.mark.parametrize("family", ["grid", "delaunay"])
def test_bytes_and_steps_grow_subquadratically(family):
    small, large = (measure(acyclic(family, n)) for n in (1024, 16 * 1024))
    nbytes, steps, rows = np.log(large / small) / np.log(16)
    assert nbytes < 1.55
    assert 1 < steps < 1.7
    assert rows < 1.15
