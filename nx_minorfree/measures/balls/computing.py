"""Sums over the ball of every node at once, for any number of radii."""

import math
import numbers
import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.node_values import node_values
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import as_floats, narrowest
from nx_minorfree.lengths.encoding import Encoding, widened
from nx_minorfree.lengths.radius import Radius, as_radius, encoded_limit, holds_few, search_limit
from nx_minorfree.lengths.rounding import rounding_of
from nx_minorfree.measures.balls.bands import Decay, Figures, figures_of, question_of
from nx_minorfree.measures.balls.report import BallSummary
from nx_minorfree.measures.balls.searching import BallSearchJob, joined, measure
from nx_minorfree.measures.balls.sweeping import BallJob
from nx_minorfree.measures.balls.values import Parts, split_values
from nx_minorfree.measures.crossovers import small_ball
from nx_minorfree.measures.plan import Measure, Plan, check_options, choose_plan
from nx_minorfree.measures.reporting import SummaryReport, with_pieces
from nx_minorfree.measures.searching import SearchJob, search_bytes, search_some
from nx_minorfree.runtime.arrays import Array, Floats
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.resources.settings import one_of

_PIECE_SIZE = 1800
_BAND_BYTES = 300  # for a node and a radius: a task's bands, those that wait, and the figures
_RESULT_BYTES = 32  # for the same
_BATCH_BYTES = 10**9  # larger batches gain little


@ignoring_underflow
def ball_summary(
    G: Any,
    radius: Any,
    weight: Weight = None,
    *,
    values: Any = None,
    decay: str | float | None = None,
    direction: str = "out",
    method: str = "auto",
    r: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> BallSummary:
    """For every node, sums over the nodes at a distance of at most `radius`, itself included.

    A node at exactly the radius is inside, on the weights as written: 0.1 + 0.2 is within 0.3.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    radius : number, or sequence of numbers
        At least 0, and possibly ``inf``. A sequence gets a row for each, mostly in one pass.
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    values : node attribute, mapping or array, optional
        What `total` adds up: a number for every node, an array being in the order of `G`. The
        default is 1.
    decay : None, "linear" or float, optional
        A value at distance d counts in full, times ``1 - d / radius``, or for a rate times
        ``exp(-rate * d)``.
    direction : {"out", "in"}
        Whether a node's distances are those from it or those to it.
    method : {"auto", "patterns", "sweep", "search"}
        As in `distance_summary`. "auto" searches if the balls are small.
    r : int, optional
        The most interior nodes of a piece. It affects only the time.
    threads : int, optional
    progress : bool, optional
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the pieces run. These three default to `nx.config.backends.minorfree`.

    Returns
    -------
    BallSummary

    Raises
    ------
    TypeError, ValueError
        If a radius, a weight or a value is not a number or is NaN, if a radius is negative, or if
        a value is missing or infinite.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the method does not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> street = nx.path_graph(4)
    >>> mf.ball_summary(street, 1, values=[10, 0, 0, 5]).total.tolist()
    [10, 10, 5, 5]
    >>> mf.ball_summary(street, [1, 2]).reached.tolist()
    [[2, 3, 3, 2], [3, 4, 4, 3]]
    """
    one_of("direction", direction, ("out", "in"))
    check_options(method, r)
    radius, fading = _as_given(radius), _checked(decay)
    asked = list(map(as_radius, radius if isinstance(radius, tuple) else [radius]))
    radii, workers = sorted(set(asked)), Workers(threads, executor)
    with Progress(progress) as bar:
        bar.stage("reading the graph", 0)
        metric = requested_metric(G, weight)
        metric.require_nonnegative()
        metric = metric.reversed() if direction == "in" else metric
        value = np.ones(metric.n, np.int64)
        if values is not None:
            value = node_values(G, metric.nodes, values, "values")
        parts = split_values(value, fading, is_exact=decay is None)
        balls = _Balls(metric, len(asked), len(radii), parts, workers)
        results = _Results(asked)
        for low, high in spans(len(radii), balls.batch):
            batch = radii[low:high]
            plan = _plan(metric, batch, method, r, workers, bar, balls)
            run = partial(_figures, metric, batch, plan, fading, workers, bar)
            figures, report = run(parts.values[0])
            others = (run(each)[0] for each in parts.values[1:])
            total = parts.total(chain([figures], others), batch)
            results.store(batch, [*figures[:3], total])
    reached, distance_sum, harmonic_sum, total = (
        array if isinstance(radius, tuple) else array[0] for array in results.arrays
    )
    report = replace(report, seconds=bar.seconds)
    return BallSummary(metric.nodes, radius, reached, distance_sum, harmonic_sum, total, report)


def _as_given(radius: Any) -> Any:
    """A number, or a tuple of at least one item."""
    radius = radius[()] if isinstance(radius, np.ndarray) else radius
    if isinstance(radius, str | bytes) or not isinstance(radius, Iterable):
        return radius
    if not (radii := tuple(radius)):
        raise ValueError("radius is an empty sequence; give at least one number")
    return radii


def _checked(decay: Any) -> Decay:
    if decay is None or (isinstance(decay, str) and decay == "linear"):
        return Decay(is_linear=decay is not None)
    is_number = isinstance(decay, numbers.Real) and not isinstance(decay, bool)
    if not (is_number and 0 <= decay <= sys.float_info.max):
        raise (ValueError if is_number or isinstance(decay, str) else TypeError)(
            "decay must be None, 'linear', or the rate of an exponential decay as a finite number "
            f"of at least 0, not {decay!r}"
        )
    return Decay(float(decay))


class _Balls(Measure):
    """The radii are answered in batches, so that those at work fit beside the results."""

    def __init__(
        self, metric: Metric, asked: int, radii: int, parts: Parts, workers: Workers
    ) -> None:
        results = metric.n * asked * (_RESULT_BYTES + parts.object_bytes)
        require_memory(results, f"the result for {asked:,} radii", "ask for fewer at a time")
        workers.reserved = results
        each = _BAND_BYTES * (1 if rounding_of(metric) else 2) + 3 * parts.object_bytes
        room = min(_BATCH_BYTES, workers.room / (2 * workers.threads))
        batches = math.ceil(radii / max(1, room // max(1, metric.n * each)))
        self.batch = math.ceil(radii / batches)

    def piece_size(self, metric: Metric, encoding: Encoding) -> int:
        return _PIECE_SIZE

    def task_bytes(self, shortcuts: Shortcuts, size: float) -> int:
        bands = self.batch * len(shortcuts.tree.order)
        return super().task_bytes(shortcuts, size) + _BAND_BYTES * bands


class _Results:
    """Arrays with a row for each radius as it was given, which are filled batch by batch."""

    def __init__(self, asked: list[Radius]) -> None:
        self._count = len(asked)
        self._rows: defaultdict[Radius, list[int]] = defaultdict(list)
        for row, radius in enumerate(asked):
            self._rows[radius].append(row)
        self.arrays: list[Array] = []

    def store(self, radii: list[Radius], found: list[Array]) -> None:
        if not self.arrays:
            self.arrays = [np.zeros((self._count, rows.shape[1]), rows.dtype) for rows in found]
        for column, rows in enumerate(found):
            if rows.dtype == object:  # a larger radius has taken the sums past 64 bits
                self.arrays[column] = self.arrays[column].astype(object, copy=False)
            for radius, row in zip(radii, rows, strict=True):
                self.arrays[column][self._rows[radius]] = row


def _plan(
    metric: Metric,
    radii: list[Radius],
    method: str,
    r: int | None,
    workers: Workers,
    progress: Progress,
    balls: _Balls,
) -> Plan:
    if metric.n == 0:
        return Plan("search", "the graph is empty")
    few = small_ball(metric.has_unit_lengths)
    if method == "auto" and r is None and holds_few(metric, radii[-1], few):
        return Plan("search", "the balls are small")
    return choose_plan(metric, method, r, workers, progress, balls)


def _figures(
    metric: Metric,
    radii: list[Radius],
    plan: Plan,
    decay: Decay,
    workers: Workers,
    progress: Progress,
    value: Floats,
) -> tuple[Figures, SummaryReport]:
    report, n = SummaryReport(plan.method, plan.reason), metric.n
    if plan.levels is None:
        each = _BAND_BYTES // 2 if rounding_of(metric) else 2 * _BAND_BYTES  # in Python's lists
        need = search_bytes(metric) + each * len(radii) * n
        workers.fit(need, f"searching {n:,} nodes for {len(radii):,} radii")
    plain_limits = [search_limit(metric, radius) for radius in radii]
    plain = partial(measure, plain_limits, value, decay.rate)
    if (rounding := rounding_of(metric)) is None:
        found = workers.run(SearchJob(metric, plain, plain_limits[-1]), progress)
        return _gathered(metric, [found[node] for node in range(n)]), report

    encoding, doubtful = rounding
    limits = [encoded_limit(metric, encoding, radius) for radius in radii]
    if plan.levels is None:
        arcs = metric.out._replace(length=widened(encoding.length))
        question = question_of(encoding, limits, value, decay)
        job = BallSearchJob(arcs, question, metric.has_unit_lengths)
        figures = figures_of(joined(workers.run(job, progress)), encoding)
    else:
        tree = plan.levels.shortcuts.tree
        question = question_of(encoding, limits, value[tree.order], decay)
        bands, patterns = workers.run(BallJob(plan.levels, question), progress)
        figures = Figures._make(array[:, tree.rank] for array in figures_of(bands, encoding))
        report = with_pieces(report, plan.levels, patterns)
    if found := search_some(metric, doubtful, plain, workers, plain_limits[-1]):
        for array, better in zip(figures, _gathered(metric, list(found.values())), strict=True):
            array[:, doubtful] = better
    return figures, report


def _gathered(metric: Metric, by_node: list[list[list[Any]]]) -> Figures:
    """From what `measure` found."""
    reached, distances, *sums = np.array(by_node, object).T
    if metric.has_float_lengths:
        distances = as_floats(distances)
    else:
        distances = narrowest(distances.ravel().tolist()).reshape(distances.shape)
    return Figures(reached.astype(np.int64), distances, *(array.astype(float) for array in sums))
