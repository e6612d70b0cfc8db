"""Graphs with an apex, whose neighbours must not each be carried to every piece."""

import random

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.lengths.radius import as_radius, holds_few
from nx_minorfree.measures import following
from nx_minorfree.measures.betweenness import apexes
from nx_minorfree.measures.driver import compute
from nx_minorfree.measures.measure import Request
from nx_minorfree.measures.summary.totals import Totals
from nx_minorfree.oracles.distance import oracle
from tests.graphs import WEIGHTS, build
from tests.measures.betweenness.checks import assert_close


def with_apexes(weights, cls=nx.Graph, leaves=500, seed=0):
    """A grid with three stars attached. Some leaves lead on, or join two apexes."""
    rng, G = random.Random(seed), cls(build("grid", 100))
    edges = [("apex 0", (0, 0)), ("apex 1", (9, 9)), ("apex 1", "apex 2"), ("apex 1", (5, 0))]
    for leaf in range(leaves):
        edges.append((f"apex {leaf % 3}", leaf))
        if rng.random() < 0.1:
            edges.append((leaf, rng.choice(["apex 0", (3, 3), -leaf - 1, leaf + 1])))
    G.add_edges_from(edges)
    G.add_edges_from((v, u) for u, v in edges if rng.random() < 0.9)
    draw = WEIGHTS[weights] or (lambda rng: 1)
    nx.set_edge_attributes(G, {edge: draw(rng) for edge in G.edges}, "w")
    return G


def counting(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or function(*given))
    return calls


def radii(G):
    distances = sorted(nx.single_source_dijkstra_path_length(G, "apex 1", weight="w").values())
    return [distances[len(distances) * tenths // 10] for tenths in (2, 6, 9)]


each_graph = pytest.mark.parametrize(
    ("weights", "cls"),
    [
        *((weights, nx.Graph) for weights in ("hops", "int", "float", "zeros")),
        *((weights, nx.DiGraph) for weights in ("ties", "large int", "tenths")),
    ],
)


@each_graph
def test_betweenness_within_a_radius(monkeypatch, weights, cls):
    G, met = with_apexes(weights, cls), counting(monkeypatch, apexes.Apexes, "meet")
    homes, jobs = np.random.default_rng(0).integers(0, 4, (2, len(G)))
    for radius, demand in zip(radii(G), [(None, None), (homes, jobs), (jobs, jobs)], strict=True):
        options = {"radius": radius, "source_weight": demand[0], "target_weight": demand[1]}
        expected = mf.betweenness(G, "w", method="search", **options)
        found = mf.betweenness(G, "w", method="patterns", r=8, threads=1, **options)
        assert_close(found.node_betweenness, expected.node_betweenness)
        assert_close(found.edge_betweenness, expected.edge_betweenness)
    assert met


@each_graph
@pytest.mark.parametrize("is_closed", [False, True])
def test_balls_and_totals(monkeypatch, weights, cls, is_closed):
    G, runs = with_apexes(weights, cls), counting(monkeypatch, following, "KnownSweep")
    monkeypatch.setattr(following, "_RUN", 2)
    for *_, data in list(G.edges("apex 2", data=True))[:: 5 if is_closed else 10**6][1:]:
        data["w"] = 10**13
    values, reach = np.random.default_rng(0).random(len(G)), [*radii(G), 10**14]
    for decay in None, "linear", 1 / (1 + reach[1]):
        options = {"values": values, "decay": decay}
        expected = mf.ball_summary(G, reach, "w", method="search", **options)
        found = mf.ball_summary(G, reach, "w", method="patterns", r=8, threads=1, **options)
        for name in "reached", "distance_sum", "harmonic_sum", "total":
            np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-9, 1e-12)
    metric = metric_of(G, "w")
    for measure in Totals(metric, -1, values), Totals(metric, 2, values):
        [found], _ = compute(measure, Request("patterns", 8))
        assert_close(found, compute(measure, Request("search"))[0][0])
    assert runs


def test_the_lanes_of_a_star_grow_linearly():
    def lanes(n):
        G = build("star", n, weights="int")
        return sum(mf.betweenness(G, "w", radius=21, r=50).report.patterns)

    assert lanes(8000) < 24 * lanes(500)


def test_a_few_searches_that_scan_a_apex_are_not_overlooked():
    G = nx.star_graph(10**5)
    nx.set_edge_attributes(
        G, {(0, leaf): 9 if leaf % 1000 else 1 for leaf in range(1, len(G))}, "w"
    )
    assert not holds_few(metric_of(G, "w"), as_radius(1), 10)
    assert holds_few(metric_of(G, "w"), as_radius(0.5), 10)


@each_graph
def test_paths_through_apexes(monkeypatch, weights, cls):
    G, rng = with_apexes(weights, cls), random.Random(0)
    monkeypatch.delattr(oracle, "follow_index")
    index = mf.DistanceOracle(G, "w", method="labels")
    sources, targets = (rng.choices(list(G), k=3000) for _ in range(2))
    found = zip(index.paths(sources, targets), sources, targets, strict=True)
    for path, source, target in (item for item in found if item[0]):
        assert (path[0], path[-1], len(set(path))) == (source, target, len(path))
        assert nx.path_weight(G, path, "w") == pytest.approx(index.distance(source, target))
