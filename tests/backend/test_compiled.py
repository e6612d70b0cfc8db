"""Choosing among tiers by what is compiled. A made-up disk stands for the real one."""

import functools
import itertools
import random
import subprocess
import sys

import networkx as nx
import pytest

import nx_minorfree as mf
from asv_benchmarks import datasets
from nx_minorfree.backend import single_search
from nx_minorfree.backend.policy import costs, loops, work
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.measures import plan
from nx_minorfree.measures.betweenness.traffic import BETWEENNESS
from nx_minorfree.measures.choosing import cheapest_tier
from nx_minorfree.measures.summary.totals import Totals
from nx_minorfree.oracles import adaptive
from nx_minorfree.runtime.break_even import Account
from nx_minorfree.runtime.jit import compiled, steps
from nx_minorfree.runtime.jit.cache_files import PACKAGE
from nx_minorfree.runtime.jit.steps import COMPILED_READING
from nx_minorfree.search import plain
from nx_minorfree.search.single_source import search_step
from tests.backend.compare import check
from tests.graphs import build
from tests.test_environments import launch, output

OURS = {"backend": "minorfree"}


class Install:
    """The steps on its disk, and its accounts, outlast each process."""

    def __init__(self, patch, folder):
        self._patch, self.disk = patch, set()
        patch.setattr(compiled, "_is_eager", False)
        patch.setattr(compiled, "is_stored", self.disk.__contains__)
        patch.setattr(compiled, "account_file", folder.joinpath)
        self.restart()

    def restart(self):
        self._patch.setattr(compiled, "ready", set())
        self._patch.setattr(costs, "_loading", Account(costs.PAYBACK))
        compiled.stored_account.cache_clear()

    def add(self, *some):
        self.disk.update(step.name for step in some)

    def add_engine(self, lanes):
        self.add(steps.TREE, steps.MOMENTS.on(lanes, None))
        for step in steps.SHORTCUTS, steps.PATTERNS, steps.FOLD, steps.FOLD_BOTH_WAYS, steps.FLOWS:
            self.add(step.on(lanes))


@pytest.fixture
def install(monkeypatch, tmp_path):
    with nx.config.backends.minorfree(threads=2):
        yield Install(monkeypatch, tmp_path)
    compiled.stored_account.cache_clear()


@pytest.fixture
def lanes_run(monkeypatch):
    """The type of lane of each run of the engine."""
    runs, levels = [], plan._levels

    def spy(*arguments):
        found = levels(*arguments)
        runs.append(found.shortcuts.up.length.dtype.name)
        return found

    monkeypatch.setattr(plan, "_levels", spy)
    return runs


@functools.cache
def town(side=46):
    return datasets.town(side)


@pytest.mark.parametrize("tiers", [steps.SUMS, steps.BETWEENNESS])
def test_a_town_is_accepted_on_a_fresh_install(install, tiers):
    assert loops.weigh_loop(town(), work.Loop("length", tiers=tiers)) is True
    assert not compiled.ready


def test_declined_calls_are_remembered_by_the_next_process(install):
    verdicts = []
    for _ in range(8):
        install.restart()
        verdicts.append(loops.weigh_loop(town(21), work.Loop("length", tiers=steps.BETWEENNESS)))
    assert verdicts[0] is not True
    assert verdicts[-1] is True


@pytest.mark.parametrize("measure", [plan.SUMS, Totals(-1), BETWEENNESS])
def test_a_town_is_searched_until_that_has_cost_the_engines_price(install, measure):
    metric = metric_of(town(), "length")
    seconds, step = measure.searching(metric, metric.n)
    price = compiled.price(measure.engine_steps(metric, "int32"))
    for runs in itertools.count():
        install.restart()
        if cheapest_tier(metric, measure, metric.n)[0] == "auto":
            break
        install.add(step)
        assert runs * seconds / 2 < 1.25 * price
    assert runs * seconds / 2 > 0.8 * price


def test_a_large_graph_gets_the_engine_at_once(install):
    metric = metric_of(town(160), "length")
    method, measure = cheapest_tier(metric, plan.SUMS, metric.n)
    assert (method, measure.lanes) == ("auto", "int32")


def test_our_own_functions_ignore_the_cache(install, lanes_run):
    G = build("grid", 400, weights="int")
    check("closeness_centrality", G, distance="w")
    check("betweenness_centrality", G, weight="w", rel=1e-9)
    assert lanes_run == []
    install.add_engine("int64")
    assert mf.distance_summary(G, "w").report.method == "patterns"
    assert mf.betweenness(G, "w").report.method == "patterns"
    assert lanes_run == ["int16", "int32"]


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("closed", [False, True])
def test_wider_lanes_that_are_ready_give_the_same_answers(install, lanes_run, cls, closed):
    install.add_engine("int64")
    G = build("grid", 320, cls=cls, weights="ties")
    for *_, data in list(G.edges(data=True))[:: 9 if closed else 10**6]:
        data["w"] = 10**9
    check("closeness_centrality", G, distance="w")
    check("harmonic_centrality", G, distance="w", rel=1e-9)
    check("edge_betweenness_centrality", G, weight="w", rel=1e-9)
    assert lanes_run == ["int64"] * 3


def test_narrower_lanes_are_the_next_tier(install):
    install.add_engine("int64")
    metric = metric_of(town(160), "length")
    lanes = [cheapest_tier(metric, plan.SUMS, metric.n)[1].lanes for _ in range(200)]
    assert lanes == sorted(lanes, reverse=True)
    assert (lanes[10], lanes[-1]) == ("int64", "int32")


def test_the_search_for_floats_serves_the_integers_that_it_can_add(install):
    install.add(floats := steps.SEARCH.on("float64"))
    for weights, step in ("large int", floats), ("huge int", steps.SEARCH.on("int64")):
        G = build("grid", 100, weights=weights)
        assert search_step(metric_of(G, "w")) == step
        check("closeness_centrality", G, distance="w")
        check("single_source_dijkstra", G, (0, 0), None, 3 * 10**6, "w", prepared=["w"])


def test_single_searches_are_plain_until_they_have_cost_their_kernel(install, monkeypatch):
    monkeypatch.setattr(single_search, "perf_counter", itertools.count(0, 0.2).__next__)
    runs, theirs = [], plain.two_way_path
    monkeypatch.setattr(plain, "two_way_path", lambda *call: runs.append(1) or theirs(*call))
    for _ in range(20):
        install.restart()
        check("shortest_path", build("grid", 25, weights="int"), (0, 0), (4, 4), "w")
    assert len(runs) == pytest.approx(steps.REPLAY.seconds / 0.2, abs=1)


def test_a_large_graph_is_not_read_before_that_is_worth_compiling(install):
    G = nx.path_graph(COMPILED_READING)
    check("single_source_shortest_path_length", G, 0, 2)
    assert not G._minorfree.metrics
    install.add(steps.READING)
    check("single_source_shortest_path_length", G, 0, 2)
    assert G._minorfree.metrics


def test_labels_wait_until_searches_have_paid_for_compiling_them(install, monkeypatch):
    def searches_before_labels():
        metric = metric_of(build("grid", 400, weights="int"), "w")
        for count in itertools.count():
            if adaptive.has_distance_index(metric):
                return count
            adaptive.charge_search(metric, 10**4)

    needed = [steps.TREE, *(step.on("int16") for step in (steps.SHORTCUTS, steps.LABELS))]
    needed.append(steps.CORRIDOR.on("int16", "int64"))
    each = 10**4 * adaptive.rates.PER_WEIGHTED_ARC * 4.8
    assert searches_before_labels() * each == pytest.approx(compiled.price(needed), rel=0.05)
    install.add(*needed)
    assert searches_before_labels() < 20


def test_each_step_that_is_asked_for_is_completed_by_a_kernel(monkeypatch):
    """Else it would never count as compiled."""
    asked, rng = set(), random.Random(0)
    monkeypatch.setattr(compiled, "is_ready", lambda step: asked.add(step.name) or True)
    for weights, cls in itertools.product(["hops", "int", "float"], [nx.Graph, nx.DiGraph]):
        G, weight = build("grid", 1600, cls=cls, weights=weights, one_way=0), "w"
        weight = None if weights == "hops" else weight
        metric = metric_of(G, weight)
        for measure in plan.SUMS, Totals(-1), BETWEENNESS:
            lanes = measure.encoding(metric).length.dtype.name
            expected = [
                *measure.engine_steps(metric, lanes),
                measure.searching(metric, 1600)[1],
            ]
            asked_before = set(asked)
            nx.closeness_centrality(G, distance=weight, **OURS)
            nx.harmonic_centrality(G, distance=weight, **OURS)
            nx.betweenness_centrality(G, weight=weight, **OURS)
            mf.distance_summary(G, weight, method="search")
            mf.betweenness(G, weight, method="search")
            asked.intersection_update(asked_before)  # the choice also prices other lanes
            assert {step.name for step in expected} <= compiled.ready
        for _ in range(2000):
            ends = rng.sample(metric.nodes, 2)
            nx.shortest_path(G, *ends, weight, **OURS)
            nx.shortest_path_length(G, *ends, weight, **OURS)
            nx.has_path(G, *ends, **OURS)
        nx.single_source_bellman_ford_path_length(G, ends[0], weight, **OURS)
    assert {"labels_int16", "corridor_int64_float64", "replay_hops", "reachability"} <= asked
    assert asked <= compiled.ready


def test_a_fresh_install_compiles_one_search_for_floats_and_integers(copy):
    code = """import networkx as nx
G = nx.grid_2d_graph(45, 45)
for weight in 2.5, 2:
    nx.set_edge_attributes(G, weight, "w")
    print(round(weight / nx.closeness_centrality(G, distance="w")[0, 0] / weight**2, 3))"""
    lines = output(launch(code, copy, NETWORKX_BACKEND_PRIORITY="minorfree")).split()
    assert lines == ["44.022"] * 2
    assert [path.name.split("-")[3] for path in copy.rglob("*.dijkstra-*")] == ["search_float64"]
    assert not list(copy.rglob("*.division.*.nbc"))
    assert float(next(copy.rglob("sums-*.seconds")).read_text()) > 0


def test_the_next_process_knows_what_is_compiled_without_an_array_library():
    nx.descendants(nx.path_graph(2), 0, **OURS)
    code = """import sys, networkx as nx
from nx_minorfree.runtime.jit import compiled
from nx_minorfree.runtime.jit import steps
assert compiled.price([steps.SEARCH.on("hops"), steps.SEARCH.on("nothing")]) == steps.SEARCH.seconds
assert not {"numpy", "numba"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], cwd=PACKAGE.parent, check=True)
