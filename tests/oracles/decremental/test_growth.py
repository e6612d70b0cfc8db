"""Bytes and counted steps at n and 16n. In Theorem 1.4 planar graphs take Õ(n^1.8) steps."""

import random

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.decremental.circuit import FAN_IN, FIRST_INPUT, LAST_INPUT
from tests.graphs import build
from tests.oracles.decremental.orders import at_random, separators_first, sweeping


def grid(n):
    return nx.grid_2d_graph(round(n**0.5), round(n**0.5)).to_directed()


def delaunay(n):
    return build("delaunay", n, cls=nx.DiGraph)


def steps(structure):
    return sum(count for name, count in structure.report.counts.items() if name.endswith("steps"))


def measure(G, order, r=None):
    """The bytes at the end, the steps of the build, and the steps once every edge has gone."""
    structure = mf.DecrementalReachability(G, r=r)
    built = steps(structure)
    for edge in order(G, random.Random(7)):
        structure.remove_edge(*edge)
    return np.array([structure.nbytes, built, steps(structure)])


def exponents(small, large):
    return np.log(large / small) / np.log(16)


@pytest.mark.parametrize(
    ("family", "order", "limit"),
    [
        (grid, at_random, 1.75),
        (grid, separators_first, 1.8),
        (grid, sweeping, 1.9),
        (delaunay, at_random, 1.7),
    ],
)
def test_total_work_grows_subquadratically(family, order, limit):
    nbytes, built, total = exponents(*(measure(family(n), order) for n in (1024, 16 * 1024)))
    assert 1 < built < 1.6
    assert 1 < total < limit
    assert nbytes < 1.22  # at these sizes the emulator's n log n is still much of it


def test_a_hub_does_not_read_all_its_arcs_whenever_it_loses_one():
    """Only arcs from its own piece are inputs of the hub, so the star is made one piece."""
    stars = (nx.DiGraph((leaf, 0) for leaf in range(1, n)) for n in (256, 16 * 256))
    _, _, total = exponents(*(measure(G, at_random, r=len(G)) for G in stars))
    assert 1 < total < 1.6


def test_no_gate_has_many_inputs_at_the_default_r():
    gates = mf.DecrementalReachability(grid(4096))._bound.structure.circuit.gates
    assert (gates[:, LAST_INPUT] - gates[:, FIRST_INPUT]).max() == FAN_IN


def test_a_deletion_that_changes_nothing_is_cheap_and_queries_do_no_repair():
    G = grid(2500)
    structure = mf.DecrementalReachability(G, r=100)
    built = steps(structure)
    assert structure.has_paths(list(G), list(G)[::-1]).all()
    assert steps(structure) == built
    for edge in at_random(G, random.Random(8))[:20]:
        structure.remove_edge(*edge)
    assert 0 < steps(structure) - built < built / 20
