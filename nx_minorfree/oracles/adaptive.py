"""Point queries that search at first, and build an index once searching has cost as much.

Searches and indexes give the same answers, to the bit and in type: those of NetworkX's Dijkstra
from the source. Everything is kept in the metric's memo, and any thread may ask.
"""

import math
import os
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from nx_minorfree.division.dissection import has_small_separators, separator_tree
from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.distance.labels.building import labels_of
from nx_minorfree.oracles.distance.labels.corridor import Corridor
from nx_minorfree.oracles.distance.labels.queries import Labels
from nx_minorfree.oracles.distance.units import IndexLengths, index_lengths_of
from nx_minorfree.oracles.reachability.building import default_r, reachability_record
from nx_minorfree.oracles.reachability.condensation import condensation_of
from nx_minorfree.oracles.reachability.queries import ReachabilityTables
from nx_minorfree.runtime.break_even import Account
from nx_minorfree.runtime.jit.compiled import is_worth_compiling
from nx_minorfree.runtime.jit.steps import (
    CORRIDOR,
    HOPS,
    LABELS,
    PAIR_SEARCH,
    REACHABILITY,
    SHORTCUTS,
    TREE,
    Step,
)
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.search.both_ends import PairSearch
from nx_minorfree.search.replay import NO_NODES, Forks
from nx_minorfree.search.single_source import horizon, last_distance, search, search_step

Query = Callable[[int, int], Any]


def pair_distance(metric: Metric, source: int, target: int) -> Any:
    """The distance between two node numbers, typed as by NetworkX, or None without a path.

    Raises UnsupportedWeightError if a length is negative.
    """
    state = metric.memo.peek(_Distances) or _state(metric, _Distances)
    return state.index(source, target) if state.index else state.ask(metric, source, target)


def pair_reachable(metric: Metric, source: int, target: int) -> bool:
    """Whether there is a path between two node numbers."""
    state = metric.memo.peek(_Reachability) or _state(metric, _Reachability)
    return bool(state.index(source, target) if state.index else state.ask(metric, source, target))


def pair_step(metric: Metric) -> Step:
    """What the searches of those two functions must have compiled."""
    if _has_one_order(metric):
        return search_step(metric)
    return PAIR_SEARCH.on(HOPS if metric.has_unit_lengths else "int64")


def _has_one_order(metric: Metric) -> bool:
    """Whether the lengths must be added from the source on, as NetworkX adds them."""
    return metric.has_float_lengths or horizon(metric) is not None


def traced(metric: Metric, source: int, target: int, most: int) -> tuple[Any, Forks] | None:
    """What `Corridor.trace` finds, or an empty path for none. None if labels cannot tell."""
    state = metric.memo.peek(_Distances)
    return state.trace(source, target, most) if state and state.trace else None


def charge_search(metric: Metric, nodes: int) -> None:
    """Count a search of so many nodes that labels would have saved, and perhaps build them."""
    state = metric.memo.peek(_Distances) or _state(metric, _Distances)
    state.charge(metric, nodes * _seconds_per_node(metric))


class _Adaptive:
    """One kind of query on one metric. The price of its index is learnt in two stages.

    At first only that of some groundwork is known. Once searches have paid for the groundwork,
    it is done, and tells the whole price. Each stage also waits until compiling it has paid.
    """

    def __init__(self, metric: Metric) -> None:
        self.index: Query | None = None
        self._search: _PairSearcher | None
        self._search, self._price, self._steps = self._start(metric)
        self._account, self._booked, self._is_surveyed = Account(), 0.0, False

    def _start(self, metric: Metric) -> tuple["_PairSearcher", float, list[Step]]:
        """A search, and the price and the steps of the groundwork."""
        raise NotImplementedError

    def _survey(self, metric: Metric) -> tuple[float, list[Step]]:
        """Do the groundwork. Returns the price and the steps of the whole index."""
        raise NotImplementedError

    def _build(self, metric: Metric) -> Query:
        raise NotImplementedError

    def build(self, metric: Metric) -> None:
        self.index = self.index or self._build(metric)
        self._search = None

    def charge(self, metric: Metric, seconds: float) -> None:
        """Book what a search has cost, and build the index if the searches have paid for it."""
        self._account.add(seconds)
        if self.index or not self._is_due(seconds):
            return
        # One thread builds, and the others go on searching. A forked child needs its own lock.
        lock = metric.memo.get((self, os.getpid()), threading.Lock)
        if lock.acquire(blocking=False):
            try:
                if not self._is_surveyed:
                    (self._price, self._steps), self._is_surveyed = self._survey(metric), True
                if self._is_due(0.0):
                    self.build(metric)
            except MemoryError:
                self._price = 2 * self._account.lost  # the limit may be higher by then
            finally:
                lock.release()

    def _is_due(self, seconds: float) -> bool:
        return self._account.covers(self._price) and is_worth_compiling(self._steps, lost=seconds)

    def ask(self, metric: Metric, source: int, target: int) -> Any:
        if (search := self._search) is not None:
            seconds, self._booked = search.seconds - self._booked, search.seconds
            self.charge(metric, seconds)
        if self.index:
            return self.index(source, target)
        assert search is not None
        return search.one(source, target)


def _state(metric: Metric, kind: Callable[[Metric], _Adaptive]) -> _Adaptive:
    return metric.memo.get(kind, lambda: kind(metric))


class _BothEnds:
    """Searches on integers, whose sums are the same in any order."""

    def __init__(self, metric: Metric, hops: bool) -> None:
        self._search = PairSearch(metric.out, hops=hops)
        self._rate = rates.PER_HOP_ARC if hops else rates.PER_WEIGHTED_ARC

    @property
    def seconds(self) -> float:
        return self._rate * self._search.scanned

    def one(self, source: int, target: int) -> Any:
        found = self._search.one(source, target)
        return found if found < self._search.far else None


class _AnyPath(_BothEnds):
    """Searches that only tell whether the two ends meet."""

    def one(self, source: int, target: int) -> bool:
        return super().one(source, target) is not None


class _FromSource:
    """Searches that add floats in NetworkX's order, and ints of any size."""

    def __init__(self, metric: Metric) -> None:
        self._metric = metric
        self._rate = _seconds_per_node(metric)
        self.seconds = 0.0

    def one(self, source: int, target: int) -> Any:
        reached = search(self._metric, [source], target=target)
        self.seconds += self._rate * len(reached.nodes)
        return last_distance(self._metric, reached) if reached.nodes[-1] == target else None


def _seconds_per_node(metric: Metric) -> float:
    return rates.PER_WEIGHTED_ARC * (1 + metric.m / metric.n)


_PairSearcher = _BothEnds | _FromSource


class _Distances(_Adaptive):
    trace: Callable[[int, int, int], tuple[Any, Forks] | None] | None = None

    def _start(self, metric: Metric) -> tuple[_PairSearcher, float, list[Step]]:
        metric.require_nonnegative()
        hops = metric.has_unit_lengths
        search = _FromSource(metric) if _has_one_order(metric) else _BothEnds(metric, hops)
        return search, rates.tree_seconds(metric), [TREE]

    def _survey(self, metric: Metric) -> tuple[float, list[Step]]:
        with Progress() as progress:
            if index_lengths_of(metric).is_wide or not has_small_separators(
                metric.topology, progress=progress
            ):
                return math.inf, []
        dtype, sides = index_lengths_of(metric).length.dtype, 1 if metric.symmetric else 2
        labelling = rates.label_seconds(separator_tree(metric.topology), dtype, sides)
        needed = [] if dtype.kind == "f" else [SHORTCUTS.on(dtype)]
        needed += [LABELS.on(dtype)]
        if not metric.has_unit_lengths:  # routes or floats may need it
            needed += [CORRIDOR.on(dtype, metric.length.dtype)]
        return rates.tree_seconds(metric) + labelling, needed

    def _build(self, metric: Metric) -> Query:
        indexed = index_lengths_of(metric)
        with Progress() as progress:
            arrays = labels_of(
                indexed, separator_tree(metric.topology, progress=progress), progress
            )
        labels = Labels(Record(arrays), metric.n)
        query, far = labels.one, labels.far
        corridor = Corridor(indexed, labels)
        self.trace = partial(_trace, labels, corridor, not may_be_infinite(metric))
        if indexed.scale is not None:
            return _float_query(indexed, labels, corridor)
        if indexed.codec.penalties:
            decode = indexed.codec.decode_one
            return lambda *ends: decode(found) if (found := query(*ends)) < far else None
        return lambda source, target: found if (found := query(source, target)) < far else None


def _trace(
    labels: Labels, corridor: Corridor, are_finite: bool, source: int, target: int, most: int
) -> tuple[Any, Forks] | None:
    estimate = labels.one(source, target)
    if estimate < corridor.reach:
        found = corridor.trace(source, target, estimate, most)
        return found if len(found[1].path) else None
    if are_finite and estimate >= labels.far:
        return None, Forks(NO_NODES, NO_NODES, NO_NODES)
    return None


def _float_query(indexed: IndexLengths, labels: Labels, corridor: Corridor) -> Query:
    """A corridor wherever the labels can guide one, and a plain search across closed roads."""
    plain = _FromSource(indexed.metric).one
    # Labels of floats cannot tell no path from one of length `inf`.
    knows_no_path = indexed.encoding is not None or not may_be_infinite(indexed.metric)

    def query(source: int, target: int) -> Any:
        estimate = labels.one(source, target)
        if estimate < corridor.reach:
            return corridor.trace(source, target, estimate)[0]
        if estimate >= labels.far and knows_no_path:
            return None
        if indexed.codec.decode_one(estimate) == math.inf:
            return math.inf
        return plain(source, target)

    return query


class _Reachability(_Adaptive):
    def _start(self, metric: Metric) -> tuple[_PairSearcher, float, list[Step]]:
        return _AnyPath(metric, hops=True), rates.condensation_seconds(metric), [REACHABILITY]

    def _survey(self, metric: Metric) -> tuple[float, list[Step]]:
        components = condensation_of(metric)[1]
        seconds = rates.condensation_seconds(metric) + rates.reachability_seconds(components)
        return seconds, [TREE] if components.m and components.n > default_r(components.n) else []

    def _build(self, metric: Metric) -> Query:
        return ReachabilityTables(reachability_record(metric), metric.n).one
