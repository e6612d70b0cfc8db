import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.graph.adjacency import from_arcs, places_in, same_arcs, transpose

NODES = 7
PAIRS = st.tuples(*[st.integers(0, NODES - 1)] * 2)


@given(
    st.dictionaries(PAIRS, st.integers(0, 2)), st.dictionaries(PAIRS, st.integers(0, 2), max_size=2)
)
def test_symmetry_is_told_from_near_misses(edges, changes):
    arcs = {}
    for (u, v), length in edges.items():
        arcs[u, v] = arcs[v, u] = length
    arcs |= changes
    tail, head, length = np.array([(*arc, arcs[arc]) for arc in arcs], int).reshape(-1, 3).T
    out = from_arcs(NODES, tail, head, length)
    assert same_arcs(out, transpose(out)) == all(arcs.get((v, u)) == arcs[u, v] for u, v in arcs)
    assert (places_in(transpose(out), out) is not None) == all((v, u) in arcs for u, v in arcs)


def test_equal_degrees_are_not_enough():
    cycle = from_arcs(3, np.arange(3), np.array([1, 2, 0]), np.ones(3))
    assert places_in(transpose(cycle), cycle) is None
