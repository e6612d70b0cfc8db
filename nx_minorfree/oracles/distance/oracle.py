"""The exact distance oracle, over any of its indexes."""

import numbers
import time
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.graph.apexes import apexes_of
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.components import may_be_infinite
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.oracles.core.base import MetricOracle
from nx_minorfree.oracles.core.record import Record, require
from nx_minorfree.oracles.distance.closures import WideSearch
from nx_minorfree.oracles.distance.fredman.queries import FredmanIndex
from nx_minorfree.oracles.distance.hops.queries import StepIndex
from nx_minorfree.oracles.distance.labels.queries import Labels
from nx_minorfree.oracles.distance.labels.tables import LabelTable, column_bytes
from nx_minorfree.oracles.distance.labels.walking import Walker
from nx_minorfree.oracles.distance.methods import METHODS, distance_record
from nx_minorfree.oracles.distance.paths import follow_index, follow_search
from nx_minorfree.oracles.distance.units import Units
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.runtime.cpython.collector import collector_paused
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all, spans
from nx_minorfree.runtime.resources.memory import Budget, memory_limit, require_memory
from nx_minorfree.runtime.resources.settings import one_of, positive_integer, thread_count
from nx_minorfree.search.both_ends import PairSearch
from nx_minorfree.search.replay import NO_NODES
from nx_minorfree.search.single_source import Searcher, search
from nx_minorfree.search.trees import path_bytes, searched_forest

_PATHS_PER_TASK = _ROWS_PER_TASK = 64
_SAMPLES = 16
_FEW_CELLS = 2**14
_FEWEST_COLUMNS, _MOST_COLUMNS = 128, 4096  # of a table, as memory allows
_CELL_BYTES = 40  # while a task turns its rows into answers
_INDEXES = {"labels": Labels, "patterns": StepIndex, "balls": StepIndex, "fredman": FredmanIndex}


class DistanceOracle(MetricOracle, kind="distance"):
    """An index that answers exact shortest-path queries.

    It describes the graph as it was when built. It is safe to query from many threads, and can
    be saved and pickled.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : hashable, callable or None
        An edge attribute, or a function of ``(u, v, data)``. None counts hops. Weights may be
        negative. Integer weights give exact ``int`` distances. If any weight is a float, every
        distance is one, and within a relative 1e-10 if no weight is negative.
    method : {"auto", "labels", "patterns", "balls", "fredman"}
        "labels" stores distances to separators, and is the smallest and the fastest to build.
        "auto" takes it if the graph has small separators and it fits the memory limit, and else
        searches for every query. The others are the oracles of Karczmarz and Zheng, and are
        large: "patterns" and "balls" for hops, "fredman" for any weights.
    r : int, optional
        The most interior nodes of a piece. The default depends on the method. Labels always
        divide down to pieces of 24 nodes, so only a smaller value affects them.
    seed : int, random.Random or numpy.random.Generator, optional
        For "fredman" only: use the randomised query instead of the deterministic one. The
        answers are the same.

    Raises
    ------
    NetworkXUnbounded
        If the graph has a negative cycle. A negative undirected edge is one.
    UnsupportedWeightError
        If the method does not take these weights, or distances might fall below -2**62.
    MemoryLimitError
        If a method other than "auto" would not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import nx_minorfree as mf
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([("a", "b", 2), ("b", "c", 3), ("a", "c", 9)])
    >>> oracle = mf.DistanceOracle(G, "weight")
    >>> oracle.distance("a", "c"), oracle.path("a", "c")
    (5, ['a', 'b', 'c'])
    >>> oracle.distances(["a", "c"], ["b", "a"])
    array([ 2., inf])
    """

    @ignoring_underflow
    def __init__(
        self,
        G: Any,
        weight: Weight = None,
        *,
        method: str = "auto",
        r: int | None = None,
        seed: Any = None,
    ) -> None:
        started = time.perf_counter()
        one_of("method", method, METHODS)
        r = None if r is None else positive_integer("r", r)
        seed = None if seed is None else _checked_seed(seed, method)
        metric = requested_metric(G, weight)
        record = distance_record(metric, method, r)
        # A build that fails must not have drawn from the caller's generator.
        record.attributes["seed"] = (
            seed if isinstance(seed, int | None) else int(seed.getrandbits(63))
        )
        self._built(metric.nodes, record, started)

    def _attach(self, record: Record, n: int) -> None:
        self._arcs = record.arcs("graph", n)
        self._index: Any
        if self._method == "search":
            wide = "graph.exact" in record.arrays
            self._index = WideSearch(record, self._arcs) if wide else PairSearch(self._arcs)
            self._pairs_per_call = self._index.pairs_per_call
        else:
            require(self._method in _INDEXES, f"its method {self._method!r} is unknown")
            self._index = _INDEXES[self._method](record, n)
        self._units = Units(record, n, self._index.far)
        self._dtype, self._derived_bytes = self._units.dtype, self._index.derived_bytes

    def _one(self, source: int, target: int) -> Any:
        return self._units.one(self._index.one(source, target), source, target)

    def _many(self, sources: Indices, targets: Indices) -> Array:
        return self._units.many(self._index.many(sources, targets), sources, targets)

    @cached_property
    def _graph(self) -> Metric:
        """The stored arcs, for searches from one source."""
        if isinstance(self._index, WideSearch):
            return self._index.graph
        length = self._arcs.length.astype(type(self._index.far))
        return Metric.of_arcs(self._arcs._replace(length=length))

    def _table(self, sources: Indices, targets: Indices) -> Array:
        columns, far = len(targets), self._index.far
        if self._has_exact_labels and len(sources) * columns >= _FEW_CELLS:
            return self._product(sources, targets)
        if self._method != "search" or self._index.prefers_pairs(sources, targets):
            return super()._table(sources, targets)
        dtype = object if isinstance(self._index, WideSearch) else type(far)

        def row(start: int, stop: int) -> Array:
            source = np.full(columns, sources[start // columns])
            reached = Searcher(self._graph).search(source[:1])
            found = np.full(self._graph.n, far, dtype)
            found[reached.nodes] = reached.distance
            return self._units.many(found[targets], source, targets)

        return self._gather(len(sources) * columns, columns, row)

    def _product(self, sources: Indices, targets: Indices) -> Array:
        """The longer list goes into the lanes, a part at a time."""
        result, reverse = self._room(len(sources) * len(targets)), len(sources) > len(targets)
        matrix = result.reshape(len(sources), -1)
        rows, columns, matrix = (
            (targets, sources, matrix.T) if reverse else (sources, targets, matrix)
        )
        by_rank = np.argsort(self._index.rank[rows])  # neighbours in rank read the same labels

        def fill(table: LabelTable, part: slice, span: tuple[int, int]) -> None:
            places = by_rank[slice(*span)]
            ends = np.broadcast_arrays(rows[places, None], columns[part])[:: -1 if reverse else 1]
            matrix[places, part] = self._units.many(table.rows(rows[places]), *ends)

        each = column_bytes(self._index) + thread_count() * _ROWS_PER_TASK * _CELL_BYTES
        fitting = (memory_limit() - result.nbytes) // each
        for low, high in spans(len(columns), min(max(fitting, _FEWEST_COLUMNS), _MOST_COLUMNS)):
            table = LabelTable(self._index, columns[low:high], reverse)
            run_all(partial(fill, table, slice(low, high)), spans(len(rows), _ROWS_PER_TASK))
            del table  # before the next is made
        return result

    @property
    def _has_exact_labels(self) -> bool:
        return isinstance(self._index, Labels) and self._index.arguments[3].dtype.kind != "f"

    def path(self, u: Any, v: Any) -> list[Any]:
        """The nodes of a shortest path from `u` to `v`, both included.

        As in NetworkX, it may lead across an edge of weight ``inf``, if there is no other way.

        Raises
        ------
        NetworkXNoPath
            If there is none.
        NodeNotFound
            If `u` or `v` is not in the graph.
        """
        ends = np.array([[self._nodes.number(u)], [self._nodes.number(v)]], np.int32)
        [path] = self._paths(ends[0], ends[1])
        if not len(path):
            raise nx.NetworkXNoPath(f"No path between {u!r} and {v!r}.")
        return self._nodes.named(path)

    def paths(self, sources: Iterable[Any], targets: Iterable[Any]) -> list[list[Any] | None]:
        """The `path` from ``sources[i]`` to ``targets[i]`` for each i, found on all cores.

        Parameters
        ----------
        sources, targets : sequence or array of nodes
            Equally many. The rows of a two-dimensional array stand for tuples.

        Returns
        -------
        list
            Of lists of nodes, with None where there is no path.

        Raises
        ------
        MemoryLimitError
            If the lists do not fit the memory limit.
        """
        tails, heads = self._nodes.pairs(sources, targets)
        what, remedy = f"a list of {len(tails):,} paths", "ask for fewer at a time"
        if len(tails) * path_bytes(len(self._nodes)) > memory_limit():
            some = np.random.default_rng(0).integers(len(tails), size=min(len(tails), _SAMPLES))
            sizes = sorted(map(len, self._paths(tails[some], heads[some])))
            # Even if the sample is unlucky, most paths are longer than its lower quartile.
            require_memory(len(tails) * path_bytes(sizes[len(some) // 4]) / 2, what, remedy)
        budget = Budget(what, remedy)

        def named(part: slice) -> list[list[Any] | None]:
            found = []
            for path in self._paths(tails[part], heads[part]):
                budget.spend(path_bytes(len(path)))
                found.append(self._nodes.named(path) or None)
            return found

        parts = [slice(*span) for span in spans(len(tails), _PATHS_PER_TASK)]
        with collector_paused():
            found = run_all(named, parts)
        return list(chain.from_iterable(found))

    @cached_property
    def _walker(self) -> Walker | None:
        are_exact = self._has_exact_labels and self._arcs.length.dtype.kind != "f"
        return Walker(self._arcs, self._index, self._apex_trees()) if are_exact else None

    def _apex_trees(self) -> dict[int, Indices]:
        """By apex, the node before each other on a shortest path from there."""
        trees = {}
        for apex in apexes_of(self._arcs).tolist():
            forest = searched_forest(self._graph, search(self._graph, [apex]))
            trees[apex] = np.full(self._graph.n, -1, np.int32)
            trees[apex][forest.nodes] = forest.nodes[forest.parent]
        return trees

    def _paths(self, sources: Indices, targets: Indices) -> Iterator[Indices]:
        """The numbers of each path's nodes, which are none if there is no path."""
        walked = self._walker.paths(sources, targets) if self._walker else [NO_NODES] * len(sources)
        for path, source, target in zip(walked, sources.tolist(), targets.tolist(), strict=True):
            yield path if len(path) else self._path(source, target)

    def _path(self, source: int, target: int) -> Indices:
        checkpoint()
        if not self._connects(source, target):
            return NO_NODES
        if self._method == "search" or self._arcs.length.dtype.kind == "f":
            return follow_search(self._graph, source, target)
        return follow_index(self._arcs, self._index.one, source, target)

    def _connects(self, source: int, target: int) -> bool:
        if self._index.one(source, target) < self._index.far:
            return True
        if self._arcs.length.dtype.kind != "f" or not may_be_infinite(self._graph):
            return False
        return bool(search(self._graph, [source], target=target).nodes[-1] == target)


def _checked_seed(seed: Any, method: str) -> Any:
    """An integer, or a generator to draw one from."""
    if method != "fredman":
        raise ValueError(f"seed applies only to method 'fredman', not to {method!r}")
    if isinstance(seed, numbers.Integral):
        return int(seed) % 2**63
    try:
        return nx.utils.create_py_random_state(seed)
    except ValueError:
        raise TypeError(f"seed must be an integer or a random generator, not {seed!r}") from None
