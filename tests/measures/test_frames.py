import math
import sys

import networkx as nx
import pytest

import nx_minorfree as mf
from tests.graphs import CLASSES, build, data_file

pd = pytest.importorskip("pandas")


def test_every_table_joins_onto_those_of_osmnx():
    ox = pytest.importorskip("osmnx")
    directed = ox.load_graphml(data_file("osmnx_piedmont.graphml"))
    for G in directed, ox.convert.to_undirected(directed):
        (nodes, edges), flows = ox.graph_to_gdfs(G), mf.betweenness(G, "length", radius=900)
        clinics = mf.nearest(G, list(G)[::40], "length", k=2, radius=500)
        balls = mf.ball_summary(G, [400.0, 0.5, math.inf], "length")
        for table in clinics, balls, mf.distance_summary(G, "length"):
            nodes = nodes.join(table.to_pandas())
        nodes, edges = (a.join(b) for a, b in zip((nodes, edges), flows.to_pandas(), strict=True))
        assert (nodes.index.name, edges.index.names) == ("osmid", ["u", "v", "key"])
        assert nodes["reached_400"].tolist() == balls.reached[0].tolist()
        assert nodes["total_0.5"].tolist() == balls.total[1].tolist()
        assert nodes["reached_inf"].tolist() == nodes["reached"].tolist()
        assert nodes["facility_2"].tolist() == clinics.facility[:, 1].tolist()
        assert nodes["distance_1"].tolist() == clinics.distance[:, 0].tolist()
        assert nodes["betweenness"].tolist() == flows.node_betweenness.tolist()
        assert edges["betweenness"].to_dict() == dict(
            zip(flows.edges, flows.edge_betweenness, strict=True)
        )


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("labels", [[], ["hub", 2**60 + 1, 0.5]])
def test_any_nodes_are_labels(cls, labels):
    G = build("grid", 9, cls=cls)
    nx.add_path(G, labels)
    table, (nodes, edges) = mf.ball_summary(G, 1).to_pandas(), mf.betweenness(G).to_pandas()
    assert list(table.columns) == ["reached", "distance_sum", "harmonic_sum", "total"]
    assert list(table.index) == list(nodes.index) == list(G)
    assert list(edges.index) == list(G.edges)
    assert [len(table) for table in mf.betweenness(cls()).to_pandas()] == [0, 0]


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    summary = mf.ball_summary(nx.path_graph(3), 1)
    with pytest.raises(ImportError, match="to_pandas needs pandas"):
        summary.to_pandas()
