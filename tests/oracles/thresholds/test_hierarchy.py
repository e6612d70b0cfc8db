import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.graph.adjacency import from_arcs, tails
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.thresholds import hierarchy
from nx_minorfree.search.tables import distance_table
from tests.graphs import build, graphs


def swept_and_searched(G, weight, leaf, bottleneck):
    metric = metric_of(G, weight)
    tree, (first, head, length) = separator_tree(metric.topology, leaf), metric.out
    arcs = from_arcs(len(G), tree.rank[tails(first)], tree.rank[head], length.astype(float))
    shortcuts = hierarchy.hierarchy_of(tree, arcs, bottleneck)
    everyone = np.arange(len(G), dtype=np.int32)
    swept = hierarchy.distances_to(shortcuts, everyone, everyone[::3].copy())
    return swept, distance_table(arcs, everyone, bottleneck=bottleneck)[:, ::3]


@given(graphs(), st.integers(1, 30), st.booleans())
def test_sweeps_agree_with_searches(case, leaf, bottleneck):
    np.testing.assert_allclose(*swept_and_searched(*case, leaf, bottleneck), rtol=1e-13)


@pytest.mark.parametrize("bottleneck", [False, True])
def test_work_cut_into_the_shortest_calls(bottleneck, monkeypatch):
    monkeypatch.setattr(hierarchy, "_STEPS_PER_CALL", 1)
    G = build("delaunay", 150, cls=nx.DiGraph, weights="zeros")
    np.testing.assert_array_equal(*swept_and_searched(G, "w", 8, bottleneck))
