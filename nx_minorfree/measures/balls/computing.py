"""Sums over the ball of every node at once, for any number of radii."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.node_values import node_columns
from nx_minorfree.graph.reading import Weight
from nx_minorfree.lengths.radius import Radius, as_radii, as_rate
from nx_minorfree.lengths.rounding import engine_encoding
from nx_minorfree.measures.balls.bands import Decay
from nx_minorfree.measures.balls.measure import BAND_BYTES, Balls, column_bytes
from nx_minorfree.measures.balls.report import BallSummary
from nx_minorfree.measures.balls.values import Parts, split_values
from nx_minorfree.measures.driver import compute
from nx_minorfree.measures.measure import requested
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.resources.settings import one_of

_RESULT_BYTES = 32  # for a node and a radius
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
        default is 1. A DataFrame, a 2-D array or a list of attributes has several columns of them.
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
    (radius, asked), fading = as_radii(radius), _checked(decay)
    radii, results = sorted(set(asked)), _Results(asked)
    with requested(method, r, threads, progress, executor) as request:
        metric = requested_metric(G, weight)
        metric.require_nonnegative()  # while an error would name the edge the right way round
        metric = metric.reversed() if direction == "in" else metric
        names, given = node_columns(G, metric.topology, values, "values")
        parts = [split_values(value, fading, is_exact=decay is None) for value in given]
        matrix = np.column_stack([part for each in parts for part in each.values])
        size = _batch_size(metric, len(asked), len(radii), parts, fading, request.workers)
        for low, high in spans(len(radii), size):
            batch = radii[low:high]
            (*figures, value, moment), report = compute(
                Balls(metric, batch, matrix, fading), request
            )
            found = zip(value, moment, strict=True)
            totals = [each.total(found, batch) for each in parts]
            results.store(batch, [*figures, totals[0] if names is None else np.stack(totals, -1)])
    reached, distance_sum, harmonic_sum, total = (
        array if isinstance(radius, tuple) else array[0] for array in results.arrays
    )
    report = replace(report, seconds=request.progress.seconds)
    return BallSummary(
        metric.nodes, radius, reached, distance_sum, harmonic_sum, total, report, names
    )


def _checked(decay: Any) -> Decay:
    if decay is None or (isinstance(decay, str) and decay == "linear"):
        return Decay(is_linear=decay is not None)
    return Decay(as_rate(decay, "None, 'linear'"))


def _batch_size(
    metric: Metric, asked: int, radii: int, parts: list[Parts], decay: Decay, workers: Workers
) -> int:
    """Reserve memory for the results, and return how many radii fit beside them at a time."""
    objects = sum(each.object_bytes for each in parts)
    columns = sum(len(each.values) for each in parts)
    results = metric.n * (
        asked * (_RESULT_BYTES + 8 * (len(parts) - 1) + objects) + 24 * (columns - 1)
    )
    if asked == 1:
        require_memory(results, "the result")
    require_memory(results, f"the result for {asked:,} radii", "ask for fewer at a time")
    workers.reserved = results
    each = BAND_BYTES * (1 if engine_encoding(metric) else 2) + 3 * objects
    each += 6 * column_bytes(columns, decay)
    room = min(_BATCH_BYTES, workers.room / (2 * workers.threads))
    batches = math.ceil(radii / max(1, room // max(1, metric.n * each)))
    return math.ceil(radii / batches)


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
            self.arrays = [np.zeros((self._count, *rows.shape[1:]), rows.dtype) for rows in found]
        for column, rows in enumerate(found):
            if rows.dtype == object:  # a larger radius has taken the sums past 64 bits
                self.arrays[column] = self.arrays[column].astype(object, copy=False)
            for radius, row in zip(radii, rows, strict=True):
                self.arrays[column][self._rows[radius]] = row
