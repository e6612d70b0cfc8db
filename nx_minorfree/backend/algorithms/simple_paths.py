"""The shortest simple paths in NetworkX's order, by Yen's algorithm.

Each path after the first leaves an earlier one at some node. The part up to there is its *root*,
and the rest its *spur*. So each path that is found leads to a round of searches, one for each root.
"""

import functools
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, islice, pairwise
from typing import Any

import networkx as nx

from nx_minorfree.backend.arguments import as_networkx, by_networkx, measurable
from nx_minorfree.backend.automatic import report_failure, standby
from nx_minorfree.backend.paths import Path
from nx_minorfree.backend.ties import tied_grid
from nx_minorfree.graph.aliases import are_alike
from nx_minorfree.graph.metric import Metric, are_mirrored
from nx_minorfree.graph.prepared import recorded_weight
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.runtime.resources.memory import Budget
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.search.replay import BlockedReplay
from nx_minorfree.search.trees import path_bytes

Candidate = tuple[Any, Path]  # a length and a path
Root = tuple[int, list[Any]]  # its number of nodes, and the nodes that may not come next

_THREADED = 32  # roots; those of a shorter path have searches too small for threads


def shortest_simple_paths(G: Any, source: Any, target: Any, weight: Weight = None) -> Any:
    is_automatic = standby(nx.shortest_simple_paths) is not None
    metric = measurable(G, weight)  # a refusal has to come before the first result
    is_plain = source in G and target in G and source != target
    if not is_plain or not _is_replayed(weight is None, metric.has_float_lengths):
        return by_networkx(nx.shortest_simple_paths, G, source, target, weight)
    return _in_order(_Spurs(G, source, target, weight, is_automatic))


class _Spurs:
    """The searches for one call. Each round is on the graph as it is then."""

    def __init__(
        self, G: Any, source: Any, target: Any, weight: Weight, is_automatic: bool
    ) -> None:
        self.G, self.source, self.target, self.weight = G, source, target, weight
        self._is_automatic, self._has_failed = is_automatic, False
        self._sides: tuple[Metric, Metric] | None = None
        self._is_unchanged = True  # whether all rounds so far have seen the same graph

    def candidates(self, path: Path, roots: list[Root], known: int) -> list[Candidate]:
        """For some roots of a path. The first `known` were searched before, with the same bars."""
        sides = self._read(path)
        self._is_unchanged &= sides is not None and (self._sides or sides) == sides
        if sides is None:
            return self._by_networkx(path, roots)
        if sides != self._sides:
            self._pool = ScratchPool(functools.partial(BlockedReplay, *sides, self.weight is None))
        self._sides = sides
        return self._compiled(sides[0], path, roots[known if self._is_unchanged else 0 :])

    def _read(self, path: Path) -> tuple[Metric, Metric] | None:
        """The graph as the two sides of a search see it; None unless they can be replayed."""
        try:
            sides = None if self._has_failed else _replayable(self.G, self.weight)
        except Exception as error:
            if not self._is_automatic:
                raise
            report_failure("shortest_simple_paths", error)  # it is too late to decline
            self._has_failed, sides = True, None
        if sides is None:
            return None
        topology, nodes = sides[0].topology, [*path, self.target]
        numbers = topology.find(nodes)
        if numbers.min() < 0 or not are_alike(nodes, topology.named(numbers)):
            return None
        return sides if len(topology.arcs_along(numbers[:-1])) == len(path) - 1 else None

    def _compiled(self, metric: Metric, path: Path, roots: list[Root]) -> list[Candidate]:
        topology = metric.topology
        numbers, target = topology.find(path), topology.number(self.target)
        arcs = topology.arcs_along(numbers)
        # Python's `sum` rounds differently for its own floats and for NumPy's.
        is_numpy = metric.has_numpy_weights and metric.has_float_lengths
        steps = list((metric.length if is_numpy else metric.python_lengths())[arcs])

        def search(root: Root) -> Candidate | None:
            size, barred = root[0], topology.find(root[1])
            length, spur = self._pool.use(
                BlockedReplay.search, numbers[:size], barred[barred >= 0], target
            )
            before = size if self.weight is None else sum(steps[: size - 1])
            return (before + length, path[: size - 1] + topology.named(spur)) if len(spur) else None

        return list(filter(None, (run_all if len(roots) >= _THREADED else map)(search, roots)))

    def _by_networkx(self, path: Path, roots: list[Root]) -> list[Candidate]:
        G, weight = as_networkx(self.G), recorded_weight(self.G, self.weight)
        theirs, hops = nx.simple_paths, weight is None
        search = theirs._bidirectional_shortest_path if hops else theirs._bidirectional_dijkstra
        weigh, found = theirs._weight_function(G, weight), []
        for size, barred in roots:
            root = path[:size]
            steps = (weigh(u, v, G.get_edge_data(u, v)) for u, v in pairwise(root))
            before = size if hops else sum(steps)
            ignored = {
                "ignore_nodes": set(root[:-1]),
                "ignore_edges": {(root[-1], v) for v in barred},
            }
            try:
                length, spur = search(G, root[-1], self.target, weight=weight, **ignored)
            except nx.NetworkXNoPath:
                continue
            found.append((before + length, root[:-1] + spur))
        return found


def _replayable(G: Any, weight: Weight) -> tuple[Metric, Metric] | None:
    forward = backward = measurable(G, weight)
    if G.is_directed():
        order = measurable(G, reverse=True).topology
        backward = forward.memo.latest(
            "in order", order, lambda: forward.reversed_as(order.arcs(order.head), order.aliases)
        )
    is_plain = not any(
        side.has_narrow_floats or side.exact is not None or side.topology.aliases
        for side in (forward, backward)
    )
    # A spur may have to cross the heaviest edges, which no shortest path needs.
    total = forward.length.sum(dtype=float) if not forward.has_float_lengths else 0
    fits = total <= LARGEST_WHOLE_FLOAT
    return (forward, backward) if is_plain and fits and are_mirrored(forward, backward) else None


def _in_order(spurs: _Spurs) -> Iterator[Path]:
    for name, node in ("source", spurs.source), ("target", spurs.target):
        if node not in spurs.G:
            raise nx.NodeNotFound(f"{name} node {node} not in graph")
    waiting: list[tuple[Any, int, Path]] = []
    listed: set[tuple[Any, ...]] = set()  # the paths that are waiting
    taken: dict[Any, Any] = {}  # the paths so far, as a trie
    turn, budget = count(), Budget("the candidates for the next paths")
    if not (found := spurs.candidates([spurs.source], [(1, [])], 0)):
        raise nx.NetworkXNoPath(f"No path between {spurs.source} and {spurs.target}.")
    while True:
        for length, path in found:
            if (key := tuple(path)) not in listed:
                budget.spend(2 * path_bytes(len(path)))
                listed.add(key)
                heappush(waiting, (length, next(turn), path))
        if not waiting:
            return
        listed.remove(tuple(path := heappop(waiting)[2]))
        budget.spend(-2 * path_bytes(len(path)))
        yield path
        roots, known, branch = [], 0, taken
        for size, node in enumerate(path[1:], 1):
            known += node in branch
            below = branch.setdefault(node, {})
            roots.append((size, list(branch)))
            branch = below
        found = spurs.candidates(path, roots, known)


@functools.cache
def _is_replayed(hops: bool, floats: bool) -> bool:
    """Whether the installed NetworkX breaks ties as we do. See `backend/ties.py`."""
    G, weight = tied_grid(floats), None if hops else "weight"
    theirs = nx.shortest_simple_paths.orig_func(G, 1, 23, weight)
    ours = _in_order(_Spurs(G, 1, 23, weight, False))
    return list(islice(ours, 30)) == list(islice(theirs, 30))
