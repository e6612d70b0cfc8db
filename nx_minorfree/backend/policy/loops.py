"""Automatic dispatch of calls that make NetworkX search from many nodes: compare two estimates.

NetworkX's cost depends on how far its searches get, and it stops at once if a measure needs a
connected graph and finds none. A plain Python exploration, far cheaper than those searches, tells.
"""

from collections.abc import Collection
from functools import partial
from itertools import islice
from typing import Any

import networkx as nx

from nx_minorfree.backend.policy.costs import (
    count_arcs,
    is_worth_starting,
    reading_seconds,
    reading_steps,
)
from nx_minorfree.backend.policy.work import Loop
from nx_minorfree.graph.notes import is_view
from nx_minorfree.runtime.jit.compiled import price
from nx_minorfree.runtime.jit.steps import BETWEENNESS, LANES, Step

# NetworkX's seconds for each node that a search reaches, and for each arc that it scans.
_BREADTH_FIRST, _DIJKSTRA = (2e-7, 4e-8), (8e-7, 1.5e-7)
_COUNTING_FACTOR, _LISTING = 3, 1e-7  # for betweenness; the latter is for each node of the graph
_PARALLEL_FACTOR = 2  # for weights in a multigraph, where each arc takes the least of its edges
_COPY_ARC, _MATRIX_STEP = 4e-6, 1.5e-9
_ROW, _ROW_NODE, _ROW_ARC = 3e-5, 6e-8, 3e-9  # our seconds for a row of the matrix
_VIEW_FACTOR = 16  # for NetworkX and for our reading alike
_CALL = 1e-3  # our seconds for the smallest graph
_MARGIN = 2  # covers the errors of the estimates, and our own searches
_SAMPLES = 64
_DECISIVE = 10**9  # nodes reached in all, which takes NetworkX longer than anything that we do
_SLOWER = "NetworkX would finish sooner"


def weigh_loop(G: Any, loop: Loop) -> bool | str | None:
    """True if we would finish sooner, importing and compiling included; else the reason.

    None if the call needs a connected graph, and its first search would miss a node.
    """
    n, scale = len(G), _VIEW_FACTOR if is_view(G) else 1
    searching = 0.0 if loop.cubic else _searching_seconds(G, loop)
    if searching is None:
        return None
    theirs = _MATRIX_STEP * n**3 if loop.cubic else (scale + _VIEW_FACTOR * loop.views) * searching
    if not loop.copies and theirs < _MARGIN * reading_seconds(scale * n, 0, loop.weight):
        return _SLOWER  # even before the time to count the arcs
    arcs = count_arcs(G)
    theirs += loop.copies * _COPY_ARC * (n + arcs)
    ours = _CALL + reading_seconds(scale * n, scale * arcs, loop.weight)
    ours += loop.views * _CALL
    ours *= 1 + (loop.tiers is BETWEENNESS)  # exact lengths, and the results on the edges
    ours += loop.cubic * n * (_ROW + n * _ROW_NODE + arcs * _ROW_ARC)
    saving = theirs / _MARGIN - ours
    if saving <= 0:
        return _SLOWER
    if not is_worth_starting(partial(_soonest_steps, G, loop), saving=saving):
        return f"{_SLOWER} than we could import and compile"
    return True


def _searching_seconds(G: Any, loop: Loop) -> float | None:
    adjacency = G._pred if loop.reverse and G.is_directed() else G._adj
    sources = G if loop.sources is None else loop.sources
    n, hops = len(G), loop.weight is None
    searches = len(sources) if loop.most is None else min(loop.most, len(sources))
    if loop.spurs_to:
        # A second path costs a search from each node of the first. On a map, each sees about the
        # square of its hops.
        searches = _hops_between(G, *sources, *loop.spurs_to)
        [source] = sources
        seen, arcs = _explore(adjacency, source, min(n, 1 + searches**2 // 2), hurry=hops)
        found = [(len(seen), arcs)]
    elif loop.spanning or loop.checked:
        seen, arcs = _explore(G._adj, next(iter(sources)), n, hurry=hops)
        if len(seen) < n:
            return None
        found = [(n, arcs)]
        searches = min(searches, _spanning_searches(G, sources, loop.checked))
    else:
        enough = min(n, max(1000, _DECISIVE // searches))
        found = []
        for source in _spread_out(sources, min(_SAMPLES, 1 + searches // 32)):
            seen, arcs = _explore(adjacency, source, enough, hurry=hops)
            found.append((len(seen), arcs))
            if sum(nodes for nodes, _ in found) >= 3 * enough:
                break
    per_node, per_arc = _BREADTH_FIRST if hops else _DIJKSTRA
    each = sum(nodes * per_node + arcs * per_arc for nodes, arcs in found) / len(found)
    each *= _PARALLEL_FACTOR if G.is_multigraph() and not hops else 1
    if loop.tiers is BETWEENNESS:
        each = _COUNTING_FACTOR * each + _LISTING * n
    return searches * each


def _soonest_steps(G: Any, loop: Loop) -> list[Step]:
    """The steps of the tier that could be ready first. Each runs far faster than NetworkX.

    The type of the lengths is not known before the graph is read, so any will do here.
    """
    tiers = loop.tiers
    ways = [[step] for step in ([tiers.by_hops] if loop.weight is None else tiers.by_weight)]
    ways += [tiers.engine(lanes) for lanes in LANES if tiers.by_engine]
    return reading_steps(G) + min(ways, key=price)


def _hops_between(G: Any, *ends: Any) -> int:
    try:
        return len(nx.bidirectional_shortest_path.orig_func(G, *ends)) - 1
    except nx.NetworkXNoPath:
        return 0


def _spread_out(nodes: Collection[Any], count: int) -> list[Any]:
    step = len(nodes) // count
    return list(islice(nodes, step // 2, None, step))


def _spanning_searches(G: Any, sources: Collection[Any], checked: bool) -> int:
    """How many searches NetworkX makes, given that the first source reaches every node."""
    if not G.is_directed():
        return len(sources)
    spanning, _ = _explore(G._pred, next(iter(sources)), len(G), hurry=True)
    if len(spanning) == len(G):
        return len(sources)
    misses = (place for place, node in enumerate(sources) if node not in spanning)
    return 0 if checked else next(misses, len(sources))


def _explore(adjacency: Any, source: Any, enough: int, *, hurry: bool) -> tuple[set[Any], int]:
    """The nodes that `source` reaches, or `enough` of them, and the arcs that a search scans.

    With `hurry`, as in NetworkX's breadth-first search, none is scanned once those are seen.
    """
    seen, queue = {source}, [source]
    done = arcs = 0
    while done < len(queue) and len(seen) < enough:
        rows = list(map(adjacency.__getitem__, queue[done : done + 1 + done // 4]))
        if type(adjacency) is not dict:  # a view filters anew on every pass
            rows = list(map(tuple, map(iter, rows)))
        done = min(len(queue), done + 1 + done // 4)
        arcs += sum(map(len, rows))
        new = set().union(*rows) - seen
        seen |= new
        queue += new
    return seen, arcs if hurry else arcs * len(seen) // max(1, done)
