"""Eccentricities and distance sums of all nodes at once (Theorem 1.3)."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import narrowest
from nx_minorfree.lengths.rounding import required_rounding
from nx_minorfree.measures.choosing import cheapest_tier
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.plan import SUMS, Measure, check_options, choose_plan
from nx_minorfree.measures.reporting import SummaryReport, with_pieces
from nx_minorfree.measures.searching import (
    HopSearchJob,
    SearchJob,
    can_search_together,
    fit_searches,
    search_some,
)
from nx_minorfree.measures.summary.figures import FiguresJob
from nx_minorfree.measures.summary.folding import FARTHEST, HIGH, LOW, REACHED
from nx_minorfree.measures.summary.mirror import MirrorJob, can_mirror
from nx_minorfree.measures.summary.penalties import decode_sums
from nx_minorfree.measures.summary.report import DistanceSummary
from nx_minorfree.runtime.arrays import Array, Integers
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.settings import one_of
from nx_minorfree.search.single_source import Reached


@ignoring_underflow
def distance_summary(
    G: Any,
    weight: Weight = None,
    *,
    direction: str = "out",
    method: str = "auto",
    r: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> DistanceSummary:
    """Every node's eccentricity, sum of distances and number of nodes reached.

    Unreachable nodes are left out of all three, so the graph need not be connected. As in
    NetworkX, a node behind an edge of weight ``inf`` is reached, at that distance.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    direction : {"out", "in"}
        Whether a node's distances are those from it or those to it.
    method : {"auto", "patterns", "sweep", "search"}
        "patterns" is the paper's method, "sweep" the same without merging equal patterns, and
        "search" a compiled search from every node. A named method runs on any graph.
    r : int, optional
        The most interior nodes of a piece. It affects only the time.
    threads : int, optional
    progress : bool, optional
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the pieces run. These three default to `nx.config.backends.minorfree`.

    Returns
    -------
    DistanceSummary

    Raises
    ------
    TypeError, ValueError
        If a weight is not a number, or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the method does not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> summary = mf.distance_summary(nx.path_graph(4))
    >>> summary.eccentricity.tolist(), summary.distance_sum.tolist()
    ([3, 2, 2, 3], [6, 4, 4, 6])
    """
    one_of("direction", direction, ("out", "in"))
    check_options(method, r)
    workers = Workers(threads, executor)
    with Progress(progress) as bar:
        bar.stage("reading the graph", 0)
        metric = requested_metric(G, weight)
        metric.require_nonnegative()
        if direction == "in":
            metric = metric.reversed()
        if executor is None:
            shared = _shared_summary(metric, method, r, workers, bar)
        else:  # whoever names an executor expects it to be used
            shared = _summarise(metric, method, r, workers, bar)
    arrays = shared.eccentricity.copy(), shared.distance_sum.copy(), shared.reached.copy()
    return DistanceSummary(shared.nodes, *arrays, replace(shared.report, seconds=bar.seconds))


def summary_of(metric: Metric) -> DistanceSummary:
    """The summary for a dispatched call. It is kept and shared, so nobody may write to it."""
    metric.require_nonnegative()
    with Progress() as progress:
        method, measure = cheapest_tier(metric, SUMS, metric.n, "summary")
        return _shared_summary(metric, method, None, Workers(), progress, measure)


def known_summary(metric: Metric) -> bool:
    """Whether `summary_of` would compute nothing."""
    return any(metric.memo.peek(("summary", method, None)) for method in ("auto", "search"))


def _shared_summary(
    metric: Metric,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    measure: Measure = SUMS,
) -> DistanceSummary:
    compute = partial(_summarise, metric, method, r, workers, progress, measure)
    return metric.memo.get(("summary", method, r), compute)


def _summarise(
    metric: Metric,
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    measure: Measure = SUMS,
) -> DistanceSummary:
    plan = choose_plan(metric, method, r, workers, progress, measure)
    report = SummaryReport(plan.method, plan.reason)
    if plan.levels is None:
        arrays = _by_search(metric, workers, progress)
    else:
        arrays, patterns = _by_pieces(metric, plan.levels, workers, progress)
        report = with_pieces(report, plan.levels, patterns)
    progress.close()
    return DistanceSummary(metric.nodes, *arrays, replace(report, seconds=progress.seconds))


def _by_pieces(
    metric: Metric, levels: Levels, workers: Workers, progress: Progress
) -> tuple[tuple[Array, Array, Integers], dict[int, int]]:
    job = MirrorJob(levels) if can_mirror(levels.shortcuts) else FiguresJob(levels)
    encoding, doubtful = required_rounding(metric)
    tally = workers.run(job, progress)
    figures = tally.figures.take(levels.shortcuts.tree.rank, axis=0)
    halves = figures[:, HIGH], figures[:, LOW], job.half_bits
    total = decode_sums(metric, encoding, *halves, workers, progress)
    arrays = encoding.decode(figures[:, FARTHEST]), total, figures[:, REACHED].copy()
    for source, found in search_some(metric, doubtful, _measure, workers).items():
        for array, value in zip(arrays, found, strict=True):
            array[source] = value
    return arrays, tally.patterns


def _by_search(
    metric: Metric, workers: Workers, progress: Progress
) -> tuple[Array, Array, Integers]:
    together = can_search_together(metric)
    fit_searches(metric, workers, together)
    if together:
        hops = workers.run(HopSearchJob.of(metric), progress)
        return hops.farthest, hops.total, hops.reached
    found = workers.run(SearchJob(metric, _measure), progress)
    farthest, total, reached = ([found[node][i] for node in range(metric.n)] for i in range(3))
    pack = partial(np.array, dtype=float) if metric.has_float_lengths else narrowest
    return pack(farthest), pack(total), np.array(reached, np.int64)


def _measure(reached: Reached) -> tuple[Any, Any, int]:
    distance = reached.distance
    farthest = distance.item(-1)
    if distance.dtype.kind != "f" and farthest * len(distance) >= 2**63:
        return farthest, sum(distance.tolist()), len(distance)
    with np.errstate(over="ignore"):
        return farthest, distance.sum(keepdims=True).item(), len(distance)
