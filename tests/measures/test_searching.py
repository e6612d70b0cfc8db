"""Many hop searches at once, against SciPy."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.measures.searching import HopSearchJob
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress

GRAPHS = {
    "one-way": lambda seed: nx.gnm_random_graph(1100, 1700, seed, directed=True),
    "islands": lambda seed: nx.gnm_random_graph(1100, 700, seed),
    "tree": lambda seed: nx.random_labeled_tree(1100, seed=seed),
    "ring": lambda seed: nx.cycle_graph(600 + seed, nx.DiGraph),
    "lollipop": lambda seed: nx.lollipop_graph(40, 500 + seed),
}


@pytest.mark.parametrize("many", [0, 100, 10**6], ids=["all nodes", "in turns", "neighbours"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", GRAPHS)
def test_either_kind_of_round_gives_the_right_figures(name, seed, many):
    G = GRAPHS[name](seed)
    G.add_edge(5, 5)
    metric = metric_of(G)
    found = Workers().run(HopSearchJob(metric.out, metric.into, many), Progress(False))
    distance = csgraph.shortest_path(nx.to_scipy_sparse_array(G).astype(float), unweighted=True)
    finite = np.nan_to_num(distance, posinf=0)
    assert found.reached.tolist() == np.isfinite(distance).sum(axis=1).tolist()
    assert found.total.tolist() == finite.sum(axis=1).tolist()
    assert found.farthest.tolist() == finite.max(axis=1).tolist()
    np.testing.assert_allclose(found.reciprocal, (1 / np.where(finite, finite, np.inf)).sum(axis=1))
