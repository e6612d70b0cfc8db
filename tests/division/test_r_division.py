import math
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_minorfree as mf
from tests.graphs import FAMILIES, build, graphs


@given(graphs(), st.integers(1, 80), st.booleans())
def test_pieces_partition_the_edges(case, r, prepared):
    G, _ = case
    pieces = mf.r_division(mf.prepare(G) if prepared else G, r).pieces
    assert Counter(edge for piece in pieces for edge in piece.edges) == Counter(iter(G.edges))
    uses = Counter(node for piece in pieces for node in piece.nodes)
    for piece in pieces:
        assert 1 <= len(piece.edges) <= r
        assert piece.nodes == {node for edge in piece.edges for node in edge[:2]}
        assert piece.boundary == {node for node in piece.nodes if uses[node] > 1}


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "small world"])
def test_minor_free_graphs_get_few_pieces_with_short_boundaries(family):
    G = build(family, 10_000)
    for r in 16, 128, 1024, 8192:
        pieces = mf.r_division(G, r).pieces
        assert len(pieces) <= 3.5 * G.number_of_edges() / r + 1
        assert max(len(piece.boundary) for piece in pieces) <= 4.5 * math.sqrt(r) + 8


def test_a_graph_without_edges_has_no_pieces():
    assert mf.r_division(nx.empty_graph(3), 5).pieces == ()


@pytest.mark.parametrize(("r", "error"), [(0, ValueError), (1.5, TypeError), (True, TypeError)])
def test_a_bad_r_is_named(r, error):
    with pytest.raises(error, match="r must be a positive integer"):
        mf.r_division(nx.path_graph(3), r)
