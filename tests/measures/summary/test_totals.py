import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_minorfree.graph.reading import read_graph
from nx_minorfree.measures.driver import compute
from nx_minorfree.measures.measure import Request
from nx_minorfree.measures.summary.totals import Totals
from tests import naive
from tests.graphs import build, graphs


def assert_right(G, weight, weighted, **options):
    metric, rows = read_graph(G, weight), naive.distances(G, weight)
    factor = {node: number % 3 if weighted else 1 for number, node in enumerate(G)}
    array = np.array(list(factor.values())) if weighted else None
    for power in -1, 1, 2:
        expected = [sum(factor[t] * d**power for t, d in rows[s].items() if d) for s in G]
        [found], report = compute(Totals(metric, power, array), Request(**options))
        assert report.method == options["method"]
        assert found.tolist() == pytest.approx(expected, rel=3e-10, abs=0)


@pytest.mark.parametrize("method", ["patterns", "search"])
@given(graphs(max_nodes=80), st.booleans(), st.integers(1, 20))
def test_totals_agree_with_networkx(method, case, weighted, r):
    assert_right(*case, weighted, method=method, r=r)


@pytest.mark.parametrize("family", ["path", "grid"])
def test_far_sources_use_the_series_accurately(family):
    assert_right(build(family, 500, weights="float"), "w", False, method="patterns", r=12)
