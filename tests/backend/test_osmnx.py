"""A street network as OSMnx users handle it."""

import functools
import multiprocessing
import os
from collections import Counter

import networkx as nx
import pytest

from asv_benchmarks import datasets
from asv_benchmarks.dispatch import random_pairs
from asv_benchmarks.targets import unseen
from nx_minorfree.backend.policy import searches
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles import routing
from tests.backend.compare import assert_same, kept_report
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
def test_the_workflow_gives_networkx_results_and_builds_once(priority, started, engine_runs):
    _, exact, close = workflow()
    with nx.config.backend_priority(algos=priority):
        G, *ours = workflow() if priority else workflow(backend="minorfree")
    assert_same(ours[0], exact)
    assert_same(ours[1], close, rel=1e-9)
    assert engine_runs == {"patterns": 2}  # incoming and outgoing
    assert kept_report(metric_of(G, "length")) is not None


def test_lengths_read_as_strings_name_the_remedy():
    G = nx.read_graphml(data_file("osmnx_piedmont.graphml"))
    with pytest.raises(TypeError, match=r"edge \(.*'length' is the string .*osmnx.load_graphml"):
        nx.closeness_centrality(G, distance="length", backend="minorfree")


@functools.cache
def trips(place):
    """A graph, origins, destinations, and the routes that OSMnx finds without the backend."""
    ox = pytest.importorskip("osmnx")
    if place == "piedmont":
        G, count = ox.load_graphml(data_file("osmnx_piedmont.graphml")), 3000
    else:
        G, count = datasets.town(100), 320
        G.add_node(0, x=0.0, y=0.0)
    origins, destinations = zip(*random_pairs(G, count), strict=True)
    if place == "town":
        destinations = (*destinations[:-1], 0)  # which no street leads to
    with nx.config.backend_priority(algos=[]):
        return G, origins, destinations, ox.shortest_path(G, origins, destinations)


@pytest.fixture
def answers(automatic, monkeypatch, tmp_path):
    """Gives a function that counts the compiled routes by process, forked workers included."""
    log, route = tmp_path / "answers", routing.two_way_route
    nx.shortest_path(datasets.town(4), 10**9, 10**9 + 1, "length", backend="minorfree")

    def logged(*args):
        path = route(*args)
        if path is not None:
            with log.open("a") as file:
                file.write(f"{os.getpid()}\n")
        return path

    log.touch()
    monkeypatch.setattr(routing, "two_way_route", logged)
    # However fast the machine is, it must find Piedmont's short routes worth taking.
    monkeypatch.setattr(searches, "_WORTHWHILE", 0)
    return lambda: Counter(map(int, log.read_text().split()))


@pytest.mark.parametrize("place", ["piedmont", "town"])
def test_routes_in_one_process(place, answers):
    G, origins, destinations, expected = trips(place)
    ox, G = pytest.importorskip("osmnx"), unseen(G)
    assert None in expected
    assert ox.shortest_path(G, origins, destinations, cpus=1) == expected
    assert answers().keys() == {os.getpid()}
    assert (before := answers().total()) > len(origins) / 2

    assert ox.shortest_path(G, origins[0], destinations[0]) == expected[0]
    assert answers().total() == before + 1  # OSMnx's check of the edges discards nothing


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.parametrize("place", ["piedmont", "town"])
def test_routes_in_several_processes(place, answers, monkeypatch):
    """Each chunk of pairs brings a new copy of the graph, and has to pay for reading it."""
    G, origins, destinations, expected = trips(place)
    ox, forking = pytest.importorskip("osmnx"), multiprocessing.get_context("fork")
    monkeypatch.setattr(multiprocessing, "get_context", lambda: forking)
    monkeypatch.setattr(multiprocessing, "cpu_count", lambda: 2)
    assert ox.shortest_path(unseen(G), origins, destinations, cpus=2) == expected
    assert os.getpid() not in answers()
    assert answers().total() > len(origins) / 4
