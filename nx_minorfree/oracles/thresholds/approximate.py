"""The (1+ε)-approximate distance oracles of §9."""

import math
import numbers
import sys
import time
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.prepared import warn_if_absent
from nx_minorfree.graph.reading import Weight
from nx_minorfree.oracles.core.base import MetricOracle
from nx_minorfree.oracles.core.choices import ASKED_FOR
from nx_minorfree.oracles.core.piecewise import predict
from nx_minorfree.oracles.core.record import Record, require
from nx_minorfree.oracles.thresholds.allowance import allowance
from nx_minorfree.oracles.thresholds.building import (
    DEFAULT_R,
    USE_EXACT,
    builders_of,
    chain_arrays,
    chain_counts,
)
from nx_minorfree.oracles.thresholds.queries import (
    BottleneckChains,
    estimate,
    estimate_all,
    stored_chains,
)
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.jit.kernels import Compiled, bind
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.resources.settings import one_of, positive_integer


class ApproximateDistanceOracle(MetricOracle, kind="approximate"):
    """An index that estimates each distance d by a float from d to (1 + epsilon) · d.

    Zero and unreachable, which is ``inf``, are exact. These are the oracles of Karczmarz and
    Zheng; at practical sizes the exact `DistanceOracle` is smaller and faster to build. The oracle
    is safe to query from many threads, and can be saved and pickled.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : hashable, callable or None
        An edge attribute, or a function of ``(u, v, data)``. None counts hops.
    epsilon : float
        The greatest relative error, above 0 and at most 1.
    method : {"auto", "bounded", "unbounded"}
        "bounded" looks at every scale up to the distance. "unbounded" adds a bottleneck oracle,
        with which it looks at O(log(n) / epsilon) scales whatever the weights. "auto" takes
        "bounded", which is smaller and has been faster on every graph measured.
    r : int, optional
        The most interior nodes of a piece.

    Raises
    ------
    ValueError
        If `epsilon` is out of range, or smaller than the rounding error of the weights' sums.
    UnsupportedWeightError
        If a weight is negative.
    MemoryLimitError
        If the oracle would not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> oracle = mf.ApproximateDistanceOracle(nx.grid_2d_graph(10, 10), epsilon=0.5)
    >>> 18 <= oracle.distance((0, 0), (9, 9)) <= 27
    True
    """

    @ignoring_underflow
    def __init__(
        self,
        G: Any,
        weight: Weight = "weight",
        *,
        epsilon: float = 0.1,
        method: str = "auto",
        r: int | None = None,
    ) -> None:
        started = time.perf_counter()
        one_of("method", method, ("auto", "bounded", "unbounded"))
        if isinstance(epsilon, bool) or not isinstance(epsilon, numbers.Real):
            raise TypeError(f"epsilon must be a real number, not {epsilon!r}")
        if not 0 < epsilon <= 1:
            raise ValueError(f"epsilon must be above 0 and at most 1, not {epsilon!r}")
        r = None if r is None else positive_integer("r", r)
        metric = metric_of(G, weight)
        if weight != "weight":  # which is the default
            warn_if_absent(G, weight)
        growth, slack = allowance(metric, float(epsilon))
        reason = "it is the smaller and the faster" if method == "auto" else ASKED_FOR
        method = "bounded" if method == "auto" else method
        r = r or DEFAULT_R[method](metric.n)
        with Progress() as progress:
            division = Division(separator_tree(metric.topology, r, progress=progress), r)
            builders, arrays = builders_of(division, metric, growth, method)
            if len(builders) > 1:  # each checks only its own need, which is twice its size
                sizes = [predict(builder).nbytes for builder in builders.values()]
                require_memory(sum(sizes) + max(sizes), builders["scales"].what, USE_EXACT)
            for name, builder in builders.items():
                arrays |= chain_arrays(name, builder, progress)
        counts = {"r": r, "epsilon": float(epsilon), **chain_counts("scales", arrays)}
        attributes = {"method": method, "reason": reason, "counts": counts}
        record = Record(arrays, {**attributes, "growth": growth, "slack": slack})
        if may_be_infinite(metric):
            record.attributes["closures"] = True
        self._built(metric.nodes, record, started)

    def _attach(self, record: Record, n: int) -> None:
        require(self._method in ("bounded", "unbounded"), f"its method {self._method!r} is unknown")
        self._growth = record.attribute("growth", float)
        self._factor = 1 + record.attribute("slack", float)
        self._chains = stored_chains(record, "scales", n, "float64")
        self._derived_bytes = self._chains.derived_bytes
        self._history = BottleneckChains(record, n) if self._method == "unbounded" else None
        if self._history is not None:
            self._levels = np.concatenate([[0], record.array("levels", "float64"), [np.inf]])
            self._derived_bytes += self._history.derived_bytes + self._levels.nbytes

    @cached_property
    def _estimate(self) -> Compiled:
        return bind(estimate, (self._chains, self._growth), 0.0, 0, 0)

    def _bottleneck(self, source: int, target: int) -> float:
        if self._history is None:
            return math.nan
        level = min(max(self._history.one(source, target), 0), len(self._levels) - 1)
        return float(self._levels[level])

    def _one(self, source: int, target: int) -> Any:
        found = self._estimate(self._bottleneck(source, target), source, target)[0]
        raised = self._factor * found
        return raised if raised < math.inf else max(found, sys.float_info.max)

    def _many(self, sources: Indices, targets: Indices) -> Array:
        if self._history is None:
            values = np.full(len(sources), np.nan)
        else:
            values = self._levels.take(self._history.many(sources, targets), mode="clip")
        estimate_all(self._chains, self._growth, sources, targets, values)
        with np.errstate(over="ignore"):  # the slack must not make a finite distance infinite
            raised = np.minimum(values * self._factor, sys.float_info.max)
        return np.maximum(raised, values)
