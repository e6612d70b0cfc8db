import subprocess
import sys
from collections import Counter
from concurrent.futures import CancelledError
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asv_benchmarks.datasets import with_long_links
from nx_minorfree.division import multilevel
from nx_minorfree.division.coarsening import clusters, contract
from nx_minorfree.division.flow import FIRST, SECOND
from nx_minorfree.division.refinement import refine
from nx_minorfree.division.skeleton import Skeleton, skeleton_of
from nx_minorfree.graph.adjacency import tails
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.runtime.parallel import pool
from tests.graphs import FAMILIES, build, graphs

LOW = 7  # a cell's run seldom starts at 0
seeds = st.integers(0, 10**6)


def cell_of(G):
    """A skeleton in which G is the run from LOW on, and the run's size."""
    node, begin, end, neighbour = skeleton_of(read_graph(G).topology)
    padded = (np.pad(array, (LOW, 0)) for array in (node, begin, end))
    return Skeleton(*padded, neighbour + np.uint32(LOW)), len(node)


def random_level(G, seed):
    """A skeleton, a random grouping of its run, and the graph between the groups."""
    skeleton, n = cell_of(G)
    groups = np.random.default_rng(seed).integers(1 + n * (1 + seed % 8) // 4, size=n)
    owner = np.unique(groups, return_inverse=True)[1].astype(np.int32)
    return skeleton, owner, contract(skeleton, LOW, owner)


def arcs_of(coarse):
    used = coarse.first[-1]
    return tails(coarse.first.astype(np.int64)), coarse.neighbour[:used], coarse.weight[:used]


@given(graphs(weights=["hops"]), seeds)
def test_contraction_adds_up_the_edges_between_groups(case, seed):
    skeleton, owner, coarse = random_level(case[0], seed)
    degree, expected = skeleton.end - skeleton.begin, Counter()
    for u in range(LOW, LOW + len(owner)):
        for v in skeleton.neighbour[skeleton.begin[u] : skeleton.end[u]]:
            if owner[u - LOW] != owner[v - LOW]:
                expected[owner[u - LOW], owner[v - LOW]] += 1 / max(degree[u], degree[v])
    found = {(u, v): weight for u, v, weight in zip(*arcs_of(coarse), strict=True)}
    assert len(found) == coarse.first[-1]
    assert found == pytest.approx(dict(expected), rel=1e-4)
    assert coarse.size.tolist() == np.bincount(owner).tolist()


@given(graphs(weights=["hops"]), seeds, st.integers(0, 30))
def test_clusters_are_numbered_densely_and_keep_to_their_size(case, seed, largest):
    coarse = random_level(case[0], seed)[2]
    cluster = clusters(coarse, largest)
    members = np.bincount(cluster)
    assert members.all()
    assert ((np.bincount(cluster, coarse.size) <= largest) | (members == 1)).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_clustering_about_halves_any_graph(family):
    skeleton, n = cell_of(build(family, 1000))
    assert clusters(contract(skeleton, LOW, np.arange(n, dtype=np.int32)), 10).max() < 0.55 * n


@given(graphs(weights=["hops"]), seeds, st.floats(0.5, 0.9))
def test_refining_never_makes_a_cut_worse(case, seed, share):
    coarse = random_level(case[0], seed)[2]
    tail, head, weight = arcs_of(coarse)
    most = int(share * coarse.size.sum())

    def excess_and_cut():
        excess = max(0, np.bincount(side, coarse.size).max() - most)
        return excess, weight[side[tail] != side[head]].sum(dtype=float) / 2

    side = (np.random.default_rng(seed).random(len(coarse.size)) < 0.3).astype(np.int8)
    before = excess_and_cut()
    reported = refine(coarse, side, most)
    after = excess_and_cut()
    assert after <= before
    assert reported == pytest.approx(after[1], abs=1e-3)


def test_refining_moves_stray_nodes_back():
    skeleton, n = cell_of(build("path", 300))
    level = contract(skeleton, LOW, np.arange(n, dtype=np.int32))
    side = (np.arange(n) >= n // 2).astype(np.int8)
    side[5::20] ^= 1
    assert refine(level, side, 200) <= 1  # two edges, as the run may start inside the path


@given(graphs(max_nodes=1500, weights=["hops"]).filter(lambda case: len(case[0]) >= 100))
def test_the_sides_are_balanced(case):
    skeleton, n = cell_of(case[0])
    sides = multilevel.multilevel_sides(skeleton, LOW, LOW + n)
    assert set(sides.tolist()) == {FIRST, SECOND}
    assert np.bincount(sides).max() <= 0.65 * n


@pytest.mark.parametrize("family", ["small world", "grid", "apex", "delaunay", "tree"])
def test_only_an_expander_is_given_up(family):
    skeleton, n = cell_of(with_long_links(build(family, 10_000), 300))
    sides = multilevel.multilevel_sides(skeleton, LOW, LOW + n, limit=300)
    assert (sides is None) == (family == "small world")


def test_an_abandoned_run_stops_between_levels(monkeypatch):
    def contract_and_abandon(*args):
        levels.append(contract(*args))
        pool._worker.stopped.set()
        return levels[-1]

    levels, (skeleton, n) = [], cell_of(build("grid", 2000))
    monkeypatch.setattr(multilevel, "contract", contract_and_abandon)
    with pytest.raises(CancelledError):
        pool.run_all(lambda low: multilevel.multilevel_sides(skeleton, low, low + n), [LOW])
    assert len(levels) == 1


SIGNALS = """
import ctypes, os, signal, threading
import networkx as nx, nx_minorfree as mf
from asv_benchmarks.datasets import with_long_links
from nx_minorfree.division.refinement import _run_pass

def dispositions():
    # Python's own table would miss what a C library does.
    found = []
    for number in sorted(signal.valid_signals()):
        action = ctypes.create_string_buffer(256)
        ctypes.CDLL(None).sigaction(int(number), None, action)
        found.append((action[:8], action[136:140]))  # the handler and the flags
    return found

class Terminated(Exception):
    pass

def terminate(*_):
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise Terminated

def pester(done):
    for _ in range(200):
        if done.wait(0.1):
            return
        signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
    os._exit(1)  # the read was restarted every time

signal.signal(signal.SIGTERM, terminate)
before = dispositions()
mf.distance_summary(with_long_links(nx.grid_2d_graph(70, 70), 150))
assert _run_pass.signatures, "no multilevel cut was made"
assert dispositions() == before

done = threading.Event()
try:
    threading.Thread(target=pester, args=[done]).start()
    os.read(os.pipe()[0], 1)
except Terminated:
    done.set()
    print("interrupted")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's struct sigaction")
def test_the_signals_of_the_process_are_left_alone():
    root = Path(__file__).parents[2]
    printed = subprocess.check_output([sys.executable, "-c", SIGNALS], cwd=root, text=True)
    assert printed.strip() == "interrupted"
