"""A street network as OSMnx users handle it."""

import networkx as nx
import pytest

from nx_minorfree.backend.policy import loops
from nx_minorfree.graph.cache import snapshot_of
from nx_minorfree.measures.summary.computing import known_summary
from tests.backend.compare import assert_same
from tests.graphs import data_file


def workflow(**backend):
    ox = pytest.importorskip("osmnx")
    G = ox.load_graphml(data_file("osmnx_piedmont.graphml"))
    G = ox.truncate.largest_component(G, strongly=True)
    nodes = list(G)
    closeness = nx.closeness_centrality(G, distance="length", **backend)
    nx.set_node_attributes(G, closeness, "closeness")
    eccentricity = nx.eccentricity(G, weight="length", **backend)
    nx.set_node_attributes(G, eccentricity, "eccentricity")
    mean = nx.average_shortest_path_length(G, "length", **backend)
    exact = [
        nx.center(G, weight="length", **backend),
        nx.diameter(G, weight="length", **backend),
        nx.single_source_dijkstra_path_length(G, nodes[0], 800, "length", **backend),
        [nx.shortest_path_length(G, u, nodes[7], "length", **backend) for u in nodes],
    ]
    table = ox.graph_to_gdfs(G, edges=False)
    return G, exact, [mean, table["closeness"].to_dict(), table["eccentricity"].to_dict()]


@pytest.mark.filterwarnings("error:Note. conversions")
@pytest.mark.parametrize("priority", [[], ["minorfree"]], ids=["explicit", "automatic"])
def test_the_workflow_gives_networkx_results_and_builds_once(priority, monkeypatch, engine_runs):
    _, exact, close = workflow()
    monkeypatch.setattr(loops, "startup_seconds", lambda *modules: 0)
    with nx.config.backend_priority(algos=priority):
        G, *ours = workflow() if priority else workflow(backend="minorfree")
    assert_same(ours[0], exact)
    assert_same(ours[1], close, rel=1e-9)
    assert engine_runs == {"patterns": 2}  # incoming and outgoing
    assert known_summary(snapshot_of(G, "length")) is not None


def test_lengths_read_as_strings_name_the_remedy():
    G = nx.read_graphml(data_file("osmnx_piedmont.graphml"))
    with pytest.raises(TypeError, match=r"edge \(.*'length' is the string .*osmnx.load_graphml"):
        nx.closeness_centrality(G, distance="length", backend="minorfree")
