import _thread
import copy
import itertools
import math
import pickle
import random
import threading
import time
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.memory import traced
from nx_minorfree.dimension import search, shatter
from nx_minorfree.dimension.radii import Radii
from nx_minorfree.dimension.reals import short_number
from tests.dimension import naive
from tests.graphs import CLASSES, FAMILIES, WEIGHTS, build, graphs, real_graph

seeds = st.integers(0, 10**6)


def value_of(result, G):
    """The value of a result that has to be exact and verified."""
    assert result.exact
    assert result.witness.verify(G)
    assert len(result.witness.nodes) == result.value
    return result.value


def weighted(edges, cls=nx.Graph):
    return cls((u, v, {"w": length}) for u, v, length in edges)


@settings(max_examples=60)
@given(graphs(max_nodes=14), naive.shift_sets, seeds)
def test_small_cases_agree_with_brute_force(case, shifts, seed):
    G, weight = case
    nodes = random.Random(seed).sample(list(G), min(len(G), 7))
    table = naive.distances(G, weight, exact=True)
    expected = naive.pseudodimension(naive.vectors(table, shifts, nodes), shifts)
    assert value_of(mf.pseudodimension(G, shifts, weight, nodes=nodes), G) == expected

    expected = naive.pseudodimension(naive.vectors(naive.bottlenecks(G, weight), [0], G), [0])
    assert value_of(mf.vc_dimension(G, weight, system="bottleneck"), G) == expected

    sets = naive.li_parter(table, nodes, shifts)
    result = mf.vc_dimension(G, weight, system="li-parter", nodes=nodes, shifts=shifts)
    assert result.witness.verify(G)
    assert result.value <= naive.vc_dimension(sets)
    assert result.exact == (result.value == naive.vc_dimension(sets))
    assert result.exact or sets != naive.li_parter(naive.distances(G, weight), nodes, shifts)


@pytest.mark.parametrize("seed", range(6))
def test_a_search_over_many_words_can_be_resumed(seed, monkeypatch):
    G = build("small world", 150, cls=CLASSES[seed % 2], weights="int", seed=seed)
    nodes = list(G)[:9]
    expected = naive.pseudodimension(mf.multiball_vectors(G, [0], "w", nodes=nodes), [0])
    monkeypatch.setattr(search, "_SAMPLE_ITEMS", (1,))
    monkeypatch.setattr(shatter, "_WORK", 1)
    assert value_of(mf.vc_dimension(G, "w", nodes=nodes), G) == expected > 3


@pytest.mark.parametrize("seed", range(3))
def test_the_first_shattered_set_is_found_among_many_items(seed):
    # Filler that cannot be shattered spreads the items that can over several words.
    rng = np.random.default_rng(seed)
    radii, rows = np.full((200, 70), math.inf), np.sort(rng.choice(200, 9, replace=False))
    radii[rows] = rng.integers(0, 4, (9, 70))
    sets = {frozenset(np.flatnonzero(row <= r)) for row in radii.T for r in range(-1, 4)}
    table = shatter.precedence(Radii(radii, radii), lambda: None)
    found = list(shatter.shattered_sets(table, range(1, 9), lambda: None))
    assert len(found) == naive.vc_dimension(sets) > 3
    for size, chosen in enumerate(found, 1):
        options = itertools.combinations(rows.tolist(), size)
        traces = ((option, {part.intersection(option) for part in sets}) for option in options)
        assert chosen == next(list(option) for option, seen in traces if len(seen) == 2**size)


@pytest.mark.parametrize(("family", "bound"), [("tree", 2), ("outerplanar", 3), ("delaunay", 4)])
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_minor_free_graphs_keep_their_bounds(family, bound, cls, monkeypatch):
    monkeypatch.setitem(FAMILIES, "outerplanar", naive.outerplanar)
    values = []
    for seed, weights in enumerate(WEIGHTS):
        G = build(family, 28, cls=cls, weights=weights, one_way=0.1, seed=seed)
        rng, weight = random.Random(seed), None if weights == "hops" else "w"
        shifts = [rng.randint(-3, 3), rng.randint(-20, 20) / 10, rng.uniform(-5, 5)]
        values.append(value_of(mf.pseudodimension(G, shifts, weight), G))
        assert value_of(mf.vc_dimension(G, weight, system="bottleneck"), G) <= bound
        assert mf.check_pseudodimension(G, bound + 1, shifts, weight).status == "holds"
    assert max(values) == bound


@given(graphs(max_nodes=14, weights=["hops", "int", "zeros", "float"]), naive.shift_sets)
def test_the_two_observations(case, shifts):
    G, weight = case
    table = nx.shortest_path_length(G, weight=weight)
    balls = {frozenset(mf.ball(G, v, r, weight)) for v, row in table for r in {-1, *row.values()}}
    assert naive.vc_dimension(balls) == value_of(mf.vc_dimension(G, weight), G)
    assert naive.vc_dimension(balls) == value_of(mf.pseudodimension(G, [0], weight), G)
    of_li_parter = mf.vc_dimension(G, weight, system="li-parter", shifts=shifts)
    assert of_li_parter.value <= value_of(mf.pseudodimension(G, shifts, weight), G)


@pytest.mark.parametrize("size", range(1, 7))
def test_constructed_graphs_reach_each_dimension(size):
    G = naive.shattering_graph(size)
    nodes = None if size > 1 else [0]  # the two ends of an edge are shattered too
    assert value_of(mf.vc_dimension(G, nodes=nodes), G) == size
    assert value_of(mf.pseudodimension(G, [0, 0.5], nodes=range(size)), G) == size
    assert value_of(mf.vc_dimension(G, system="bottleneck", nodes=nodes), G) == size
    assert value_of(mf.vc_dimension(G, system="li-parter", nodes=[(), *range(size)]), G) == size


def test_rounding_does_not_raise_the_dimension_of_a_tree():
    G = build("tree", 20, weights="tenths", seed=0)
    assert naive.pseudodimension(mf.multiball_vectors(G, [0], "w"), [0]) > 2
    assert value_of(mf.vc_dimension(G, "w"), G) == 2


def test_a_margin_lost_to_rounding_is_not_called_exact():
    # Only "c" can cut out {0, 1}, and NetworkX finds all three nodes at distance 1.0 from it.
    def graph(margin):
        edges = [("a", 1, 1), ("a", 2, 1), ("b", 0, 1), ("b", 2, 1), ("c", "d", 1.0)]
        return weighted([*edges, ("c", 0, 1), ("c", 1, 1), ("d", 2, margin)], nx.DiGraph)

    G = graph(1e-30)
    result = mf.vc_dimension(G, "w", nodes=range(3))
    assert (result.value, result.exact, result.witness.verify(G)) == (2, False, True)
    assert mf.check_pseudodimension(G, 3, weight="w", nodes=range(3)).status == "undecided"
    for margin, expected in [(1e-9, 3), (0.0, 2)]:
        G = graph(margin)
        assert value_of(mf.vc_dimension(G, "w", nodes=range(3)), G) == expected


@pytest.mark.parametrize(("first", "second", "value"), [(0.15, 0.15, 2), (0.1, 0.2, 1)])
def test_a_li_parter_tie_counts_only_if_networkx_keeps_it(first, second, value):
    # Only the set of "c" can hold both nodes, and node 1 is just as far from it as the base.
    edges = [("c", "base", 0.3), ("c", 0, 0.1), ("c", "d", first), ("d", 1, second)]
    G = weighted(edges, nx.DiGraph)
    result = mf.vc_dimension(G, "w", system="li-parter", nodes=["base", 0, 1])
    assert (result.value, result.exact, result.witness.verify(G)) == (value, value == 2, True)


def test_radii_beyond_the_precision_of_floats():
    G = weighted([("c", 0, 2**55), ("c", 1, 2**55), ("c", 2, 2**55 + 1)], nx.DiGraph)
    G.add_weighted_edges_from([("a", 1, 1), ("a", 2, 1), ("b", 0, 1), ("b", 2, 1)], "w")
    result = mf.pseudodimension(G, [0.5], "w", nodes=range(3))
    assert value_of(result, G) == 3
    radius = short_number(2**55 + Fraction(1, 4), 2**55 + Fraction(1, 2))
    assert radius == 2**55 + Fraction(1, 4)


@pytest.mark.parametrize("kind", [np.int8, np.float16, np.float32, np.float64])
def test_numpy_weights(kind):
    G = nx.cycle_graph(30)
    nx.set_edge_attributes(G, {edge: kind(100.3 + edge[0] % 7) for edge in G.edges}, "w")
    assert value_of(mf.vc_dimension(G, "w"), G) == 3


def test_a_weight_function_may_be_lopsided_and_hide_edges():
    G = nx.wheel_graph(9)

    def weight(u, v, data):
        return None if 0 in (u, v) else 1.5 + (u < v)

    assert value_of(mf.vc_dimension(G, weight), G) == 3


@pytest.mark.parametrize("scale", [-1, -0.25, -1e300, 1e-300])
def test_bottleneck_balls_depend_on_the_order_of_the_weights_alone(scale):
    G = build("delaunay", 30, cls=nx.DiGraph, weights="int")
    for *_, data in G.edges(data=True):
        data["scaled"] = abs(scale) * data["w"] + 30 * scale
    plain, scaled = (mf.vc_dimension(G, w, system="bottleneck") for w in ("w", "scaled"))
    assert value_of(scaled, G) == plain.value > 1
    assert scaled.witness.nodes == plain.witness.nodes


def test_the_smallest_cases():
    G = nx.empty_graph(1)
    assert value_of(mf.vc_dimension(G), G) == 1
    assert value_of(mf.vc_dimension(G, system="bottleneck"), G) == 0
    assert value_of(mf.vc_dimension(G, system="li-parter"), G) == 0
    assert value_of(mf.vc_dimension(G, nodes=[]), G) == 0
    assert value_of(mf.pseudodimension(G, []), G) == 0


def test_a_false_witness_is_rejected():
    G = nx.cycle_graph(12)
    witness = mf.pseudodimension(G, [0, 3]).witness
    pair = frozenset(witness.nodes[:2])
    centre, radius = witness.balls[pair]
    others = {subset: ball for subset, ball in witness.balls.items() if subset != pair}
    for balls in (
        others,
        {**others, pair: (centre, radius - Fraction(1, 10**30))},
        {**others, pair: (centre, radius + 12)},
        {**others, pair: ("missing", radius)},
    ):
        assert not replace(witness, balls=balls).verify(G)
    assert not replace(witness, thresholds=(3, 3, 3)).verify(G)
    assert not witness.verify(nx.path_graph(12))

    G = naive.shattering_graph(2)
    for system in ("bottleneck", "li-parter"):
        witness = mf.vc_dimension(G, system=system, nodes=[(), 0, 1]).witness
        assert witness.verify(G)
        assert not witness.verify(G.reverse())
    finite = {subset: (centre, 99) for subset, (centre, _) in witness.balls.items()}
    assert replace(witness, system="balls", balls=finite).verify(G)
    assert not replace(witness, balls=finite).verify(G)


@pytest.mark.parametrize("system", ["balls", "li-parter", "bottleneck"])
def test_verify_lets_no_call_reach_a_backend(system, monkeypatch):
    G = nx.cycle_graph(8)
    witness = mf.vc_dimension(G, system=system).witness
    dispatcher, backends = nx.utils.backends._dispatchable, []
    call = dispatcher.__call__

    def record(self, *args, backend=None, **kwargs):
        backends.append(backend)
        return call(self, *args, backend=backend, **kwargs)

    monkeypatch.setattr(dispatcher, "__call__", record)
    assert witness.verify(G)
    assert set(backends) == {"networkx"}


def test_results_are_repeatable_and_leave_the_graph_alone(monkeypatch):
    G = build("delaunay", 60, weights="float")
    before, results = copy.deepcopy(G), []
    for threads in (1, 4):
        monkeypatch.setattr(
            "nx_minorfree.runtime.parallel.pool.thread_count", lambda _, n=threads: n
        )
        results.append(mf.vc_dimension(G, "w", time_limit=None))
    assert results[0] == results[1] == pickle.loads(pickle.dumps(results[0]))
    assert nx.utils.graphs_equal(G, before)


def test_a_lower_bound_is_returned_when_time_runs_out():
    G = datasets.delaunay(400)
    for time_limit in (0, 0.2):
        result = mf.pseudodimension(G, [0, 1, 2], time_limit=time_limit)
        assert (result.exact, result.value >= 2, result.witness.verify(G)) == (False, True, True)
    assert mf.check_pseudodimension(G, 5, time_limit=0).status == "undecided"


def test_samples_find_a_small_knot_in_a_large_graph(monkeypatch):
    G = nx.path_graph(range(10, 1300), nx.DiGraph)
    G.update(nx.relabel_nodes(naive.shattering_graph(4), {(): 10}))
    monkeypatch.setattr(search._Search, "_try_all", None)
    assert mf.check_pseudodimension(G, 4).status == "violated"


def test_a_large_graph_stays_within_the_memory_limit(limit_memory):
    G = datasets.delaunay(2000)
    mf.vc_dimension(G, time_limit=0)
    limit_memory(2 * 10**6)
    result, peak = traced(mf.vc_dimension, G, time_limit=0.5)
    assert (result.exact, result.witness.verify(G), peak < 2 * 10**6) == (False, True, True)
    with pytest.raises(mf.MemoryLimitError, match="time_limit"):
        mf.vc_dimension(G, time_limit=None)


def test_a_lower_bound_on_mesh_bunny():
    G = real_graph("mesh_bunny")
    result = mf.vc_dimension(G, time_limit=0)
    assert (result.exact, result.value >= 3, result.witness.verify(G)) == (False, True, True)


@pytest.mark.parametrize("time_limit", [60, None])
def test_progress_is_shown(time_limit, monkeypatch, capsys):
    monkeypatch.setattr("nx_minorfree.runtime.parallel.progress.setting", lambda name: True)
    assert mf.vc_dimension(nx.cycle_graph(30), time_limit=time_limit).exact
    assert "searching for shattered sets" in capsys.readouterr().err


def test_ctrl_c_stops_the_workers(monkeypatch):
    workers = []

    def endless(*search_state):
        workers.append(threading.current_thread())
        if next(calls) == 10:
            _thread.interrupt_main()
        time.sleep(0.01)
        return 1

    calls = itertools.count()
    monkeypatch.setattr(shatter, "_descend", endless)
    with pytest.raises(KeyboardInterrupt):
        mf.vc_dimension(nx.cycle_graph(9), time_limit=None)
    for worker in set(workers):
        worker.join(30)
        assert not worker.is_alive()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda G: mf.vc_dimension(G, system="cubes"), ValueError, "'bottleneck'"),
        (lambda G: mf.vc_dimension(G, shifts=[1]), ValueError, "no shifts"),
        (lambda G: mf.vc_dimension(G, time_limit=-1), ValueError, "time_limit"),
        (lambda G: mf.vc_dimension(G, time_limit="1"), TypeError, "time_limit"),
        (lambda G: mf.vc_dimension(G, nodes=[9]), nx.NodeNotFound, "9"),
        (lambda G: mf.vc_dimension(G, "w"), mf.UnsupportedWeightError, r"\(0, 1\).*negative"),
        (lambda G: mf.vc_dimension(nx.Graph()), nx.NetworkXPointlessConcept, "no nodes"),
        (lambda G: mf.pseudodimension(G, "w"), TypeError, "shifts"),
        (lambda G: mf.check_pseudodimension(G, 0), ValueError, "h must"),
        (lambda G: mf.check_pseudodimension(G, 2.5), TypeError, "h must"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call(weighted([(0, 1, -1)], nx.DiGraph))
