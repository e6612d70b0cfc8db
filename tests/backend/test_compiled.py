"""Choosing among tiers by what is compiled. A made-up disk stands for the real one."""

import functools
import itertools
import math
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
from nx_minorfree.measures.betweenness.traffic import Betweenness
from nx_minorfree.measures.choosing import cheapest_lanes
from nx_minorfree.measures.driver import compute
from nx_minorfree.measures.measure import Request
from nx_minorfree.measures.summary.computing import Summary
from nx_minorfree.measures.summary.totals import Totals
from nx_minorfree.oracles import adaptive
from nx_minorfree.runtime.break_even import Account
from nx_minorfree.runtime.jit import compiled, steps
from nx_minorfree.runtime.jit.cache_files import PACKAGE
from nx_minorfree.runtime.jit.steps import COMPILED_READING
from nx_minorfree.search import plain
from nx_minorfree.search.single_source import search_step
from tests.backend.compare import check
from tests.backend.forcing import has_distance_index
from tests.graphs import build
from tests.test_environments import START, launch, output

OURS = {"backend": "minorfree"}
MEASURES = [Summary, functools.partial(Totals, power=-1), Betweenness]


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
        self._patch.setattr(costs, "_loading", Account())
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


@pytest.mark.parametrize("kind", MEASURES)
def test_a_town_is_searched_until_that_has_cost_the_engines_price(install, kind):
    measure = kind(metric_of(town(), "length"))
    seconds, step = measure.search_cost(measure.sources)
    price = compiled.price(measure.engine_steps("int32"))
    for runs in itertools.count():
        install.restart()
        if cheapest_lanes(measure, measure.sources):
            break
        install.add(step)
        assert runs * seconds / 2 < 1.25 * price
    assert runs * seconds / 2 > 0.8 * price


def test_a_large_graph_gets_the_engine_at_once(install):
    metric = metric_of(town(160), "length")
    assert cheapest_lanes(Summary(metric), metric.n) == "int32"


def test_only_a_run_of_the_engine_uses_up_the_account(install):
    account = compiled.stored_account("sums")
    account.add(100)
    check("wiener_index", build("small world", 1000, weights="int"), "w")
    assert account.lost == 100
    check("wiener_index", build("grid", 400, weights="int"), "w")
    assert account.lost == 0


def test_a_few_sources_of_a_small_graph_need_no_separators(install):
    G = build("grid", 225, weights="float")
    check("eccentricity", G, list(G)[:40], weight="w", rel=1e-9)
    assert metric_of(G, "w").topology.memo.peek(("tree", 24)) is None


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
    lanes = [cheapest_lanes(Summary(metric), metric.n) for _ in range(200)]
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


@pytest.mark.parametrize("n", [5, COMPILED_READING])
@pytest.mark.parametrize("bad", [math.nan, "7", -1.0, None])
def test_a_bad_weight_out_of_reach_is_refused_whatever_is_compiled(install, n, bad):
    G = nx.path_graph(n, nx.DiGraph)
    G[0][1]["w"] = bad
    function = nx.bellman_ford_path_length if bad is None else nx.dijkstra_path_length
    with pytest.raises((TypeError, ValueError, NotImplementedError)):
        function(G, 2, 3, "w", **OURS)


def test_one_search_of_a_large_graph_compiles_nothing_to_read_it(install):
    check("single_source_shortest_path_length", nx.path_graph(COMPILED_READING), 0, 2)
    assert steps.READING.name not in compiled.ready


def test_labels_wait_until_searches_have_paid_for_compiling_them(install, monkeypatch):
    def searches_before_labels():
        metric = metric_of(build("grid", 400, weights="int"), "w")
        for count in itertools.count():
            if has_distance_index(metric):
                return count
            adaptive.charge_search(metric, 10**4)

    needed = [steps.TREE, *(step.on("int16") for step in (steps.SHORTCUTS, steps.LABELS))]
    needed.append(steps.CORRIDOR.on("int16", "int64"))
    each = 10**4 * adaptive.rates.PER_WEIGHTED_ARC * 4.8
    assert searches_before_labels() * each == pytest.approx(compiled.price(needed), rel=0.05)
    install.add(*needed)
    assert searches_before_labels() < 20


def test_each_step_that_is_asked_for_is_completed_by_a_kernel():
    """Else it would never count as compiled. In a new process, no earlier test vouches for one."""
    code = "from tests.backend.test_compiled import compare_steps; compare_steps()"
    subprocess.run([sys.executable, "-c", code], cwd=PACKAGE.parent, check=True)


def compare_steps():
    asked, rng = set(), random.Random(0)
    compiled.is_ready = lambda step: asked.add(step.name) or True
    for weights, cls in itertools.product(["hops", "int", "float"], [nx.Graph, nx.DiGraph]):
        G = build("grid", 1600, cls=cls, weights=weights, one_way=0)
        metric = metric_of(G, weight := None if weights == "hops" else "w")
        for measure in (kind(metric) for kind in MEASURES):
            needed = measure.engine_steps(measure.encoding.length.dtype.name)
            asked.update(step.name for step in [*needed, measure.search_cost(metric.n)[1]])
            for method in "patterns", "search":
                compute(measure, Request(method))
        for _ in range(2000):
            ends = rng.sample(metric.nodes, 2)
            nx.shortest_path(G, *ends, weight, **OURS)
            nx.shortest_path_length(G, *ends, weight, **OURS)
            nx.has_path(G, *ends, **OURS)
        nx.single_source_bellman_ford_path_length(G, ends[0], weight, **OURS)
    assert {"labels_int16", "corridor_int64_float64", "replay_hops", "reachability"} <= asked
    assert asked <= compiled.ready, asked - compiled.ready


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


def test_the_next_process_knows_what_is_compiled_without_an_array_library(copy):
    ask = """import sys, networkx as nx
from nx_minorfree.runtime.jit import compiled, steps
print(compiled.is_ready(steps.SEARCH.on("hops")), {"numpy", "numba"} & set(sys.modules))"""
    assert output(launch(ask, copy)) == "False set()"
    output(launch(START + "nx.descendants(mf.prepare(nx.path_graph(2)), 0)", copy))
    assert output(launch(ask, copy)) == "True set()"
