"""What automatic dispatch believes to be compiled."""

import random
import subprocess
import sys
from functools import partial
from itertools import product

import networkx as nx
import pytest

from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.backend.policy import compiled, costs, loops, work
from nx_minorfree.backend.policy.compiled import COMPILE_SECONDS, is_compiled
from nx_minorfree.backend.policy.widths import guess_widths
from nx_minorfree.graph.cache import snapshot_of
from nx_minorfree.graph.encoding import encode
from nx_minorfree.precompile.graphs import LANES, grid, streets
from nx_minorfree.runtime.cache_files import PACKAGE, running, stored
from nx_minorfree.runtime.crossovers import COMPILED_READING


def weighted(weigh, side=20):
    rng, G = random.Random(0), grid(side)
    nx.set_edge_attributes(G, {edge: weigh(rng) for edge in G.edges}, "w")
    return G


def startup(G, weight, *modules):
    return costs.startup_seconds(G, modules, partial(guess_widths, G, weight))


@pytest.fixture(params=["process", "disk"])
def only(request, monkeypatch):
    """Lets the policy see the real kernels of just one place."""
    if request.param == "process":
        monkeypatch.setattr(compiled, "_stored", lambda module: ())
    else:
        monkeypatch.setattr(compiled, "_stored", stored)
        monkeypatch.setattr(compiled, "running", {})


@pytest.fixture(params=["process", "disk"])
def warmed(request, monkeypatch):
    """A made-up record of one place's kernels. The other has none."""
    record, on_disk = {}, request.param == "disk"
    monkeypatch.setattr(compiled, "running", {} if on_disk else record)
    monkeypatch.setattr(compiled, "_stored", lambda name: record.get(name, ()) if on_disk else ())
    monkeypatch.setattr(costs, "running", {"something": ()})
    return lambda module, *version: record.update({f"nx_minorfree.{module}": {version}})


@pytest.mark.parametrize("module", COMPILE_SECONDS)
def test_each_kind_of_work_names_a_module_with_kernels(module):
    source = PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
    assert "kernel\ndef " in source.read_text(encoding="utf-8")


@pytest.mark.parametrize("lanes", LANES)
def test_the_guess_includes_the_true_lanes(lanes):
    for G, weight in streets(lanes):
        assert lanes in guess_widths(G, weight).encoded


@pytest.mark.parametrize("largest", [20, 3000, 10**9])
@pytest.mark.parametrize("unit", [1, 0.001, 2**0.5])
def test_the_guess_is_exact_for_a_small_connected_graph(largest, unit):
    G = weighted(lambda rng: rng.randint(1, largest) * unit)
    assert guess_widths(G, "w").encoded == (encode(snapshot_of(G, "w")).length.dtype.name,)


@pytest.mark.parametrize("value", ["text", None, float("nan"), float("inf"), 10**400, 1j])
def test_no_weight_upsets_the_guess(value):
    assert guess_widths(weighted(lambda rng: value, 3), "w").encoded


def test_hops_do_not_vouch_for_weights(warmed):
    warmed(work.ENGINE, "_merge_sources", "int16")
    warmed(work.FOLDING, "_fold", "int16")
    warmed(work.SEARCH, "breadth_first", "int64")
    warmed(work.BOUND, "_grow_trees", "int64")
    floats, halves = weighted(random.Random.random), weighted(lambda rng: 0.5)
    for module in work.ENGINE, work.SEARCH:
        assert startup(floats, None, module) == 0
        assert startup(floats, "w", module) == COMPILE_SECONDS[module]
        assert startup(floats, lambda *edge: 1 / 0, module) == COMPILE_SECONDS[module]
    assert startup(halves, "w", *loops._kernels(work.Loop("w"), 400)) == COMPILE_SECONDS[work.BOUND]


def test_a_summary_does_not_vouch_for_reciprocals(warmed):
    warmed(work.ENGINE, "_merge_sources", "int16")
    warmed(work.FOLDING, "_fold", "int16")
    G = grid(40)
    for name, seconds in [
        ("closeness_centrality", 0),
        *product(
            ["harmonic_centrality", "global_efficiency", "gutman_index"],
            [COMPILE_SECONDS[work.MOMENTS]],
        ),
    ]:
        assert startup(G, None, *loops._kernels(FUNCTIONS[name].loop(G), len(G))) == seconds


def test_weighted_betweenness_of_a_small_town_is_worth_compiling_for(warmed, monkeypatch):
    monkeypatch.setattr(loops, "_forgone", 0.0)
    town = nx.MultiDiGraph(weighted(random.Random.random, 55))
    assert loops.weigh_loop(town, work.Loop("w", counts=True)) is True


@pytest.mark.parametrize("weigh", [lambda rng: rng.randint(1, 9), random.Random.random])
def test_what_has_run_is_believed(only, weigh):
    G = weighted(weigh)
    for function, loop in [
        (partial(nx.closeness_centrality, distance="w"), work.Loop("w")),
        (partial(nx.harmonic_centrality, distance="w"), work.Loop("w", sweeps=(work.MOMENTS,))),
        (partial(nx.betweenness_centrality, weight="w"), work.Loop("w", counts=True)),
    ]:
        function(G, backend="minorfree")
        assert startup(G, "w", *loops._kernels(loop, len(G))) == 0
    for function, module in [
        (partial(nx.single_source_dijkstra_path_length, G, 0), work.SEARCH),
        (partial(nx.single_source_bellman_ford_path_length, G, 0), work.BELLMAN_FORD),
        (partial(nx.bidirectional_dijkstra, G, 0, 99), work.REPLAY),
    ]:
        function(weight="w", backend="minorfree")
        assert is_compiled(module, guess_widths(G, "w"))
    for _ in range(1000):
        nx.dijkstra_path_length(G, 0, 399, "w", backend="minorfree")
    assert is_compiled(work.LABELS, guess_widths(G, "w"))


def test_the_engine_is_recorded_by_its_lanes():
    nx.closeness_centrality(weighted(lambda rng: 2), distance="w", backend="minorfree")
    assert ("_merge_sources", "int16") in running[f"nx_minorfree.{work.ENGINE}"]


def test_reading_a_large_graph_takes_kernels_too(warmed):
    large = nx.empty_graph(COMPILED_READING)
    assert startup(nx.empty_graph(COMPILED_READING - 1), None) == 0
    assert startup(large, None) == COMPILE_SECONDS[work.READING] + COMPILE_SECONDS[work.NUMBERING]
    warmed(work.READING, "_unpack", "none")
    assert startup(large, None) == COMPILE_SECONDS[work.NUMBERING]
    assert startup(nx.empty_graph(map(str, large)), None) == 0


def test_nothing_is_looked_at_where_the_budget_decides(monkeypatch):
    monkeypatch.setattr(costs, "running", {})
    assert costs.startup_seconds(grid(), [work.ENGINE], None, 0.01) > 0.01
    assert costs.startup_seconds(grid(), [work.ENGINE], None, 100) < 100


def test_the_next_process_believes_it_without_an_array_library():
    nx.descendants(nx.path_graph(2), 0, backend="minorfree")
    code = """import sys, networkx as nx
from nx_minorfree.backend.policy import costs, widths, work
G = nx.path_graph(2)
print(costs.startup_seconds(G, [work.SEARCH], lambda: widths.guess_widths(G, None)))
assert not {"numpy", "numba"} & set(sys.modules)"""
    seconds = float(subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent))
    assert 0 < seconds < COMPILE_SECONDS[work.SEARCH]
