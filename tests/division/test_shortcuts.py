import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.division import shortcuts as module
from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, all_sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import infinity
from tests import naive
from tests.graphs import build, graphs


def prepared(G, weight, leaf_size):
    metric = read_graph(G, weight)
    encoding = encode(metric)
    return (
        metric,
        encoding,
        shortcuts_of(encoding, separator_tree(metric.topology, leaf_size)),
    )


@given(graphs(), st.integers(1, 24), st.integers(1, 40))
def test_piece_tables_hold_every_distance_once(case, leaf_size, size):
    G, weight = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_SUBTREE_NODES", 10)
        metric, encoding, shortcuts = prepared(G, weight, leaf_size)
    nodes = [metric.nodes[node] for node in shortcuts.tree.order]
    division, finder = Division(shortcuts.tree, size), PatternFinder(shortcuts)
    found = {node: {} for node in nodes}
    for cell in division.cells:
        piece = division.piece(cell)
        patterns = finder.find(all_sources(shortcuts), piece)
        table = PieceSweep(shortcuts, piece, patterns).table(0, len(patterns.offset))
        for source in np.flatnonzero(patterns.pattern != NO_PATTERN):
            column = table[:, patterns.pattern[source]]
            finite = column < infinity(table.dtype)
            lengths = encoding.codec.decode(column[finite] + patterns.shift[source])
            for target, length in zip(piece.targets[finite], lengths.tolist(), strict=True):
                assert nodes[target] not in found[nodes[source]]
                found[nodes[source]][nodes[target]] = length
    for source, row in naive.distances(G, weight).items():
        assert found[source] == (pytest.approx(row, rel=1e-9) if encoding.codec.scale else row)


@pytest.mark.parametrize("weights", ["hops", "int", "zeros"])
def test_few_shortcuts_survive_and_each_leads_to_an_ancestor(weights):
    G = build("delaunay", 3000, cls=nx.DiGraph, weights=weights)
    _, _, (tree, up, down) = prepared(G, "w", 24)
    for arcs in up, down:
        tail = tails(arcs.first)
        assert ((arcs.head < tail) & (tail < tree.stop[tree.cell[arcs.head]])).all()
        assert len(arcs.head) < 10 * len(G)
