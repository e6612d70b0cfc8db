"""The distances up to a radius, as a sparse matrix. Searches cost what their results take."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from nx_minorfree.graph.adjacency import Adjacency, group_by
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.radius import Radius, as_radius, search_limit
from nx_minorfree.measures.measure import Request, requested
from nx_minorfree.runtime.arrays import Floats, Indices, Integers
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.jit.kernels import kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, run_all, spans
from nx_minorfree.runtime.resources.memory import Budget, require_memory
from nx_minorfree.runtime.resources.settings import one_of
from nx_minorfree.runtime.scratch import ScratchPool
from nx_minorfree.search.single_source import SearchState, dijkstra, search_state

_ENTRY_BYTES = 24  # twice what it takes in the end, as the rows are made in blocks and then joined
_SAMPLES = 64
_TASKS = 64
_NODES_PER_CALL = 2**17
_REMEDY = "use a smaller radius, or some of the sources at a time"


class _Listing(NamedTuple):
    """What to search, and the columns that each node has."""

    arcs: Adjacency
    limit: float
    first: Integers
    column: Integers


class _Lister(NamedTuple):
    """One thread's scratch space."""

    state: SearchState
    via: Integers
    column: Indices  # of the entries that one call finds, like the next
    distance: Floats


@ignoring_underflow
def distances_within(
    G: Any,
    radius: Any,
    weight: Weight = None,
    *,
    sources: Any = None,
    targets: Any = None,
    direction: str = "out",
    threads: int | None = None,
    progress: bool | None = None,
) -> Any:
    """The distances of at most `radius`, with a row for each source and a column for each target.

    Every pair within the radius has a stored entry, even at distance 0, and no other pair has.
    A pair at exactly the radius is inside, as in `ball_summary`.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    radius : number
        At least 0, and possibly ``inf``.
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    sources, targets : sequence, array or Series of nodes, optional
        The default is all nodes, in the graph's order. A node may be listed more than once.
    direction : {"out", "in"}
        Whether the distances lead from the sources to the targets, or the other way.
    threads : int, optional
    progress : bool, optional
        These two default to `nx.config.backends.minorfree`.

    Returns
    -------
    scipy.sparse.csr_array
        Of float64, with sorted indices.

    Raises
    ------
    NodeNotFound
        If an argument lists a node that is not in the graph.
    TypeError, ValueError
        If the radius is not a number of at least 0, or a weight is no number or is NaN.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the result does not fit the memory limit. A sample mostly shows that early.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> near = mf.distances_within(nx.path_graph(5), 1, sources=[2])
    >>> near.indices.tolist(), near.data.tolist()
    ([1, 2, 3], [1.0, 0.0, 1.0])
    """
    one_of("direction", direction, ("out", "in"))
    reach = as_radius(radius)
    with requested("auto", None, threads, progress, None) as request:
        metric = requested_metric(G, weight)
        metric.require_nonnegative()
        rows, columns = (
            np.arange(metric.n, dtype=np.int32)
            if given is None
            else metric.topology.numbers(given, name)
            for given, name in ((sources, "sources"), (targets, "targets"))
        )
        is_turned = 2 * len(columns) < len(rows)  # fewer searches then repay transposing
        if is_turned != (direction == "in"):
            metric = metric.reversed()
        if is_turned:
            return _listed(metric, reach, columns, rows, request).T.tocsr()
        return _listed(metric, reach, rows, columns, request)


def _listed(
    metric: Metric, radius: Radius, rows: Indices, columns: Indices, request: Request
) -> Any:
    n, room, limit = metric.n, len(columns) + _NODES_PER_CALL, search_limit(metric, radius)
    limit = math.inf if limit is None else as_floats(np.array([limit], object)).item()
    listing = _Listing(metric.topology.arcs(metric.float_lengths()), limit, *group_by(columns, n))
    scratch, budget = 40 * n + 16 * metric.m + 12 * room, Budget("the distances", _REMEDY)
    request.workers.fit(2 * scratch, f"a search of {n:,} nodes")
    held = request.workers.threads * scratch + 30 * n + 24 * metric.m + 24 * len(rows)

    def lister() -> _Lister:
        state = search_state(n, n + metric.m, float)
        return _Lister(state, np.empty(n, np.int64), np.empty(room, np.int32), np.empty(room))

    def blocks(space: _Lister, sources: Indices, spend: Any) -> list[Any]:
        found = []
        while len(sources):
            checkpoint()
            first = np.zeros(len(sources) + 1, np.int32)
            done = _list_some(listing, sources, space, first)
            spend(done, size := int(first[done]))
            parts = (
                space.distance[:size].copy(),
                space.column[:size].copy(),
                first[: done + 1].copy(),
            )
            found.append(csr_array(parts, shape=(done, len(columns))))
            found[-1].sort_indices()
            sources = sources[done:]
        return found

    def spend(done: int, entries: int) -> None:
        budget.spend(_ENTRY_BYTES * entries)
        request.progress.advance(done)

    pool = ScratchPool(lister)
    if len(rows) > 4 * _SAMPLES:
        sample = np.random.default_rng(0).choice(rows, _SAMPLES).reshape(-1, 1)
        sizes = [pool.use(blocks, source, lambda *_: None)[0].nnz for source in sample]
        # Less two standard errors, so that a result which fits is seldom refused.
        surely = len(rows) * (np.mean(sizes) - 2 * np.std(sizes) / math.sqrt(_SAMPLES))
        if held + _ENTRY_BYTES * surely > request.workers.room:
            entries = len(rows) * sum(sizes) // _SAMPLES
            require_memory(
                held + _ENTRY_BYTES * entries, f"a result of about {entries:,} distances", _REMEDY
            )
    budget.spend(held)
    request.progress.stage("searching", len(rows))
    tasks = spans(len(rows), 1 + len(rows) // _TASKS)
    found = run_all(
        lambda span: pool.use(blocks, rows[slice(*span)], spend), tasks, request.workers.threads
    )
    parts = [block for some in found for block in some]
    return vstack(parts, format="csr") if parts else csr_array((0, len(columns)))


@kernel
def _list_some(listing: _Listing, sources: Indices, lister: _Lister, first: Indices) -> int:
    """Fill the first rows, for as long as another is sure to fit. Returns how many they are."""
    state, done, size, seen = lister.state, 0, 0, 0
    while done < len(sources) and max(size, seen) < _NODES_PER_CALL:
        count = dijkstra(
            listing.arcs, sources[done : done + 1], listing.limit, -1, state, lister.via
        )
        for node in state.order[:count]:
            for place in range(
                uint64(listing.first[uint32(node)]), uint64(listing.first[node + 1])
            ):
                lister.column[uint64(size)] = listing.column[place]
                lister.distance[uint64(size)] = state.distance[uint32(node)]
                size += 1
        done, seen = done + 1, seen + count
        first[done] = size
    return done
