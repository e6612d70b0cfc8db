"""The reachability oracle of §1.1."""

import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.core.base import StaticOracle
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.reachability.building import reachability_record
from nx_minorfree.oracles.reachability.queries import ReachabilityTables
from nx_minorfree.runtime.arrays import Flags, Indices


class ReachabilityOracle(StaticOracle, kind="reachability"):
    """Tells in constant time whether one node can reach another.

    The graph of strong components is cut into pieces. Sources that enter a piece at the same
    nodes share one row of bits for all its targets. The oracle describes the graph as it was when
    built, is safe to query from many threads, and can be saved and pickled.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph

    Raises
    ------
    MemoryLimitError
        If the oracle would not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import nx_minorfree as mf
    >>> oracle = mf.ReachabilityOracle(nx.DiGraph([(0, 1), (1, 0), (1, 2), (3, 2)]))
    >>> oracle.has_path(0, 2)
    True
    >>> oracle.has_paths([0, 2, 3], [2, 0, 1])
    array([ True, False, False])
    >>> oracle.descendants(0), oracle.ancestors(2)
    ({1, 2}, {0, 1, 3})
    """

    _dtype = np.bool_

    def __init__(self, G: Any) -> None:
        started = time.perf_counter()
        metric = metric_of(G)
        self._built(metric.nodes, reachability_record(metric), started)

    def _attach(self, record: Record, n: int) -> None:
        self._tables = ReachabilityTables(record, n)

    def _many(self, sources: Indices, targets: Indices) -> Flags:
        return self._tables.many(sources, targets)

    def has_path(self, u: Any, v: Any) -> bool:
        """Whether there is a path from `u` to `v`. Every node reaches itself.

        Raises
        ------
        NodeNotFound
            If `u` or `v` is not in the graph.
        """
        return bool(self._tables.one(self._nodes.number(u), self._nodes.number(v)))

    def has_paths(self, sources: Iterable[Any], targets: Iterable[Any]) -> Flags:
        """Whether ``sources[i]`` reaches ``targets[i]`` for each i, computed on all cores.

        Parameters
        ----------
        sources, targets : sequence or array of nodes
            Equally many. The rows of a two-dimensional array stand for tuples.

        Returns
        -------
        numpy.ndarray of bool
        """
        return self._pairs(sources, targets)

    def descendants(self, u: Any) -> set[Any]:
        """The nodes that `u` reaches, other than itself."""
        source, everyone = self._column(u)
        return self._others(self._many(source, everyone), source[0])

    def ancestors(self, v: Any) -> set[Any]:
        """The nodes that reach `v`, other than itself."""
        target, everyone = self._column(v)
        return self._others(self._many(everyone, target), target[0])

    def _column(self, node: Any) -> tuple[Indices, Indices]:
        """A node's number once for every node, and all the numbers."""
        n = len(self._nodes)
        return np.full(n, self._nodes.number(node), np.int32), np.arange(n, dtype=np.int32)

    def _others(self, chosen: Flags, but: int) -> set[Any]:
        chosen[but] = False
        return set(map(self._nodes.nodes.__getitem__, np.flatnonzero(chosen).tolist()))
