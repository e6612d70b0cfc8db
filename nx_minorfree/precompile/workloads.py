"""Calls of the public interface that between them reach the kernels which programs need."""

import contextlib
import inspect
import math
import random
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import nx_minorfree as mf
from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.division.bisection import STRAYS_FROM
from nx_minorfree.measures.crossovers import engine_from
from nx_minorfree.precompile.graphs import (
    downhill,
    grid,
    streets,
    with_long_links,
    without_fixed_point,
)
from nx_minorfree.runtime.jit.steps import COMPILED_READING, LANES

_METHODS = ("patterns", "sweep", "search")
_PIECE = 4  # nodes; small enough for the smallest graphs to get several levels
_SOME, _OTHERS = list(range(0, 24, 2)), list(range(23, 0, -2))
_ARGUMENTS = {
    **dict.fromkeys(["source", "u"], 0),
    **dict.fromkeys(["target", "v"], 23),
    **dict.fromkeys(["sources", "center_nodes"], _SOME),
    "targets": _OTHERS,
    "distance": 2,
}
_SERIES = 3000  # pair queries, after which an index has long been worth building


class Workload(NamedTuple):
    """It waits for those whose kernels it shares, so that none is compiled twice."""

    run: Callable[[], None]
    after: tuple[str, ...] = ()


def _separators() -> None:
    for G in grid(), with_long_links():
        mf.r_division(G, 50)


def _tables() -> None:
    """Large graphs get one more kernel for their separators."""
    nodes = np.arange(STRAYS_FROM)
    mf.ReachabilityOracle(mf.from_edges(nodes[:-1] * 100, nodes[1:] * 100))


def _reading() -> None:
    G = nx.path_graph(COMPILED_READING)
    nx.set_edge_attributes(G, 2, "weight")
    for _ in "read", "found unchanged":
        nx.single_source_dijkstra_path_length(G, 0, backend="minorfree")


def _call(name: str, G: Any, weight: str | None) -> None:
    """Call a dispatched function with the arguments that it needs."""
    function = getattr(nx, name, None)
    if "minorfree" not in getattr(function, "backends", ()):
        return  # in this version of NetworkX
    assert function is not None
    arguments: dict[str, Any] = {}
    for key, parameter in inspect.signature(function).parameters.items():
        if parameter.default is parameter.empty and key in _ARGUMENTS:
            arguments[key] = _ARGUMENTS[key]
        elif key in ("weight", "distance") and name != "global_reaching_centrality":
            arguments[key] = weight  # that one leaves weights to NetworkX
    if name == "closeness_vitality":
        arguments["node"] = 0
    # Some graphs are not connected, or not acyclic, or have weights that a function declines.
    with contextlib.suppress(nx.NetworkXException, NotImplementedError):
        result = function(G, **arguments, backend="minorfree")
        if isinstance(result, Iterator):
            next(result, None)


def _searches() -> None:
    mixed = downhill([1, 2.5]), "weight"
    signed = [(downhill(weights), "weight") for weights in ([2, -1, 3], [2.5, -1.0, 3])]
    names = [name for name, function in FUNCTIONS.items() if function.search]
    for (G, weight), name in product([*streets(), mixed], names):
        _call(name, G, weight)
    for (G, weight), name in product(signed, (name for name in FUNCTIONS if "bellman" in name)):
        _call(name, G, weight)


def _dispatched() -> None:
    names = [name for name, function in FUNCTIONS.items() if function.loop]
    for (G, weight), name in product([*streets(side=7), (downhill([1]), None)], names):
        _call(name, G, weight)


def _routes() -> None:
    rng = random.Random(0)
    for G, weight in *streets(), (without_fixed_point(), "weight"):
        for _ in range(_SERIES):
            u, v = rng.sample(range(100), 2)
            nx.has_path(G, u, v, backend="minorfree")
            nx.shortest_path_length(G, u, v, weight, backend="minorfree")
        for name in "dijkstra_path", "bidirectional_dijkstra":
            _call(name, G, weight)


def _summaries(lanes: str) -> None:
    for (G, weight), method in product(streets(lanes), _METHODS):
        mf.distance_summary(G, weight, method=method, r=_PIECE)


def _totals(lanes: str) -> None:
    """These functions have no `method`, so the graphs are large enough for the engine."""
    for G, weight in streets(lanes, side=math.isqrt(engine_from(lanes == "int16")) + 1):
        for name in "harmonic_centrality", "hyper_wiener_index", "gutman_index", "eccentricity":
            _call(name, G, weight)
        nx.harmonic_centrality(G, None, weight, list(G)[::2], backend="minorfree")


def _radius(G: Any, weight: str | None) -> Any:
    lengths = sorted(length for *_, length in G.edges(data=weight or "weight", default=1))
    return 6 * lengths[len(lengths) // 2]


def _betweenness(*lanes: str) -> None:
    for (G, weight), method in product(streets(*lanes), _METHODS):
        for radius in None, _radius(G, weight):
            mf.betweenness(G, weight, radius=radius, method=method, r=_PIECE)
        mf.betweenness(G, weight, source_weight=range(len(G)), method=method, r=_PIECE)


def _trips() -> None:
    graphs = [
        *streets(side=20),
        *streets(side=7),
        (_diamonds(), None),
        (without_fixed_point(), "weight"),
    ]
    for G, weight in graphs:
        mf.trip_flows(G, G, list(G)[::-1], weight)
        mf.skim(G, G, [0, 9], weight)
        mf.detours(G, weight)
    mf.trip_flows(_diamonds(), [0], [3300])
    mf.skim(_diamonds(), [0], [3300], None)


def _diamonds() -> Any:
    """A chain of them has more shortest paths than a float can count."""
    G = nx.Graph()
    for start in range(0, 3300, 3):
        nx.add_cycle(G, [start, start + 1, start + 3, start + 2])
    return G


def _many_paths() -> None:
    nx.set_edge_attributes(G := _diamonds(), 10**9, "weight")
    for weight, method in product([None, "weight"], ["patterns", "search"]):
        mf.betweenness(G, weight, method=method)


def _balls(lanes: str) -> None:
    for G, weight in streets(lanes):
        radius, values = _radius(G, weight), [0.5] * len(G)
        for method, decay in product(_METHODS, [None, "linear", 1 / radius]):
            mf.ball_summary(G, radius, weight, values=values, decay=decay, method=method, r=_PIECE)
            mf.ball_summary(G, [radius / 2, radius], weight, method=method, r=_PIECE)
        for k in 1, 2:
            mf.nearest(G, _SOME, weight, k=k, radius=radius)
    if lanes == "int64":
        mf.nearest(without_fixed_point(), _SOME, "weight")


def _products(lanes: str) -> None:
    for G, weight in streets(lanes, side=math.isqrt(engine_from(lanes == "int16")) + 1):
        mf.distance_operator(G, weight, decay=1e-9) @ np.ones(len(G))
        mf.distances_within(G, _radius(G, weight), weight)


def _ask(oracle: Any) -> None:
    """Every query of an oracle, and of its copy in a file."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        oracle.save(path := Path(folder, "oracle.mfo"))
        for asked in oracle, mf.load(path):
            for name in "distance", "path", "has_path":
                if hasattr(asked, name):
                    with contextlib.suppress(nx.NetworkXNoPath):
                        getattr(asked, name)(0, 23)
            for name in "distances", "matrix", "paths", "has_paths":
                if hasattr(asked, name):
                    getattr(asked, name)(_SOME, _OTHERS)
            if hasattr(asked, "matrix"):
                asked.matrix(range(140), range(140))


def _labels(lanes: str) -> None:
    for (G, weight), method in product(streets(lanes), ["labels", "auto"]):
        _ask(mf.DistanceOracle(G, weight, method=method))


def _irregular_oracles() -> None:
    """Negative weights, floats that no fixed point holds, and a graph without small separators."""
    for weights in [2, -1, 3], [2.5, -1.0, 3.0], [math.pi * 100.0**power for power in range(-9, 1)]:
        _ask(mf.DistanceOracle(downhill(weights), "weight"))
    G = nx.random_regular_graph(12, 600, seed=0)
    _ask(mf.DistanceOracle(G))
    for weight in 2, 10**4, 10**9, math.pi:
        nx.set_edge_attributes(G, weight, "weight")
        _ask(mf.DistanceOracle(G, "weight"))
    _ask(mf.BottleneckOracle(G))


def _pattern_oracles(lanes: str) -> None:
    for G, weight in streets(lanes):
        hop_methods = [] if weight else [("patterns", None), ("balls", None)]
        for method, seed in [("fredman", None), ("fredman", 0), *hop_methods]:
            with contextlib.suppress(mf.UnsupportedWeightError):
                _ask(mf.DistanceOracle(G, weight, method=method, r=_PIECE, seed=seed))
    if lanes == "int16":  # boundaries of over 64 nodes take one more kernel
        _ask(mf.DistanceOracle(nx.complete_bipartite_graph(70, 70), method="fredman", r=_PIECE))


def _thresholds() -> None:
    for G, weight in streets():
        for method in "labels", "patterns":
            _ask(mf.BottleneckOracle(G, weight, method=method, r=_PIECE))
        for method in "bounded", "unbounded":
            with contextlib.suppress(mf.UnsupportedWeightError):
                _ask(mf.ApproximateDistanceOracle(G, weight, epsilon=0.5, method=method, r=_PIECE))


def _reachability() -> None:
    for G in downhill([1]), grid():
        _ask(oracle := mf.ReachabilityOracle(G))
        oracle.descendants(0)
        oracle.ancestors(23)


def _decremental() -> None:
    for G, r in product([downhill([1]), grid().to_directed()], [None, _PIECE]):
        oracle = mf.DecrementalReachability(G, r=r)
        oracle.remove_edges_from(list(G.edges)[::3])
        oracle.remove_node(50)
        oracle.has_path(0, 23)
        oracle.has_paths(_SOME, _OTHERS)
        oracle.descendants(0)


def _dimensions() -> None:
    for G, weight in streets(side=3):
        with contextlib.suppress(mf.UnsupportedWeightError):
            mf.vc_dimension(G, weight)
            mf.pseudodimension(G, [0, 1], weight)
            mf.multiball_vectors(G, [0, 1], weight)


def _explanations() -> None:
    for G, weight in streets(side=20):
        mf.explain(G, weight)


def _by_lanes(name: str, run: Callable[[str], None], after: str) -> dict[str, Workload]:
    return {
        f"{name}-{lanes}": Workload(partial(run, lanes), (after.format(lanes),)) for lanes in LANES
    }


_SUMMARIES = tuple(f"summary-{lanes}" for lanes in LANES)
_LABELS = tuple(f"labels-{lanes}" for lanes in LANES)
_BETWEENNESS = "betweenness-int32", "betweenness-int64"

# Those that others wait for come first, and then the longest.
WORKLOADS = {
    "separators": Workload(_separators),
    "searches": Workload(_searches),
    **_by_lanes("summary", _summaries, "separators"),
    "betweenness-int32": Workload(partial(_betweenness, "int16", "int32"), ("summary-int32",)),
    "betweenness-int64": Workload(partial(_betweenness, "int64"), ("summary-int64",)),
    "betweenness-paths": Workload(_many_paths, _BETWEENNESS),
    "trips": Workload(_trips, ("betweenness-paths", "searches")),
    **_by_lanes("labels", _labels, "summary-{}"),
    "thresholds": Workload(_thresholds, _LABELS),
    **_by_lanes("balls", _balls, "summary-{}"),
    **_by_lanes("patterns", _pattern_oracles, "labels-{}"),
    "decremental": Workload(_decremental, ("separators",)),
    **_by_lanes("totals", _totals, "balls-{}"),
    **_by_lanes("products", _products, "summary-{}"),
    "reachability": Workload(_reachability, ("summary-int16",)),
    "labels-irregular": Workload(_irregular_oracles, (*_LABELS, "searches")),
    "routes": Workload(_routes, (*_LABELS, "searches", "reachability")),
    "dispatched": Workload(_dispatched, (*_BETWEENNESS, "searches")),
    "explain": Workload(_explanations, (*_SUMMARIES, "reachability")),
    "dimensions": Workload(_dimensions, ("searches",)),
    "tables": Workload(_tables, ("reachability",)),
    "reading": Workload(_reading, ("searches",)),
}
