"""Point queries that search at first, and build an index once searching has cost as much.

Searches and indexes give the same answers, to the bit and in type: those of NetworkX's Dijkstra
from the source. Everything is kept in the snapshot's memo, and any thread may ask.
"""

import math
import os
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from nx_minorfree.division.dissection import has_small_separators, separator_tree
from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.metric import Snapshot
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.distance.labels.building import labels_of
from nx_minorfree.oracles.distance.labels.corridor import Corridor
from nx_minorfree.oracles.distance.labels.queries import Labels
from nx_minorfree.oracles.distance.units import Metric, metric_of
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
from nx_minorfree.search.replay import NO_NODES, Tangles
from nx_minorfree.search.single_source import horizon, last_distance, search, search_step

Query = Callable[[int, int], Any]


def pair_distance(snapshot: Snapshot, source: int, target: int) -> Any:
    """The distance between two node numbers, typed as by NetworkX, or None without a path.

    Raises UnsupportedWeightError if a length is negative.
    """
    state = snapshot.memo.peek(_Distances) or _state(snapshot, _Distances)
    return state.index(source, target) if state.index else state.ask(snapshot, source, target)


def pair_reachable(snapshot: Snapshot, source: int, target: int) -> bool:
    """Whether there is a path between two node numbers."""
    state = snapshot.memo.peek(_Reachability) or _state(snapshot, _Reachability)
    return bool(state.index(source, target) if state.index else state.ask(snapshot, source, target))


def pair_step(snapshot: Snapshot) -> Step:
    """What the searches of those two functions must have compiled."""
    if _has_one_order(snapshot):
        return search_step(snapshot)
    return PAIR_SEARCH.on(HOPS if snapshot.has_unit_lengths else "int64")


def _has_one_order(snapshot: Snapshot) -> bool:
    """Whether the lengths must be added from the source on, as NetworkX adds them."""
    return snapshot.has_float_lengths or horizon(snapshot) is not None


def traced(snapshot: Snapshot, source: int, target: int, most: int) -> tuple[Any, Tangles] | None:
    """What `Corridor.trace` finds, or an empty path for none. None if labels cannot tell."""
    state = snapshot.memo.peek(_Distances)
    return state.trace(source, target, most) if state and state.trace else None


def charge_search(snapshot: Snapshot, nodes: int) -> None:
    """Count a search of so many nodes that labels would have saved, and perhaps build them."""
    state = snapshot.memo.peek(_Distances) or _state(snapshot, _Distances)
    state.charge(snapshot, nodes * _seconds_per_node(snapshot))


def force_distance_index(snapshot: Snapshot) -> None:
    """For tests: answer `pair_distance` from labels from now on, whatever they cost."""
    _state(snapshot, _Distances).force(snapshot)


def force_reachability_index(snapshot: Snapshot) -> None:
    """For tests: answer `pair_reachable` from the oracle from now on."""
    _state(snapshot, _Reachability).force(snapshot)


def has_distance_index(snapshot: Snapshot) -> bool:
    """Whether `pair_distance` has stopped searching."""
    return getattr(snapshot.memo.peek(_Distances), "index", None) is not None


def has_reachability_index(snapshot: Snapshot) -> bool:
    """Whether `pair_reachable` has stopped searching."""
    return getattr(snapshot.memo.peek(_Reachability), "index", None) is not None


class _Adaptive:
    """One kind of query on one snapshot. The price of its index is learnt in two stages.

    At first only that of some groundwork is known. Once searches have paid for the groundwork,
    it is done, and tells the whole price. Each stage also waits until compiling it has paid.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.index: Query | None = None
        self._search: _Search | None
        self._search, self._price, self._steps = self._start(snapshot)
        self._account, self._booked, self._is_surveyed = Account(), 0.0, False

    def _start(self, snapshot: Snapshot) -> tuple["_Search", float, list[Step]]:
        """A search, and the price and the steps of the groundwork."""
        raise NotImplementedError

    def _survey(self, snapshot: Snapshot) -> tuple[float, list[Step]]:
        """Do the groundwork. Returns the price and the steps of the whole index."""
        raise NotImplementedError

    def _build(self, snapshot: Snapshot) -> Query:
        raise NotImplementedError

    def force(self, snapshot: Snapshot) -> None:
        self.index = self.index or self._build(snapshot)
        self._search = None

    def charge(self, snapshot: Snapshot, seconds: float) -> None:
        """Book what a search has cost, and build the index if the searches have paid for it."""
        self._account.add(seconds)
        if self.index or not self._is_due(seconds):
            return
        # One thread builds, and the others go on searching. A forked child needs its own lock.
        lock = snapshot.memo.get((self, os.getpid()), threading.Lock)
        if lock.acquire(blocking=False):
            try:
                if not self._is_surveyed:
                    (self._price, self._steps), self._is_surveyed = self._survey(snapshot), True
                if self._is_due(0.0):
                    self.force(snapshot)
            except MemoryError:
                self._price = 2 * self._account.lost  # the limit may be higher by then
            finally:
                lock.release()

    def _is_due(self, seconds: float) -> bool:
        return self._account.covers(self._price) and is_worth_compiling(self._steps, lost=seconds)

    def ask(self, snapshot: Snapshot, source: int, target: int) -> Any:
        if (search := self._search) is not None:
            seconds, self._booked = search.seconds - self._booked, search.seconds
            self.charge(snapshot, seconds)
        if self.index:
            return self.index(source, target)
        assert search is not None
        return search.one(source, target)


def _state(snapshot: Snapshot, kind: Callable[[Snapshot], _Adaptive]) -> _Adaptive:
    return snapshot.memo.get(kind, lambda: kind(snapshot))


class _BothEnds:
    """Searches on integers, whose sums are the same in any order."""

    def __init__(self, snapshot: Snapshot, hops: bool) -> None:
        self._search = PairSearch(snapshot.out, hops=hops)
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

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._rate = _seconds_per_node(snapshot)
        self.seconds = 0.0

    def one(self, source: int, target: int) -> Any:
        reached = search(self._snapshot, [source], target=target)
        self.seconds += self._rate * len(reached.nodes)
        return last_distance(self._snapshot, reached) if reached.nodes[-1] == target else None


def _seconds_per_node(snapshot: Snapshot) -> float:
    return rates.PER_WEIGHTED_ARC * (1 + snapshot.m / snapshot.n)


_Search = _BothEnds | _FromSource


class _Distances(_Adaptive):
    trace: Callable[[int, int, int], tuple[Any, Tangles] | None] | None = None

    def _start(self, snapshot: Snapshot) -> tuple[_Search, float, list[Step]]:
        snapshot.require_nonnegative()
        hops = snapshot.has_unit_lengths
        search = _FromSource(snapshot) if _has_one_order(snapshot) else _BothEnds(snapshot, hops)
        return search, rates.tree_seconds(snapshot), [TREE]

    def _survey(self, snapshot: Snapshot) -> tuple[float, list[Step]]:
        with Progress() as progress:
            if metric_of(snapshot).is_wide or not has_small_separators(snapshot, progress=progress):
                return math.inf, []
        dtype, sides = metric_of(snapshot).length.dtype, 1 if snapshot.symmetric else 2
        labelling = rates.label_seconds(separator_tree(snapshot), dtype, sides)
        needed = [] if dtype.kind == "f" else [SHORTCUTS.on(dtype)]
        needed += [LABELS.on(dtype)]
        if not snapshot.has_unit_lengths:  # routes or floats may need it
            needed += [CORRIDOR.on(dtype, snapshot.out.length.dtype)]
        return rates.tree_seconds(snapshot) + labelling, needed

    def _build(self, snapshot: Snapshot) -> Query:
        metric = metric_of(snapshot)
        if metric.is_wide:
            return _FromSource(snapshot).one
        with Progress() as progress:
            arrays = labels_of(metric, separator_tree(snapshot, progress=progress), progress)
        labels = Labels(Record(arrays), snapshot.n)
        query, far = labels.one, labels.far
        corridor = Corridor(metric, labels)
        self.trace = partial(_trace, labels, corridor, not may_be_infinite(snapshot))
        if metric.scale is not None:
            return _float_query(metric, labels, corridor)
        if metric.encoding is not None and metric.encoding.tariff is not None:
            unit, prices = metric.encoding.toll_unit, metric.encoding.tariff.prices

            def priced(source: int, target: int) -> Any:
                found = query(source, target)
                return found % unit + prices[found // unit] if found < far else None

            return priced
        return lambda source, target: found if (found := query(source, target)) < far else None


def _trace(
    labels: Labels, corridor: Corridor, are_finite: bool, source: int, target: int, most: int
) -> tuple[Any, Tangles] | None:
    estimate = labels.one(source, target)
    if estimate < corridor.reach:
        found = corridor.trace(source, target, estimate, most)
        return found if len(found[1].path) else None
    if are_finite and estimate >= labels.far:
        return None, Tangles(NO_NODES, NO_NODES, NO_NODES)
    return None


def _float_query(metric: Metric, labels: Labels, corridor: Corridor) -> Query:
    """A corridor wherever the labels can guide one, and a plain search across closed roads."""
    encoding, plain = metric.encoding, _FromSource(metric.snapshot).one
    tariff = encoding and encoding.tariff
    # Labels of floats cannot tell no path from one of length `inf`.
    knows_no_path = encoding is not None or not may_be_infinite(metric.snapshot)

    def query(source: int, target: int) -> Any:
        estimate = labels.one(source, target)
        if estimate < corridor.reach:
            return corridor.length(source, target, estimate)
        if estimate >= labels.far and knows_no_path:
            return None
        if encoding and tariff and tariff.prices[int(estimate // encoding.toll_unit)] == math.inf:
            return math.inf
        return plain(source, target)

    return query


class _Reachability(_Adaptive):
    def _start(self, snapshot: Snapshot) -> tuple[_Search, float, list[Step]]:
        return _AnyPath(snapshot, hops=True), rates.condensation_seconds(snapshot), [REACHABILITY]

    def _survey(self, snapshot: Snapshot) -> tuple[float, list[Step]]:
        components = condensation_of(snapshot)[1]
        seconds = rates.condensation_seconds(snapshot) + rates.reachability_seconds(components)
        return seconds, [TREE] if components.m and components.n > default_r(components.n) else []

    def _build(self, snapshot: Snapshot) -> Query:
        return ReachabilityTables(reachability_record(snapshot), snapshot.n).one
