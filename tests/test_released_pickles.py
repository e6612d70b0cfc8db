"""Pickles that the two releases wrote, when many of the classes lived in other modules.

A fixture maps each public class's name to the compressed pickle of one instance. They describe
`network()`, from which the decremental structure had lost the edge (3, 0) and the node 11. The
second release's also has variants, named after a comma.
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

FIXTURES = [Path(__file__).parent / "fixtures" / f"v{number}-pickles.pickle" for number in (1, 2)]


def network(cls=nx.DiGraph):
    G = cls()
    G.add_weighted_edges_from([(v, v + 1, 1 + v % 3) for v in range(11)] + [(3, 0, 2), (9, 5, 5)])
    return G


class Release:
    def __init__(self, path):
        self.path, self.pickles = path, pickle.loads(path.read_bytes())

    def __call__(self, name):
        return pickle.loads(zlib.decompress(self.pickles[name]))


@pytest.fixture(params=FIXTURES, ids=["first", "second"])
def released(request):
    return Release(request.param)


def test_each_loads_as_its_public_class_and_pickles_again(released):
    for name in released.pickles:
        old = released(name)
        assert type(old) is getattr(mf, name.partition(",")[0])
        assert repr(pickle.loads(pickle.dumps(old))) == repr(old)


def test_they_load_in_a_process_that_has_imported_nothing(released):
    script = """
import pickle, sys, zlib
with open(sys.argv[1], "rb") as file:
    pickles = pickle.load(file)
for name, data in pickles.items():
    assert type(pickle.loads(zlib.decompress(data))).__name__ == name.partition(",")[0]
"""
    subprocess.run(
        [sys.executable, "-c", script, released.path], check=True, cwd=Path(__file__).parents[1]
    )


def test_the_static_oracles_answer(released):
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


def test_the_decremental_structure_goes_on_from_where_it_was(released):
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


def test_the_prepared_graph_and_its_summary_are_whole(released):
    G, prepared, summary = network(), released("PreparedGraph"), released("DistanceSummary")
    assert nx.utils.graphs_equal(prepared.to_networkx(), G)
    assert 11 in prepared
    sums = [sum(nx.single_source_dijkstra_path_length(G, u).values()) for u in G]
    assert summary.distance_sum.tolist() == sums
    assert mf.distance_summary(prepared, "weight", method="search").distance_sum.tolist() == sums


def test_reports_and_errors_keep_what_they_said(released):
    assert released("SummaryReport").method == "search"
    assert released("OracleReport") == released("DistanceOracle").report
    explanation = released("Explanation")
    assert "12 nodes, 13 arcs" in repr(explanation)
    assert explanation.predictions["ReachabilityOracle"].nbytes > 0
    for name in "MemoryLimitError", "OracleFileError", "UnsupportedWeightError":
        assert str(released(name)) == "the reason; the remedy"


def test_what_the_second_release_added():
    released, G, M = Release(FIXTURES[1]), network(), network(nx.MultiGraph)
    M.add_edge(0, 1, weight=0.5)
    for old, new in [
        (released("BallSummary"), mf.ball_summary(G, [2, 5], "weight")),
        (released("NearestFacilities"), mf.nearest(G, [4, 9], "weight")),
    ]:
        assert old.to_pandas().equals(new.to_pandas())
    prepared = released("PreparedGraph, of a multigraph")
    for result in (
        released("BetweennessResult, of a multigraph"),
        mf.betweenness(prepared, "weight"),
    ):
        assert result.to_pandas()[1].equals(mf.betweenness(M, "weight").to_pandas()[1])
    assert nx.shortest_path(released("PreparedGraph"), None, 5, "weight")[7] == [7, 8, 9, 5]
    assert released("DistanceOracle, with a closed road").distance(5, 8) == 10**15 + 5
