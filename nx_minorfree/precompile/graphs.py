"""Small graphs whose weights lead to each type that kernels are compiled for."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import networkx as nx

from nx_minorfree.runtime.jit.steps import LANES

_Weigh = Callable[[random.Random], float | None]


def _closing(weigh: _Weigh, penalty: float) -> _Weigh:
    return lambda rng: penalty if rng.random() < 0.2 else weigh(rng)


# By the lanes that they are encoded in, on a grid of the default size. None is for hops.
_WEIGHTS: dict[str, list[_Weigh]] = {
    "int16": [lambda rng: None, lambda rng: rng.randint(0, 9), lambda rng: rng.randint(1, 3) / 2],
    "int32": [
        lambda rng: rng.randint(1000, 9999),
        lambda rng: rng.randint(1000, 9999) / 1000,
        _closing(lambda rng: rng.randint(1000, 9999), 10**12),
    ],
    "int64": [
        lambda rng: rng.randint(10**9, 10**10),
        lambda rng: rng.uniform(1, 9),
        _closing(lambda rng: rng.uniform(1, 9), 1e12),
        _closing(lambda rng: rng.uniform(1, 9), math.inf),
    ],
}


def grid(side: int = 12) -> Any:
    """A grid whose nodes are numbers."""
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))


def streets(*lanes: str, side: int = 12) -> Iterator[tuple[Any, str | None]]:
    """Graphs with their `weight` arguments, for these lanes or for all.

    Each kind of weight comes on a grid, on one with an island, and on one with one-way streets
    and a dead end.
    """
    rng = random.Random(0)
    for weigh in (weigh for name in lanes or LANES for weigh in _WEIGHTS[name]):
        with_island, one_way = grid(side), grid(side).to_directed()
        with_island.add_edge(-1, -2)
        one_way.remove_edges_from((node, node + 1) for node in range(1, side * side, 5))
        one_way.add_edge(0, -1)
        for G in grid(side), with_island, one_way:
            weight = None if weigh(rng) is None else "weight"
            for data in G.edges.values() if weight else ():
                data[weight] = weigh(rng)
            yield G, weight


def downhill(weights: Sequence[float]) -> Any:
    """An acyclic grid whose arcs take these weights in turn, which may be negative."""
    arcs = enumerate(grid().edges)
    return nx.DiGraph((u, v, {"weight": weights[arc % len(weights)]}) for arc, (u, v) in arcs)


def without_fixed_point() -> Any:
    """A grid whose floats span too many magnitudes to be encoded as integers."""
    rng, G = random.Random(0), grid()
    nx.set_edge_attributes(G, {edge: 10 ** rng.uniform(-20, 20) for edge in G.edges}, "weight")
    return G


def with_long_links() -> Any:
    """A grid on which landmarks find poor cuts."""
    rng, G = random.Random(0), grid(60)
    G.add_edges_from(rng.sample(range(len(G)), 2) for _ in range(60))
    return G
