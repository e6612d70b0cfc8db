"""The engine in little memory: levels are skipped, and sweeps go in batches or on fewer threads."""

import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from asv_benchmarks.memory import traced
from nx_minorfree.measures import descent, driver, footprint
from nx_minorfree.measures.betweenness import flows
from nx_minorfree.patterns import boundary
from tests.graphs import build

config = nx.config.backends.minorfree
CALLS = {
    "summary": lambda G, **how: mf.distance_summary(G, "w", **how),
    "balls": lambda G, **how: mf.ball_summary(G, [40, 150], "w", **how),
    "betweenness": lambda G, **how: mf.betweenness(G, "w", **how),
    "betweenness within a radius": lambda G, **how: mf.betweenness(G, "w", radius=150, **how),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
each_class = pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])


def assert_alike(ours, theirs):
    arrays = [name for name, value in vars(theirs).items() if isinstance(value, np.ndarray)]
    assert arrays
    for name in arrays:
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-9)


def allow(monkeypatch, change):
    """Change the allowance of each first attempt. Returns what then happens."""
    allot, seen = footprint.Needs.allot, Counter()

    def scarce(needs, workers, *, surely):
        seen["second attempts"] += surely
        allowance = allot(needs, workers, surely=surely)
        return allowance if surely else change(allowance, needs)

    def noting(self, *arguments):
        seen["no room"] += 1

    monkeypatch.setattr(footprint.Needs, "allot", scarce)
    monkeypatch.setattr(descent.NoRoomError, "__init__", noting)
    return seen


@each_call
@each_class
@pytest.mark.parametrize("short_of", ["rows", "arrays"])
def test_a_level_without_room_is_skipped(monkeypatch, call, cls, short_of):
    G = build("delaunay", 5000, cls=cls, weights="int", one_way=0.05)
    expected = call(G, method="search")

    def change(allowance, needs):
        return allowance._replace(**{short_of: getattr(needs, short_of) * 3 // 5})

    seen = allow(monkeypatch, change)
    assert_alike(found := call(G, r=30, threads=1), expected)
    assert found.report.method == "patterns"
    assert seen["no room"] > 0 == seen["second attempts"]


@each_call
def test_a_lowest_piece_without_room_makes_a_second_attempt(monkeypatch, call):
    G = build("grid", 900, weights="int")
    expected = call(G, method="search")
    seen = allow(monkeypatch, lambda allowance, needs: allowance._replace(rows=needs.rows // 200))
    assert_alike(found := call(G, r=30), expected)
    assert (found.report.method, seen["second attempts"]) == ("patterns", 1)


@each_class
@pytest.mark.parametrize("weights", ["ties", "float"])
@pytest.mark.parametrize("radius", [None, 40])
def test_betweenness_sweeps_in_batches(monkeypatch, cls, weights, radius):
    G, counts = build("delaunay", 1500, cls=cls, weights=weights), []
    batches_of = flows.batches_of

    def small(sources, tree, size):
        batches = list(batches_of(sources, tree, min(size, int(tree.depth.max()) + 20)))
        counts.append(len(batches))
        return batches

    monkeypatch.setattr(flows, "batches_of", small)
    how = {"radius": radius, "source_weight": np.arange(len(G)) % 3}
    assert_alike(
        mf.betweenness(G, "w", r=60, **how), mf.betweenness(G, "w", method="search", **how)
    )
    assert max(counts) > 2


@each_call
@each_class
def test_the_peak_stays_within_the_least_limit_that_the_engine_takes(call, cls):
    G, limit = build("grid", 10_000, cls=cls, weights="large int", one_way=0.05), 4e6
    expected = call(G, method="patterns")
    while True:
        fresh, limit = mf.prepare(G.copy(), "w"), 1.15 * limit
        try:
            with config(memory_limit=limit, threads=2):
                found, peak = traced(call, fresh, method="patterns")
            break
        except mf.MemoryLimitError:
            assert limit < 1e8
    assert limit / 4 < peak <= limit
    assert_alike(found, expected)


@each_class
def test_a_forgetful_hash_table_loses_only_merges(monkeypatch, cls):
    G = build("grid", 3000, cls=cls, weights="ties")
    expected = mf.distance_summary(G, "w", r=100)
    monkeypatch.setattr(boundary, "_CACHED_SLOTS", 4)
    assert_alike(found := mf.distance_summary(G.copy(), "w", r=100), expected)
    assert sum(found.report.patterns) > 1.05 * sum(expected.report.patterns)


@pytest.mark.parametrize("call", [mf.distance_summary, mf.betweenness])
def test_a_long_fallback_is_announced_before_it_starts(call):
    ends = np.arange(300_000)
    G = mf.from_edges(ends[:-1], ends[1:], np.full(len(ends) - 1, 2), directed=False)
    message = r"300,000 nodes, which takes about .* (min|h) instead .* raise .*memory_limit"
    with config(memory_limit=1.2e8, threads=2), warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(RuntimeWarning, match=message):
            call(G, "weight")


@pytest.mark.filterwarnings("error")
def test_a_search_that_is_short_or_asked_for_is_not_announced(monkeypatch):
    G = nx.random_regular_graph(8, 2000, seed=0)
    assert mf.betweenness(G).report.method == "search"
    monkeypatch.setattr(driver, "_LONG", 0)
    mf.betweenness(G.copy(), method="search")
    monkeypatch.setattr(driver, "_FAR_LONGER", 0)
    with pytest.raises(RuntimeWarning, match="no small separators"):
        mf.betweenness(G.copy())


@pytest.mark.parametrize(
    "call", [nx.closeness_centrality, nx.betweenness_centrality, nx.edge_betweenness_centrality]
)
@pytest.mark.filterwarnings("error")
def test_a_dispatched_call_announces_a_fallback_for_its_weights(monkeypatch, call):
    G = build("grid", 2000)
    powers = np.random.default_rng(0).uniform(-30, 30, G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, (10**powers).tolist(), strict=True)), "w")
    monkeypatch.setattr(driver, "_LONG", 0)
    monkeypatch.setattr(driver, "_FAR_LONGER", 0)
    weight = "distance" if call is nx.closeness_centrality else "weight"
    with pytest.raises(RuntimeWarning, match="too many magnitudes"):
        call(G, **{weight: "w"}, backend="minorfree")
