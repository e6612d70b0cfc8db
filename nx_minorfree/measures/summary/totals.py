"""Sums of a function of the distances: reciprocals, squares, and sums that weigh their targets."""

from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial

import numpy as np

from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.decoding import Tolls, tolls_of
from nx_minorfree.lengths.rounding import required_rounding
from nx_minorfree.measures.choosing import cheapest_tier
from nx_minorfree.measures.following import followed_pieces
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.plan import Measure, choose_plan
from nx_minorfree.measures.reciprocals import TERMS
from nx_minorfree.measures.searching import (
    HopSearchJob,
    SearchJob,
    can_search_together,
    fit_searches,
    search_some,
)
from nx_minorfree.measures.summary.moments import Sums, add_totals
from nx_minorfree.patterns.rows import by_target, rows_for, runs_of
from nx_minorfree.runtime.arrays import Array, Floats, aligned_empty
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.search.single_source import Reached

_POWERS = {"reciprocal": -1, "linear": 1, "square": 2}


class Totals(Measure):
    """Sums of a power of the distances, perhaps with a weight for each target."""

    tiers = steps.TOTALS
    engine_seconds = 3e-5

    def __init__(self, power: int, target_weight: Array | None = None) -> None:
        self.power, self.target_weight = power, target_weight

    def engine_steps(self, metric: Metric, lanes: str) -> list[steps.Step]:
        weights = None if self.target_weight is None else "float64"
        return [*self.tiers.engine(lanes), steps.MOMENTS.on(lanes, weights)]

    def searches_together(self, metric: Metric) -> bool:
        return self.power < 0 and self.target_weight is None and can_search_together(metric)


def distance_totals(
    metric: Metric,
    kind: str,
    target_weight: Array | None = None,
    *,
    method: str | None = None,
    r: int | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Floats:
    """By source: the sum of `target_weight[t] * f(d)` over its targets at distances d > 0.

    f is 1/d, d or d² as `kind` is "reciprocal", "linear" or "square". The weights must not be
    negative. Without a method, the cheapest tier runs. The result may be shared, so nobody may
    write to it.
    """
    metric.require_nonnegative()
    measure = Totals(_POWERS[kind], target_weight)
    kept_as = ("totals", kind) if target_weight is None else None
    if method is None:
        method, measure = cheapest_tier(metric, measure, metric.n, kept_as)

    def compute() -> Floats:
        with nullcontext(progress) if progress else Progress() as bar:
            return _totals(metric, measure, method, r, workers or Workers(), bar)

    return metric.memo.get((kept_as, method, r), compute) if kept_as else compute()


def _totals(
    metric: Metric,
    kind: Totals,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
) -> Floats:
    power, target_weight = kind.power, kind.target_weight
    weight = np.ones(metric.n) if target_weight is None else np.asarray(target_weight, float)
    measure = partial(_measure, power, weight)
    levels = choose_plan(metric, method, r, workers, progress, kind).levels
    if levels is not None:
        tree, (encoding, doubtful) = levels.shortcuts.tree, required_rounding(metric)
        by_rank = None if target_weight is None else weight[tree.order]
        job = _TotalsJob(levels, power, by_rank, tolls_of(encoding))
        totals = workers.run(job, progress)[tree.rank]
        found = search_some(metric, doubtful, measure, workers)
        totals[list(found)] = list(found.values())
        return totals
    together = kind.searches_together(metric)
    fit_searches(metric, workers, together)
    if together:
        return workers.run(HopSearchJob.of(metric), progress).reciprocal
    found = workers.run(SearchJob(metric, measure), progress)
    return np.array([found[node] for node in range(metric.n)], float)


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
    weight: Floats | None  # by rank
    tolls: Tolls
    title = "sweeping pieces"

    def tasks(self) -> list[tuple[int, int]]:
        return self.levels.tasks()

    def run(self, cell: int, progress: Progress) -> Floats:
        totals = np.zeros(len(self.levels.sources.rank))
        sums = Sums(
            self.power, self.tolls, aligned_empty(8 * TERMS, float), np.empty(TERMS), totals
        )
        for sweep, targets, followers, _ in followed_pieces(self.levels, cell):
            rows = rows_for(sweep)
            weight = None if self.weight is None else by_target(self.weight[targets], rows)
            for low, high in runs_of(sweep, rows):
                add_totals(sweep.plan, sweep.patterns, rows, low, high, followers, weight, sums)
            progress.advance(len(targets) - sweep.plan.adopted)
        return totals

    @staticmethod
    def combine(first: Floats, second: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return first + second
