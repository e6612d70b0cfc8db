"""The bottleneck oracle, over any of its indexes."""

import time
from typing import Any

import numpy as np

from nx_minorfree.division.dissection import LEAF_SIZE, separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.prepared import warn_if_absent
from nx_minorfree.graph.reading import Weight
from nx_minorfree.oracles.core.base import MetricOracle
from nx_minorfree.oracles.core.choices import ASKED_FOR, labels_or_search
from nx_minorfree.oracles.core.record import Record, require
from nx_minorfree.oracles.distance.labels.building import labels_by_search
from nx_minorfree.oracles.distance.labels.queries import Labels
from nx_minorfree.oracles.thresholds.building import (
    DEFAULT_R,
    chain_arrays,
    chain_counts,
    history_builder,
)
from nx_minorfree.oracles.thresholds.level_weights import LevelWeights
from nx_minorfree.oracles.thresholds.queries import BottleneckChains
from nx_minorfree.oracles.thresholds.ranks import ranked_graph
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.settings import one_of, positive_integer
from nx_minorfree.search.both_ends import PairSearch


class BottleneckOracle(MetricOracle, kind="bottleneck"):
    """An index of the least possible largest weight along a path.

    An answer is one of the graph's own weights. It is ``inf`` if there is no path and ``-inf``
    from a node to itself; with `widest`, those two change places. Batches are float64 if that
    holds every weight exactly, and otherwise arrays of Python numbers. The oracle is safe to
    query from many threads, and can be saved and pickled.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : hashable, callable or None
        An edge attribute, which counts as 1 where it is missing, or a function of
        ``(u, v, data)``. Any real numbers will do, and None hides an edge without a parallel.
    widest : bool
        Find the greatest possible smallest weight instead.
    method : {"auto", "labels", "patterns"}
        "labels" stores bottlenecks to separators, and is the smaller and the faster to build.
        "auto" takes it if the graph has small separators and it fits the memory limit, and else
        searches for every query. "patterns" is the oracle of Karczmarz and Zheng.
    r : int, optional
        The most interior nodes of a piece. Labels divide down to 24, or to a smaller `r`.

    Raises
    ------
    TypeError, ValueError
        If a weight is no real number, or is NaN.
    MemoryLimitError
        If a method other than "auto" would not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 2), ("b", "c", 5), ("a", "c", 7)])
    >>> mf.BottleneckOracle(G).distance("a", "c")
    5
    >>> mf.BottleneckOracle(G, widest=True).distances(["a", "a"], ["b", "c"])
    array([5., 7.])
    """

    def __init__(
        self,
        G: Any,
        weight: Weight = "weight",
        *,
        widest: bool = False,
        method: str = "auto",
        r: int | None = None,
    ) -> None:
        started = time.perf_counter()
        one_of("method", method, ("auto", "labels", "patterns"))
        if not isinstance(widest, bool | np.bool_):
            raise TypeError(f"widest must be True or False, not {widest!r}")
        r = None if r is None else positive_integer("r", r)
        ranked, levels = ranked_graph(G, weight, widest)
        if weight != "weight":  # which is the default
            warn_if_absent(G, weight)
        shape = metric_of(G)  # whose separator tree other computations share
        with Progress() as progress:
            build = {"auto": _automatic, "labels": _labels, "patterns": _patterns}[method]
            record = build(shape, ranked, r, progress)
        record.arrays["levels"], record.attributes["widest"] = levels, bool(widest)
        record.attributes.setdefault("reason", ASKED_FOR)
        self._built(ranked.nodes, record, started)

    def _attach(self, record: Record, n: int) -> None:
        self._index: Any
        if self._method == "search":
            self._index = PairSearch(record.arcs("graph", n, "int32"), bottleneck=True)
            self._pairs_per_call = self._index.pairs_per_call
        elif self._method == "labels":
            record.array("labels.entries", "int32")
            self._index = Labels(record, n, bottleneck=True)
        else:
            require(self._method == "patterns", f"its method {self._method!r} is unknown")
            self._index = BottleneckChains(record, n)
        self._weights = LevelWeights(record, record.attribute("widest", bool))
        self._dtype = object if self._weights.array.dtype == object else np.float64
        self._derived_bytes = self._index.derived_bytes + self._weights.array.nbytes

    def _one(self, source: int, target: int) -> Any:
        return self._weights.one(self._index.one(source, target))

    def _many(self, sources: Indices, targets: Indices) -> Array:
        return self._weights.many(self._index.many(sources, targets))


def _automatic(shape: Metric, ranked: Metric, r: int | None, progress: Progress) -> Record:
    record = labels_or_search(shape, lambda: _labels(shape, ranked, r, progress), progress)
    if record.attributes["method"] == "search":
        record.put_arcs("graph", ranked.out)
    return record


def _labels(shape: Metric, ranked: Metric, r: int | None, progress: Progress) -> Record:
    tree = separator_tree(shape.topology, r or LEAF_SIZE, progress=progress)
    arrays = labels_by_search(
        tree, ranked.out, ranked.symmetric, bottleneck=True, progress=progress
    )
    return Record(
        arrays, {"method": "labels", "counts": {"entries": len(arrays["labels.entries"])}}
    )


def _patterns(shape: Metric, ranked: Metric, r: int | None, progress: Progress) -> Record:
    r = r or DEFAULT_R["patterns"](shape.n)
    division = Division(separator_tree(shape.topology, r, progress=progress), r)
    builder = history_builder(division, ranked, "method 'patterns'", "use method='labels'")
    arrays = chain_arrays("bottleneck", builder, progress)
    counts = {"r": r, **chain_counts("bottleneck", arrays)}
    return Record(arrays, {"method": "patterns", "counts": counts})
