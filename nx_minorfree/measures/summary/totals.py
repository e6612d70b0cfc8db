"""Sums of a function of the distances: reciprocals, squares, and sums that weigh their targets."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from nx_minorfree.graph.adjacency import group_by
from nx_minorfree.graph.encoding import require_addable
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.plan import choose_plan
from nx_minorfree.measures.rounding import required_rounding
from nx_minorfree.measures.searching import HopSearchJob, SearchJob, fit_searches, search_some
from nx_minorfree.measures.summary.moments import Followers, Tolls, add_totals
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers
from nx_minorfree.runtime.jobs import Workers
from nx_minorfree.runtime.pool import checkpoint, spans
from nx_minorfree.runtime.progress import Progress
from nx_minorfree.search.single_source import Reached

_POWERS = {"reciprocal": -1, "linear": 1, "square": 2}


def distance_totals(
    snapshot: Snapshot,
    kind: str,
    target_weight: Array | None = None,
    *,
    method: str = "auto",
    r: int | None = None,
) -> Floats:
    """By source: the sum of `target_weight[t] * f(d)` over its targets at distances d > 0.

    f is 1/d, d or d² as `kind` is "reciprocal", "linear" or "square". The weights must not be
    negative. The result may be shared, so nobody may write to it.
    """
    require_addable(snapshot)
    compute = partial(_totals, snapshot, _POWERS[kind], target_weight, method, r)
    if target_weight is None:
        return snapshot.memo.get(("totals", kind, method, r), compute)
    return compute()


def _totals(
    snapshot: Snapshot, power: int, target_weight: Array | None, method: str, r: int | None
) -> Floats:
    weight = np.ones(snapshot.n) if target_weight is None else np.asarray(target_weight, float)
    workers, measure = Workers(), partial(_measure, power, weight)
    with Progress() as progress:
        levels = choose_plan(snapshot, method, r, workers, progress).levels
        if levels is not None:
            tree, (encoding, doubtful) = levels.shortcuts.tree, required_rounding(snapshot)
            scale, tolls = encoding.scale or 1.0, None
            if encoding.tariff is not None:  # a price may be too large to scale
                tolls = Tolls(encoding.toll_unit, as_floats(encoding.tariff.prices), 1 / scale)
                scale = 1.0
            job = _TotalsJob(levels, power, weight[tree.order], tolls)
            totals = workers.run(job, progress)[tree.rank]
            for _ in range(abs(power)):  # the square of the scale may overflow
                totals = totals * scale if power < 0 else totals / scale
            found = search_some(snapshot, doubtful, measure, workers)
            totals[list(found)] = list(found.values())
            return totals
        fit_searches(snapshot, workers)
        if snapshot.has_unit_lengths and power < 0 and target_weight is None:
            return workers.run(HopSearchJob(snapshot.into), progress).reciprocal
        found = workers.run(SearchJob(snapshot, measure), progress)
        return np.array([found[node] for node in range(snapshot.n)], float)


def _measure(power: int, weight: Floats, reached: Reached) -> float:
    positive = np.searchsorted(reached.distance, 0, "right")
    with np.errstate(over="ignore"):
        terms = as_floats(reached.distance[positive:]) ** power
        return float((terms * weight[reached.nodes[positive:]]).sum())


@dataclass(frozen=True)
class _TotalsJob:
    """Carries every source's pattern down the levels, since a reciprocal cannot be handed up."""

    levels: Levels
    power: int
    weight: Floats  # by rank
    tolls: Tolls | None
    title = "sweeping pieces"

    def tasks(self) -> list[tuple[int, int]]:
        return self.levels.tasks()

    def run(self, cell: int, progress: Progress) -> Floats:
        sources, totals = self.levels.sources, np.zeros(len(self.weight))
        everyone = sources.rank, sources.rank, np.zeros(len(totals), np.int64)
        self._add(cell, sources, everyone, self.levels.finder(), totals, progress)
        return totals

    def _add(
        self,
        cell: int,
        sources: Sources,
        members: tuple[Indices, Indices, Integers],
        finder: PatternFinder,
        totals: Floats,
        progress: Progress,
    ) -> None:
        """`members` are ranks, the source that stands for each, and their shifts from it."""
        piece, parts = self.levels.division.piece(cell), self.levels.parts(cell)
        patterns = finder.find(sources, piece, whole=not parts)
        rank, source, shift = members
        if (patterns.pattern == NO_PATTERN).any():
            near = patterns.pattern[source] != NO_PATTERN
            rank, source, shift = rank[near], source[near], shift[near]
        pattern, shift = patterns.pattern[source], shift + patterns.shift[source]
        if parts:
            patterns = patterns.without_rows()
            for part in parts:
                members = rank, pattern, shift
                self._add(part, patterns.representatives, members, finder, totals, progress)
            return
        first, order = group_by(pattern, len(patterns.offset))
        rank, shift, weight = rank[order], shift[order], self.weight[piece.targets]
        sweep = PieceSweep(self.levels.shortcuts, piece, patterns)
        for low, high in spans(len(patterns.offset), sweep.lanes):
            checkpoint()
            followers = Followers(first[low : high + 1], rank, shift)
            add_totals(sweep.block(low, high), weight, followers, self.power, self.tolls, totals)
        progress.advance(piece.stop - piece.start)

    @staticmethod
    def combine(first: Floats, second: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return first + second
