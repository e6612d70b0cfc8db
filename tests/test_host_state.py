"""No answer depends on the state of the process, and no call changes that state."""

import decimal
import io
import random
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_minorfree as mf
from nx_minorfree.measures import driver
from nx_minorfree.runtime.parallel import progress
from tests.graphs import build
from tests.test_environments import START, launch, output

settings = nx.config.backends.minorfree


def everything(weigh):
    """The answers of all kinds of call, on a new graph of many pieces."""
    G, rng = build("grid", 400, cls=nx.DiGraph), random.Random(0)
    nx.set_edge_attributes(G, {edge: weigh(rng) for edge in G.edges}, "w")
    nodes, radius = list(G), 4 * weigh(rng)
    balls = mf.ball_summary(G, [Decimal("1.5"), radius], "w", decay=900.0, method="patterns")
    arrays = [
        mf.distance_summary(G, "w").distance_sum,
        mf.betweenness(G, "w", radius=radius, method="patterns").edge_betweenness,
        balls.total,
        mf.ball_summary(G, 0, values=pd.Series([Decimal("1234.5"), 0.5], [nodes[0]] * 2)).total,
        balls.harmonic_sum,
        mf.nearest(G, nodes[:9], "w", k=2).distance,
        mf.DistanceOracle(G, "w").matrix(nodes[:9], nodes),
        mf.BottleneckOracle(G, "w").matrix(nodes[:9], nodes),
    ]
    harmonic = nx.harmonic_centrality(G, distance="w", backend="minorfree")
    return [array.tolist() for array in arrays], harmonic


@pytest.mark.parametrize("unit", [1 / 3, 0.1, 1e-250])
def test_the_decimal_context_and_numpys_settings_do_not_matter(unit):
    def weigh(rng):
        return rng.randint(1, 3) * unit

    expected = everything(weigh)
    strict = decimal.Context(prec=3, rounding=decimal.ROUND_UP, traps=list(decimal.Context().flags))
    with decimal.localcontext(strict) as context, np.errstate(all="raise"):
        with np.printoptions(precision=2, legacy="1.13"):
            assert everything(weigh) == expected
        assert not any(context.flags.values())
        assert set(np.geterr().values()) == {"raise"}


class Writer:
    def write(self, text):
        pass

    def flush(self):
        pass


def closed_file():
    with io.StringIO() as stream:
        return stream


@pytest.mark.parametrize("stream", [Writer(), closed_file(), None, object()])
@pytest.mark.parametrize("show", [None, True])
def test_any_stderr_will_do(monkeypatch, stream, show):
    monkeypatch.setattr(sys, "stderr", stream)
    with settings(progress=show), nx.config.backend_priority(algos=["minorfree"]):
        assert mf.distance_summary(nx.cycle_graph(2000)).eccentricity[0] == 1000
        assert nx.diameter(nx.cycle_graph(6000)) == 3000


def test_a_call_outlasts_the_main_thread(tmp_path):
    code = """import threading
from nx_minorfree.runtime.parallel import pool
started, start = threading.Event(), pool._start
def start_late(*arguments):
    started.set()
    threading.main_thread().join()
    return start(*arguments)
pool._start = start_late
def work():
    print(mf.betweenness(nx.path_graph(401), method="patterns", r=20).node_betweenness[200])
threading.Thread(target=work).start()
started.wait()"""
    assert output(launch(START + code, tmp_path)) == "40000.0"


@pytest.mark.skipif(sys.platform == "win32", reason="it cannot fork")
def test_a_child_collects_although_another_thread_had_paused_that(tmp_path):
    code = """import gc, os, threading
from nx_minorfree.runtime.cpython.collector import collector_paused
paused, forked = threading.Event(), threading.Event()
def pause():
    with collector_paused():
        paused.set()
        forked.wait()
threading.Thread(target=pause).start()
paused.wait()
if not os.fork():
    os.write(1, b"%d" % gc.isenabled())
    os._exit(0)
os.wait()
forked.set()"""
    assert output(launch(code, tmp_path)) == "1"


GENERATORS = {
    "int": lambda: 1,
    "Python": lambda: random.Random(1),
    "NumPy": lambda: np.random.default_rng(1),
    "legacy NumPy": lambda: np.random.RandomState(1),
}


@pytest.mark.parametrize("generator", GENERATORS.values(), ids=GENERATORS)
@pytest.mark.parametrize("function", [nx.betweenness_centrality, nx.edge_betweenness_centrality])
def test_a_fallback_draws_networkxs_sample(monkeypatch, function, generator):
    monkeypatch.setattr("nx_minorfree.backend.interface.verdict_on", lambda *call: True)
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    expected = function(G, k=10, seed=generator(), backend="networkx")
    automatic = nx.config.backend_priority(algos=["minorfree"])
    with automatic, settings(memory_limit=10**4), pytest.warns(RuntimeWarning, match="memory"):
        assert function(G, k=10, seed=generator()) == expected


def test_a_failed_oracle_has_not_drawn_its_seed():
    rng = random.Random(1)
    with settings(memory_limit=1000), pytest.raises(mf.MemoryLimitError):
        mf.DistanceOracle(nx.grid_2d_graph(9, 9), method="fredman", seed=rng)
    assert rng.random() == random.Random(1).random()


@pytest.mark.parametrize("error", [IndexError, KeyError, TypeError, ValueError, OverflowError])
def test_a_fault_of_the_engine_is_never_silent(monkeypatch, error):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("nx_minorfree.backend.interface.verdict_on", lambda *call: True)
    monkeypatch.setattr(driver, "choose_plan", fail)
    automatic = nx.config.backend_priority(algos=["minorfree"])
    with automatic, pytest.warns(RuntimeWarning, match=f"wiener_index.*{error.__name__}"):
        assert nx.wiener_index(nx.path_graph(3)) == 4


def test_automatic_dispatch_answers_although_no_progress_can_be_shown(monkeypatch):
    monkeypatch.setattr("nx_minorfree.backend.interface.verdict_on", lambda *call: True)
    monkeypatch.setattr(progress, "_interactive", lambda: 1 / 0)
    with nx.config.backend_priority(algos=["minorfree"]), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert nx.wiener_index(nx.path_graph(3)) == 4


def test_the_run_for_closed_roads_gets_the_callers_workers(monkeypatch):
    G, seen, plan = build("tree", 500, weights="int"), [], driver.choose_plan
    for *_, data in list(G.edges(data=True))[::7]:
        data["w"] = 10**15

    def spy(measure, request):
        seen.append((request.workers.threads, request.workers.executor, request.progress._enabled))
        return plan(measure, request)

    monkeypatch.setattr(driver, "choose_plan", spy)
    with ThreadPoolExecutor(1) as executor, settings(progress=True):
        mf.distance_summary(G, "w", threads=5, progress=False, executor=executor)
    assert seen == [(5, executor, False)] * 2


def test_another_serialiser_takes_a_graph_that_we_have_seen():
    yaml, G = pytest.importorskip("yaml"), nx.path_graph(3)
    nx.wiener_index(G, backend="minorfree")
    assert nx.wiener_index(yaml.unsafe_load(yaml.dump(G)), backend="minorfree") == 4


def test_a_fault_while_converting_for_searches_is_not_silent(monkeypatch):
    monkeypatch.setattr("nx_minorfree.backend.lengths.require_all_arcs", lambda *given: [][0])
    monkeypatch.setattr("nx_minorfree.backend.policy.searches._Sampler.has_paid", lambda *_: True)
    G, automatic = nx.path_graph(10**4), nx.config.backend_priority(algos=["minorfree"])
    with automatic, pytest.warns(RuntimeWarning, match="IndexError"):
        assert nx.has_path(G, 0, 9)
