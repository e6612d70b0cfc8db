"""What all static oracles share: node look-up, batches, reports, files and pickling."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from nx_minorfree.oracles.core.nodes import Nodes, stored_nodes
from nx_minorfree.oracles.core.record import OracleFileError, Record, require
from nx_minorfree.oracles.core.storage import read_record, write_record
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.pool import run_all, spans
from nx_minorfree.runtime.resources.memory import require_memory

# Each kind of file, and the public name of its class.
_KINDS = {
    "approximate": "ApproximateDistanceOracle",
    "bottleneck": "BottleneckOracle",
    "distance": "DistanceOracle",
    "reachability": "ReachabilityOracle",
}
_SMALL_RESULT = 2**16  # answers that are not worth a look at the memory limit


@dataclass(frozen=True)
class OracleReport:
    """How an oracle was built.

    Attributes
    ----------
    method : str
        The structure that answers the queries.
    reason : str
        Why that one was chosen.
    nodes : int
        The number of nodes.
    nbytes : int
        The size of the oracle's arrays.
    build_seconds : float or None
        The time that building took; None for an oracle that was loaded from a file.
    counts : dict
        Figures of the structure, such as ``"pieces"`` and ``"patterns"``. They vary by method.
    """

    method: str
    reason: str
    nodes: int
    nbytes: int
    build_seconds: float | None
    counts: dict[str, int | float]


class StaticOracle:
    """An oracle is its nodes and a record, whether it was built, loaded or unpickled.

    A subclass names its kind of file, as in ``class Mine(StaticOracle, kind="mine")``. Its
    constructor ends in `_built`, and it implements `_attach` and `_many`. The record's
    attributes "method", "reason" and "counts" go into the report.
    """

    _kind: ClassVar[str]
    _dtype: Any = np.float64  # of a batch of answers
    _pairs_per_call = 2**15  # few enough that `_many` returns within a fraction of a second
    _derived_bytes = 0  # of arrays that `_attach` computes from the record

    def __init_subclass__(cls, kind: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if kind is not None:
            cls._kind = kind

    def _attach(self, record: Record, n: int) -> None:
        """Get ready for queries, and raise OracleFileError for whatever could harm a kernel."""
        raise NotImplementedError

    def _many(self, sources: Indices, targets: Indices) -> Array:
        """The answers for pairs of node numbers. Several threads call it at once."""
        raise NotImplementedError

    def _built(self, nodes: tuple[Any, ...], record: Record, started: float) -> None:
        """Finish a construction that began when `time.perf_counter()` was `started`."""
        self.__setstate__((nodes, record, None))
        self._build_seconds: float | None = time.perf_counter() - started

    def __getstate__(self) -> tuple[tuple[Any, ...], Record, float | None]:
        return self._nodes.nodes, self._record, self._build_seconds

    def __setstate__(self, state: tuple[tuple[Any, ...], Record, float | None]) -> None:
        nodes, record, self._build_seconds = state
        self._nodes, self._record = Nodes(nodes), record
        self._method: str = record.attribute("method", str)
        self._reason: str = record.attribute("reason", str, type(None)) or ""
        self._counts = record.attribute("counts", dict, type(None)) or {}
        self._attach(record, len(nodes))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self._nodes):,} nodes, method {self._method!r}>"

    @property
    def nbytes(self) -> int:
        """The bytes in the oracle's arrays. The nodes and their dictionary are not counted."""
        return sum(array.nbytes for array in self._record.arrays.values()) + self._derived_bytes

    @property
    def report(self) -> OracleReport:
        """The method in use, why it was chosen, and what it cost."""
        sizes = len(self._nodes), self.nbytes, self._build_seconds
        return OracleReport(self._method, self._reason, *sizes, dict(self._counts))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the oracle to a file that `load` opens. A failed write changes nothing.

        Raises
        ------
        TypeError
            If a node is not an int, a float, a string or a nested tuple of those.
        """
        arrays = {"nodes": self._nodes.to_array(), **self._record.arrays}
        write_record(path, self._kind, Record(arrays, self._record.attributes))

    def _pairs(self, sources: Iterable[Any], targets: Iterable[Any]) -> Array:
        """The answers for pairs of nodes, computed on all cores."""
        tails, heads = self._nodes.pairs(sources, targets)
        return self._gather(
            len(tails), self._pairs_per_call, lambda a, b: self._many(tails[a:b], heads[a:b])
        )

    def _room(self, count: int) -> Array:
        if count > _SMALL_RESULT:
            each = 48 if self._dtype is object else np.dtype(self._dtype).itemsize
            require_memory(count * each, f"an array of {count:,} answers", "ask in parts")
        return np.empty(count, self._dtype)

    def _gather(self, count: int, step: int, answer: Callable[[int, int], Array]) -> Array:
        """`count` answers, from calls of `answer(start, stop)` for at most `step` of them."""
        result = self._room(count)

        def fill(span: tuple[int, int]) -> None:
            result[span[0] : span[1]] = answer(*span)

        if count > step:
            run_all(fill, spans(count, step))
        elif count:
            fill((0, count))
        return result


class MetricOracle(StaticOracle):
    """A static oracle whose answers are lengths. A subclass implements `_one` as well."""

    def _one(self, source: int, target: int) -> Any:
        """The answer for two node numbers, as a Python number."""
        raise NotImplementedError

    def _table(self, sources: Indices, targets: Indices) -> Array:
        """The answers from each source to each target, row after row."""

        def answer(start: int, stop: int) -> Array:
            row, column = np.divmod(np.arange(start, stop), len(targets))
            return self._many(sources[row], targets[column])

        return self._gather(len(sources) * len(targets), self._pairs_per_call, answer)

    def distance(self, u: Any, v: Any) -> Any:
        """The distance from `u` to `v`, which is ``math.inf`` if there is no path.

        Raises
        ------
        NodeNotFound
            If `u` or `v` is not in the graph.
        """
        index = self._nodes.index
        try:
            source, target = index[u], index[v]
        except (KeyError, TypeError):
            source, target = self._nodes.number(u), self._nodes.number(v)
        return self._one(source, target)

    @ignoring_underflow
    def distances(self, sources: Iterable[Any], targets: Iterable[Any]) -> Array:
        """The distance from ``sources[i]`` to ``targets[i]`` for each i, computed on all cores.

        Parameters
        ----------
        sources, targets : sequence or array of nodes
            Equally many. The rows of a two-dimensional array stand for tuples.

        Returns
        -------
        numpy.ndarray
            Of float64, with ``inf`` where there is no path. An oracle whose integer distances
            may exceed 2**53 always returns Python numbers in an array of objects instead.
        """
        return self._pairs(sources, targets)

    @ignoring_underflow
    def matrix(self, sources: Iterable[Any], targets: Iterable[Any]) -> Array:
        """The distances with a row per source and a column per target, typed as by `distances`."""
        tails = self._nodes.numbers(sources, "sources")
        heads = self._nodes.numbers(targets, "targets")
        return self._table(tails, heads).reshape(len(tails), len(heads))


def load(path: str | os.PathLike[str]) -> Any:
    """Open an oracle that its `save` method wrote, by mapping the file into memory.

    Nothing in the file is executed. Do not write into the file while the oracle is in use;
    replacing it, as `save` does, is safe.

    Parameters
    ----------
    path : str or path-like

    Returns
    -------
    oracle
        Of the class that was saved.

    Raises
    ------
    OracleFileError
        If the file is truncated, damaged, no oracle, or from a newer release.

    Examples
    --------
    >>> import tempfile
    >>> import networkx as nx
    >>> import nx_minorfree as mf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     mf.DistanceOracle(nx.cycle_graph(10)).save(f"{folder}/ring.mfo")
    ...     mf.load(f"{folder}/ring.mfo").distance(0, 7)
    3
    """
    try:
        kind, record = read_record(path)
        require(kind in _KINDS, f"it holds the unknown kind {kind!r}; upgrade nx-minorfree")
        oracle = object.__new__(getattr(import_module("nx_minorfree"), _KINDS[kind]))
        try:
            nodes = stored_nodes(record)
            del record.arrays["nodes"]
            oracle.__setstate__((nodes, record, None))
        except OracleFileError as error:
            raise OracleFileError(f"it is damaged, or from a newer release: {error}") from None
    except OracleFileError as error:
        raise OracleFileError(f"cannot load {os.fspath(path)!r}: {error}") from None
    return oracle
