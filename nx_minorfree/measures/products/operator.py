"""The matrix of all distances as one of SciPy's linear operators."""

from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator

from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.components import strong_components
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.lengths.penalties import split_of
from nx_minorfree.lengths.radius import as_rate
from nx_minorfree.measures.balls.bands import Decay, Figures
from nx_minorfree.measures.balls.measure import Balls
from nx_minorfree.measures.driver import compute
from nx_minorfree.measures.measure import Request, requested
from nx_minorfree.measures.products.measure import KeptPatterns, Product
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.measures.summary.totals import Totals
from nx_minorfree.runtime.arrays import Floats
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.search.single_source import search

_MOST_COLUMNS = 32  # in one pass; more would gain little


class _Choices(NamedTuple):
    power: int  # 0 for a decay
    rate: float
    threads: int | None
    progress: bool | None
    executor: Any


class DistanceOperator(LinearOperator):
    """What `distance_operator` returns. It stands for the graph as it was then.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes, in the order of the rows and of the columns.
    report : SummaryReport or None
        How the last product was computed.
    """

    def __init__(self, metric: Metric, choices: _Choices) -> None:
        super().__init__(np.dtype(float), (metric.n, metric.n))
        self.nodes, self._metric, self._choices = metric.nodes, metric, choices
        self.report: SummaryReport | None = None
        self._kept = KeptPatterns()
        self._sibling = KeptPatterns()  # the transpose's, which shares the memory limit

    def _adjoint(self) -> "DistanceOperator":
        return self if self._metric.symmetric else self._reversed

    _transpose = _adjoint

    @cached_property
    def _reversed(self) -> "DistanceOperator":
        other = DistanceOperator(self._metric.reversed(), self._choices)
        other._kept, other._sibling = self._sibling, self._kept
        return other

    def dot(self, x: Any) -> Any:
        return super().dot(
            x if isinstance(x, LinearOperator) or np.isscalar(x) else self._shaped(x)
        )

    def matvec(self, x: Any) -> Any:
        return super().matvec(self._shaped(x))

    def rmatvec(self, x: Any) -> Any:
        return super().rmatvec(self._shaped(x))

    def matmat(self, X: Any) -> Any:
        return super().matmat(self._shaped(X))

    def rmatmat(self, X: Any) -> Any:
        return super().rmatmat(self._shaped(X))

    def _shaped(self, x: Any) -> Any:
        """Check what SciPy is about to turn into a bare array. Its own error names no shape."""
        if np.ndim(x) in (1, 2) and np.shape(x)[0] != len(self.nodes):
            raise ValueError(
                f"the graph has {len(self.nodes):,} nodes, but the values have the shape "
                f"{np.shape(x)}; give a row for each node, in the order of `nodes`"
            )
        topology = self._metric.topology
        if hasattr(x, "iloc") and topology.is_reordering(x.index, np.arange(topology.n)):
            raise ValueError(
                "the values are taken by position, but their index lists the nodes in another "
                "order than the graph; pass values.reindex(operator.nodes), or values.to_numpy() "
                "if the positions are meant"
            )
        return x.astype(float).filled(np.nan) if np.ma.is_masked(x) else x

    def _matvec(self, x: Any) -> Any:
        return self._matmat(np.reshape(x, (-1, 1)))

    @ignoring_underflow
    def _matmat(self, X: Any) -> Any:
        given, (n, count) = X.toarray() if issparse(X) else np.asarray(X), X.shape
        if given.dtype.kind == "c":
            both = self._matmat(np.hstack([given.real, given.imag]))
            return both[:, :count] + 1j * both[:, count:]
        require_memory(25 * n * count, f"a product with {count:,} columns", "take fewer at a time")
        values, products = self._checked(given), np.empty((n, count))
        with requested("auto", None, *self._choices[2:]) as request:
            for low, high in spans(count * bool(n), self._columns_at_once(request, values.nbytes)):
                request.workers.reserved = (
                    3 * values.nbytes + self._kept.nbytes + self._sibling.nbytes
                )
                products[:, low:high] = self._multiply(values[:, low:high].copy(), request).T
        return products

    def _checked(self, given: Any) -> Floats:
        values: Floats = given.astype(float, copy=False)
        for row, column in np.argwhere(~np.isfinite(values))[:1].tolist():
            raise ValueError(
                f"row {row} of column {column}, for node {self.nodes[row]!r}, is "
                f"{values[row, column]}; give it a finite number, such as 0"
            )
        return values

    def _columns_at_once(self, request: Request, held: int) -> int:
        """One where followers are needed, and else as many as take a third of the free memory."""
        power, workers = self._choices.power, request.workers
        if power < 0 or split_of(self._metric) is not None:
            return 1
        free = workers.room - 3 * held - self._kept.nbytes - self._sibling.nbytes
        each = (1 + self._metric.n) * (40 + workers.threads * (16 + 10 * (power + 1)))
        return max(1, min(_MOST_COLUMNS, free // (3 * each)))

    def _multiply(self, values: Floats, request: Request) -> Floats:
        """By column and node."""
        metric, (power, rate) = self._metric, self._choices[:2]
        if power >= 0 and split_of(metric) is None:
            product = Product(metric, power, rate, values, self._kept, request.workers)
            [found], self.report = compute(product, request)
        elif power:
            [found], self.report = compute(Totals(metric, power, values[:, 0]), request)
        else:
            columns, self.report = compute(Balls(metric, [np.inf], values, Decay(rate)), request)
            found = Figures(*columns).value[0]
        return np.atleast_2d(found)


def distance_operator(
    G: Any,
    weight: Weight = None,
    *,
    power: int = 1,
    decay: float | None = None,
    skip_unreachable: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> DistanceOperator:
    """The matrix of all distances, to multiply by vectors without ever holding it.

    Entry (i, j) is a function of the distance d from the graph's i-th node to its j-th. The error
    of each result is at most about 1e-9 of what the same product gives for the values' magnitudes.
    Later products reuse the first one's work, as far as the memory limit has room for it.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops. An edge of weight ``inf`` counts as absent.
    power : {1, 2, -1}
        The entries are d, d² or 1/d. The last is 0 where d is 0, or where there is no path.
    decay : float, optional
        A rate: the entries are ``exp(-decay * d)`` instead, and 0 where there is no path.
    skip_unreachable : bool
        Whether a pair without a path counts 0 under d and d² too. Otherwise it is an error.
    threads : int, optional
    progress : bool, optional
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the pieces run. These three default to `nx.config.backends.minorfree`.

    Returns
    -------
    DistanceOperator
        A `scipy.sparse.linalg.LinearOperator`, with a transpose.

    Raises
    ------
    NetworkXError
        If the entries are d or d², and some pair has no path.
    TypeError, ValueError
        If the power or the decay is not as above, or a weight is no number or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> D = mf.distance_operator(nx.path_graph(3))
    >>> (D @ [1, 1, -1]).tolist()
    [-1.0, 0.0, 3.0]
    """
    if isinstance(power, bool) or power not in (1, 2, -1):
        raise ValueError(f"power must be 1, 2 or -1, not {power!r}")
    if decay is not None and power != 1:
        raise ValueError(f"power={power!r} cannot be combined with a decay; leave one of them out")
    rate = 0.0 if decay is None else as_rate(decay)
    with requested("auto", None, threads, progress, executor):
        metric = requested_metric(G, weight)
    metric.require_nonnegative()
    metric = metric.finite()  # one infinite entry times a value of 0 would make a whole row NaN
    choices = _Choices(int(power) if decay is None else 0, rate, threads, progress, executor)
    if choices.power > 0 and not skip_unreachable and strong_components(metric)[0] > 1:
        _name_unreachable_pair(metric)
    return DistanceOperator(metric, choices)


def _name_unreachable_pair(metric: Metric) -> None:
    for side in metric, metric.reversed():
        for missed in np.setdiff1d(range(metric.n), search(side.unweighted(), [0]).nodes)[:1]:
            u, v = (metric.nodes[0], metric.nodes[missed])[:: 1 if side is metric else -1]
            raise nx.NetworkXError(
                f"there is no finite path from {u!r} to {v!r}; pass skip_unreachable=True to count "
                "such pairs as 0, or keep only a strongly connected component"
            )
