import random
from types import SimpleNamespace

import networkx as nx
import pytest
from hypothesis import given, settings

import nx_minorfree as mf
from tests.dimension import naive
from tests.graphs import CLASSES, WEIGHTS, graphs


def assert_violated(G, h, *args, **kwargs):
    check = mf.check_pseudodimension(G, h, *args, **kwargs)
    assert (check.status, len(check.minor), check.witness.verify(G)) == ("violated", h, True)
    assert mf.is_clique_minor(G, check.minor)
    assert all(map(frozenset.__contains__, check.minor, check.witness.nodes))


@settings(max_examples=60)
@given(graphs(max_nodes=30), naive.shift_sets)
def test_every_violation_yields_a_minor(case, shifts):
    G, weight = case
    result = mf.pseudodimension(G, shifts, weight)
    for h in range(1, result.value + 1):
        assert_violated(G, h, shifts, weight)
    check = mf.check_pseudodimension(G, result.value + 1, shifts, weight)
    assert check.status == ("holds" if result.exact else "undecided")
    assert check.minor is check.witness is None


@pytest.mark.parametrize("size", range(1, 7))
@pytest.mark.parametrize("cls", CLASSES)
def test_constructed_graphs_yield_their_minors(size, cls):
    assert_violated(naive.shattering_graph(size, cls), size)


@pytest.mark.parametrize("weights", ["zeros", "tenths", "mixed"])
@pytest.mark.parametrize("cls", CLASSES)
def test_paths_that_tie_and_share_their_start(weights, cls):
    """Every edge becomes a diamond, and every centre hides behind a cycle of length zero."""
    rng, shape, G = random.Random(0), naive.shattering_graph(5), cls()
    for subset in set(shape) - set(range(5)):
        nx.add_cycle(G, [(subset, "early"), (subset, "earlier"), subset], w=0)
    for subset, member in shape.edges:
        first, second = WEIGHTS[weights](rng), WEIGHTS[weights](rng)
        nx.add_path(G, [(subset, "earlier"), (subset, member, "start")], w=0)
        for side, (a, b) in enumerate([(first, second), (second, first)]):
            G.add_edge((subset, member, "start"), (subset, member, side), w=a)
            G.add_edge((subset, member, side), member, w=b + 9)
    assert_violated(G, 5, [0], "w", nodes=range(5))


def test_holds_does_not_claim_minor_freeness():
    check = mf.check_pseudodimension(nx.complete_graph(8), 3)
    assert check.status == "holds"
    assert "does not prove the graph K_3-minor-free" in str(check) in repr(check)
    assert mf.check_pseudodimension(nx.complete_graph(8), 10**9).status == "holds"


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize(
    ("branch_sets", "expected"),
    [
        ([{0, 1}, {2, 3}, {4, 5}], True),
        ({"a": [0], "b": [5, 5]}, True),
        ([{3}], True),
        ([], True),
        ([{0, 1}, {1, 2, 3}, {4, 5}], False),  # they overlap
        ([{0, 2}, {1}], False),  # one is disconnected
        ([{0}, {1}, {2}], False),  # two do not touch
        ([set()], False),
        ([{"missing"}], False),
    ],
)
def test_is_clique_minor(cls, branch_sets, expected):
    G = cls([(0, 1), (2, 1), (2, 3), (4, 3), (4, 5), (0, 5), (0, 0)])
    assert mf.is_clique_minor(G, branch_sets) is expected


def test_certificates_are_checked_on_what_a_prepared_graph_stands_for():
    G = nx.cycle_graph(6)
    check = mf.check_pseudodimension(G, 3)
    for graph, expected in [(G, True), (nx.path_graph(6), False)]:
        prepared = SimpleNamespace(to_networkx=graph.copy)
        assert check.witness.verify(prepared) is expected
        assert mf.is_clique_minor(prepared, check.minor) is expected


def test_is_clique_minor_names_bad_input():
    with pytest.raises(TypeError, match="branch_sets"):
        mf.is_clique_minor(nx.path_graph(2), [0, 1])
    with pytest.raises(TypeError, match="graph"):
        mf.is_clique_minor({0: [1]}, [[0]])
