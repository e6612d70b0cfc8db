"""Pickles that release 0.1.0 wrote, when many of the classes lived in other modules.

The fixture maps each public class's name to the compressed pickle of one instance. They describe
`network()`, from which the decremental structure had lost the edge (3, 0) and the node 11.
"""

import pickle
import subprocess
import sys
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf

FIXTURE = Path(__file__).parent / "fixtures" / "v1-pickles.pickle"
PICKLES = {name: zlib.decompress(data) for name, data in pickle.loads(FIXTURE.read_bytes()).items()}


def network():
    G = nx.DiGraph()
    G.add_weighted_edges_from([(v, v + 1, 1 + v % 3) for v in range(11)] + [(3, 0, 2), (9, 5, 5)])
    return G


def released(name):
    return pickle.loads(PICKLES[name])


@pytest.mark.parametrize("name", PICKLES)
def test_each_loads_as_its_public_class_and_pickles_again(name):
    old = released(name)
    assert type(old) is getattr(mf, name)
    assert repr(pickle.loads(pickle.dumps(old))) == repr(old)


def test_they_load_in_a_process_that_has_imported_nothing():
    script = """
import pickle, sys, zlib
with open(sys.argv[1], "rb") as file:
    pickles = pickle.load(file)
for name, data in pickles.items():
    assert type(pickle.loads(zlib.decompress(data))).__name__ == name
"""
    subprocess.run([sys.executable, "-c", script, FIXTURE], check=True, cwd=FIXTURE.parents[2])


def test_the_static_oracles_answer():
    G = network()
    nodes, exact = list(G), nx.floyd_warshall_numpy(G)
    distance = released("DistanceOracle")
    assert (distance.matrix(nodes, nodes) == exact).all()
    assert distance.path(2, 1) == [2, 3, 0, 1]
    estimates = released("ApproximateDistanceOracle").matrix(nodes, nodes)
    assert ((exact <= estimates) & (estimates <= 1.1 * exact)).all()
    bottlenecks = released("BottleneckOracle").distances([0, 0, 9, 4], [2, 11, 6, 0])
    assert bottlenecks.tolist() == [2, 3, 5, np.inf]
    reachability = released("ReachabilityOracle")
    assert all(reachability.descendants(u) == nx.descendants(G, u) for u in G)


def test_the_decremental_structure_goes_on_from_where_it_was():
    G, structure = network(), released("DecrementalReachability")
    G.remove_edge(3, 0)
    G.remove_node(11)
    assert structure.has_paths([0, 3] * 20, [10, 0] * 20).tolist() == [True, False] * 20
    structure.remove_node(1)
    G.remove_node(1)
    for edge in list(G.edges)[::-1]:
        structure.remove_edge(*edge)
        G.remove_edge(*edge)
        assert all(structure.descendants(u) == nx.descendants(G, u) for u in G)


def test_the_prepared_graph_and_its_summary_are_whole():
    G, prepared, summary = network(), released("PreparedGraph"), released("DistanceSummary")
    assert nx.utils.graphs_equal(prepared.to_networkx(), G)
    assert 11 in prepared
    sums = [sum(nx.single_source_dijkstra_path_length(G, u).values()) for u in G]
    assert summary.distance_sum.tolist() == sums
    assert mf.distance_summary(prepared, "weight", method="search").distance_sum.tolist() == sums


def test_reports_and_errors_keep_what_they_said():
    assert released("SummaryReport").method == "search"
    assert released("OracleReport") == released("DistanceOracle").report
    explanation = released("Explanation")
    assert "12 nodes, 13 arcs" in repr(explanation)
    assert explanation.predictions["ReachabilityOracle"].nbytes > 0
    for name in "MemoryLimitError", "OracleFileError", "UnsupportedWeightError":
        assert str(released(name)) == "the reason; the remedy"
