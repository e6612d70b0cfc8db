"""Graphs for tests: seeded families, weights, a Hypothesis strategy and the real data."""

import random

import networkx as nx
import pytest
from hypothesis import strategies as st

from asv_benchmarks import datasets


def _side(n):
    return max(3, round(n**0.5))


FAMILIES = {
    "grid": lambda n, seed: nx.grid_2d_graph(_side(n), _side(n) + seed % 3),
    "torus": lambda n, seed: nx.grid_2d_graph(_side(n), _side(n), periodic=True),
    "apex": lambda n, seed: datasets.apex_grid(_side(n), apexes=1 + seed % 2),
    "delaunay": lambda n, seed: datasets.delaunay(max(n, 4), seed),
    "tree": lambda n, seed: nx.random_labeled_tree(n, seed=seed),
    "star": lambda n, seed: nx.star_graph(n),
    "path": lambda n, seed: nx.path_graph(n),
    "scattered": lambda n, seed: nx.gnm_random_graph(n, n * 2 // 3, seed=seed),
    "small world": lambda n, seed: nx.gnm_random_graph(n, 3 * n, seed=seed),
}

WEIGHTS = {
    "hops": None,
    "int": lambda rng: rng.randint(1, 20),
    "ties": lambda rng: rng.randint(1, 3),
    "large int": lambda rng: rng.randint(1, 10**6),
    "huge int": lambda rng: rng.randint(2**52, 2**53),
    "zeros": lambda rng: rng.choice([0, 0, 1, 2]),
    "float": lambda rng: rng.uniform(0.1, 10),
    "tenths": lambda rng: rng.randint(0, 5) / 10,
    "mixed": lambda rng: rng.choice([1, 2, 0.5, 2**0.5]),
}

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def build(family, n, *, cls=nx.Graph, weights="hops", one_way=0.3, seed=0):
    """A graph of about n shuffled nodes with a few loops, weighted under "w" unless by hops.

    In a digraph, the share `one_way` of the edges keeps one direction only. A multigraph gets
    some parallel edges.
    """
    rng = random.Random(seed)
    shape = FAMILIES[family](n, seed)
    nodes = list(shape)
    rng.shuffle(nodes)
    G = cls()
    G.add_nodes_from(nodes)
    edges = [(v, v) for v in nodes[: seed % 3]]
    for u, v in shape.edges:
        edges.append((u, v) if rng.random() < 0.5 else (v, u))
        if G.is_directed() and rng.random() >= one_way:
            edges.append(edges[-1][::-1])
    if G.is_multigraph():
        edges += rng.sample(edges, len(edges) // 5)
    rng.shuffle(edges)
    draw = WEIGHTS[weights]
    G.add_edges_from((u, v, {"w": draw(rng)} if draw else {}) for u, v in edges)
    return G


@st.composite
def graphs(draw, *, max_nodes=120, families=FAMILIES, classes=CLASSES, weights=WEIGHTS):
    """A Hypothesis strategy for (graph, weight argument)."""
    kind = draw(st.sampled_from(list(weights)))
    G = build(
        draw(st.sampled_from(list(families))),
        max_nodes + 1 - draw(st.integers(1, max_nodes)),
        cls=draw(st.sampled_from(classes)),
        weights=kind,
        one_way=draw(st.sampled_from([0.3, 0, 0.05, 1])),
        seed=draw(st.integers(0, 10**6)),
    )
    return G, None if kind == "hops" else "w"


def data_file(name):
    """The path of a file of real data; skips the test without it."""
    if datasets.folder() is None:
        pytest.skip("MINORFREE_DATA is not set")
    return datasets.folder() / name


def real_graph(name):
    """A real graph, weighted under "weight" if at all; skips the test without the data."""
    data_file(name)
    return datasets.real(name)
