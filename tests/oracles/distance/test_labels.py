import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.distance.labels import building as labelling
from nx_minorfree.oracles.distance.labels.queries import Labels
from nx_minorfree.search.both_ends import PairSearch
from tests.graphs import graphs

small_integers = graphs(weights=["hops", "int", "zeros"])


def closure(metric, join):
    """All answers, by Floyd and Warshall's method."""
    table = np.full((metric.n, metric.n), math.inf)
    table[metric.topology.tail, metric.out.head] = metric.length
    np.fill_diagonal(table, 0)
    for middle in range(metric.n):
        table = np.minimum(table, join(table[:, middle, None], table[middle]))
    return table


def assert_answers(index, expected):
    sources, targets = np.indices(expected.shape, np.int32).reshape(2, -1)
    found = index.many(sources, targets)
    assert np.array_equal(np.where(found < index.far, found, math.inf), expected.ravel())
    for pair in range(0, len(found), 97):
        assert index.one(int(sources[pair]), int(targets[pair])) == found[pair]


@given(small_integers, st.integers(1, 24))
def test_labels_from_shortcuts(case, leaf_size):
    metric = read_graph(*case)
    shortcuts = shortcuts_of(encode(metric), separator_tree(metric.topology, leaf_size))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(labelling, "_CLIMBED_PER_CALL", 100)
        record = Record(labelling.labels_by_climbing(*shortcuts))
    assert_answers(Labels(record, metric.n), closure(metric, np.add))


@given(small_integers, st.integers(1, 24), st.booleans())
def test_labels_from_searches(case, leaf_size, bottleneck):
    metric = read_graph(*case)
    tree = separator_tree(metric.topology, leaf_size)
    arcs = metric.topology.arcs(metric.length.astype(float))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(labelling, "_SEARCHED_PER_CALL", 100)
        arrays = labelling.labels_by_search(tree, arcs, metric.symmetric, bottleneck=bottleneck)
    labels = Labels(Record(arrays), metric.n, bottleneck=bottleneck)
    assert_answers(labels, closure(metric, np.maximum if bottleneck else np.add))


@given(small_integers, st.booleans())
def test_searches_from_both_ends(case, bottleneck):
    metric = read_graph(*case)
    search = PairSearch(metric.out, bottleneck=bottleneck)
    assert_answers(search, closure(metric, np.maximum if bottleneck else np.add))


@pytest.mark.parametrize("hops", [False, True])
def test_a_search_between_neighbours_stays_local(hops):
    G = nx.path_graph(1000)
    nx.set_edge_attributes(G, 2, "w")
    search = PairSearch(read_graph(G, "w").out, hops=hops)
    assert search.one(500, 503) == (3 if hops else 6)
    assert 0 < search.scanned < 20
