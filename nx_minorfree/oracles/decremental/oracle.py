"""The public face of the decremental structure (Theorem 1.4)."""

import copy
import threading
import time
from collections.abc import Hashable, Iterable
from itertools import compress
from typing import Any, Self

import networkx as nx
import numpy as np

from nx_minorfree.graph.cache import metric_of
from nx_minorfree.oracles.core.base import OracleReport
from nx_minorfree.oracles.core.nodes import Nodes
from nx_minorfree.oracles.decremental.building import build_structure
from nx_minorfree.oracles.decremental.costs import default_r
from nx_minorfree.oracles.decremental.edges import Keys, Remaining, keyed_edges
from nx_minorfree.oracles.decremental.patterns import CREATED, LIVE
from nx_minorfree.oracles.decremental.queries import Bound
from nx_minorfree.oracles.decremental.structure import FULL, SETTLED, enlarged
from nx_minorfree.runtime.arrays import Flags, bytes_of
from nx_minorfree.runtime.parallel.pool import spans
from nx_minorfree.runtime.resources.settings import positive_integer

_STEPS_PER_CALL = 5_000_000  # a few hundredths of a second
_PAIRS_PER_CALL = 2**16


class DecrementalReachability:
    """Who can still reach whom, while edges and nodes are removed.

    A query takes a constant number of look-ups, and a removal repairs only what it changes.
    Removals need not be known in advance, and `G` itself is never changed. `copy.copy` gives an
    independent structure. Threads may query at once, but not while another one removes.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    r : int, optional
        The most interior nodes of a piece. It affects time and memory, never an answer.

    Raises
    ------
    MemoryLimitError
        If the structure would exceed the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> ring = mf.DecrementalReachability(nx.cycle_graph(5, nx.DiGraph))
    >>> ring.remove_edge(2, 3)
    >>> ring.has_path(3, 2), ring.has_path(2, 3)
    (True, False)
    >>> ring.descendants(0)
    {1, 2}
    """

    def __init__(self, G: Any, *, r: int | None = None) -> None:
        started = time.perf_counter()
        metric = metric_of(G)
        r = default_r(metric.n) if r is None else positive_integer("r", r)
        self._bound, rank, self._counts = build_structure(metric, r)
        self._nodes, self._ranks = Nodes(metric.nodes), rank.copy()  # -1 once removed
        self._remaining = Remaining.of(G, metric, rank)
        # A removal is decided by one assignment to this: the edges' plan, and the nodes. Until it
        # is None again every method first carries it out, so Ctrl-C cannot leave half of one.
        self._pending: tuple[Keys, tuple[Any, ...]] | None = {}, ()
        self._lock = threading.Lock()
        self._settle()
        self._build_seconds = time.perf_counter() - started

    def __getstate__(self) -> dict[str, Any]:
        self._settle()
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
        self._ranks = np.require(self._ranks, requirements="W")

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__setstate__(self.__getstate__())
        twin._remaining, twin._ranks = self._remaining.copy(), self._ranks.copy()
        twin._bound = copy.deepcopy(self._bound)
        return twin

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self._remaining.rank):,} nodes>"

    def _settle(self) -> None:
        with self._lock:
            self._carry_out()

    def _carry_out(self) -> None:
        """Finish the pending removal, if any. Each step may safely be taken twice."""
        if self._pending is None:
            return
        (plan, nodes), remaining, step = self._pending, self._remaining, self._bound.advance
        tail = head = 0  # the latest arc waits for the call that repairs
        for code, keys in plan.items():
            if keys:
                remaining.keys[code] = keys
                continue
            remaining.keys.pop(code, None)
            if tail != head:
                step(tail, head, 0)
            tail, head = divmod(code, remaining.n)
            if not remaining.directed:
                step(head, tail, 0)
        for node in nodes:
            remaining.rank.pop(node, None)
            self._ranks[self._nodes.index[node]] = -1
        while (outcome := self._bound.advance(tail, head, _STEPS_PER_CALL)) != SETTLED:
            if outcome == FULL:
                self._bound = Bound(self._bound.directory, enlarged(self._bound.structure))
        self._pending = None

    def remove_edge(self, u: Any, v: Any, key: Hashable = None) -> None:
        """Remove an edge. Without a `key`, a multigraph loses the last added between `u` and `v`.

        Raises
        ------
        NetworkXError
            If there is no such edge.
        """
        plan: Keys = {}
        with self._lock:
            self._carry_out()
            self._remaining.plan_edge(plan, u, v, key)
            self._pending = plan, ()
            self._carry_out()

    def remove_edges_from(self, edges: Iterable[Any]) -> None:
        """Remove all of the edges or none, and repair once.

        Parameters
        ----------
        edges : iterable
            Of ``(u, v)`` or ``(u, v, key)``. A data dictionary after those is ignored.

        Raises
        ------
        NetworkXError
            If an edge is absent, or listed more often than it is there.
        """
        plan: Keys = {}
        listed = keyed_edges(edges)
        with self._lock:
            self._carry_out()
            for u, v, key in listed:
                self._remaining.plan_edge(plan, u, v, key)
            self._pending = plan, ()
            self._carry_out()

    def remove_node(self, node: Any) -> None:
        """Remove a node with all its edges. Queries then treat it as unknown.

        Raises
        ------
        NetworkXError
            If there is no such node.
        """
        with self._lock:
            self._carry_out()
            self._pending = self._remaining.plan_node(node), (node,)
            self._carry_out()

    def _rank(self, node: Any) -> int:
        try:
            return self._remaining.rank[node]
        except (KeyError, TypeError):
            raise nx.NodeNotFound(f"Node {node!r} is not in the graph") from None

    def has_path(self, u: Any, v: Any) -> bool:
        """Whether a path still leads from `u` to `v`. Every node reaches itself.

        Raises
        ------
        NodeNotFound
            If `u` or `v` is not in the graph, or has been removed.
        """
        if self._pending is not None:
            self._settle()
        rank = self._remaining.rank
        try:
            source, target = rank[u], rank[v]
        except (KeyError, TypeError):
            source, target = self._rank(u), self._rank(v)
        return self._bound.reaches(source, target)

    def has_paths(self, sources: Iterable[Any], targets: Iterable[Any]) -> Flags:
        """Whether ``sources[i]`` reaches ``targets[i]`` for each i, as an array of bool.

        Parameters
        ----------
        sources, targets : sequence or array of nodes
            Equally many. The rows of a two-dimensional array stand for tuples.
        """
        numbers = self._nodes.pairs(sources, targets)
        self._settle()
        found = np.empty(len(numbers[0]), bool)
        for start, stop in spans(len(found), _PAIRS_PER_CALL):
            some = np.array([side[start:stop] for side in numbers])
            ranks = self._ranks[some]
            if ranks.min() < 0:
                self._rank(self._nodes.nodes[some.flat[ranks.argmin()]])
            self._bound.reach_all(ranks[0], ranks[1], found[start:stop])
        return found

    def descendants(self, u: Any) -> set[Any]:
        """The other nodes that `u` still reaches."""
        self._settle()
        source, ranks = self._rank(u), self._ranks
        sources, found = np.full_like(ranks, source), np.empty(len(ranks), bool)
        targets = np.where(ranks < 0, sources, ranks)
        self._bound.reach_all(sources, targets, found)
        return set(compress(self._nodes.nodes, (found & (targets != source)).tolist()))

    @property
    def nbytes(self) -> int:
        """The bytes in the arrays. The dictionaries of nodes and edges are not counted."""
        bound = self._bound
        return bytes_of([bound.structure, bound.directory, self._ranks, self._remaining.neighbours])

    @property
    def report(self) -> OracleReport:
        """The structure's size, and in `counts` its patterns and the work done so far."""
        self._settle()
        structure = self._bound.structure
        pieces, work = structure.patterns.pieces, structure.work.tolist()
        counts: dict[str, int | float] = {
            **self._counts,
            "patterns": int(pieces[:, LIVE].sum()),
            "patterns created": int(pieces[:, CREATED].sum()),
            **dict(zip(("emulator steps", "circuit steps", "naming steps"), work, strict=True)),
        }
        sizes = len(self._remaining.rank), self.nbytes, self._build_seconds
        return OracleReport("patterns", "it is the only method", *sizes, counts)
