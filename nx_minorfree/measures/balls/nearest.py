"""Each node's nearest facilities, by one search in which a node may be settled k times."""

import heapq
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.masks import unmasked
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT
from nx_minorfree.lengths.encoding import decimal_encoding
from nx_minorfree.lengths.radius import Radius, as_radius, encoded_limit, search_limit
from nx_minorfree.measures.frames import node_frame
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Lengths
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.resources.settings import one_of, positive_integer
from nx_minorfree.search.heap import NODE_BITS, NODE_MASK, heap_drop, heap_push

_STEPS_PER_CALL = 2**21
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_SCANNED = 16  # facilities of a node; more are also kept in a hash table
_LABEL_BYTES = 100  # for a node and one of its facilities, with the results


@dataclass(frozen=True, eq=False, repr=False)
class NearestFacilities:
    """Arrays with a row for each node and k columns, the nearest facility first.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes, in its own order.
    facility : numpy.ndarray
        The facilities' nodes, as objects. A missing one is None.
    position : numpy.ndarray
        Their places in the sequence that was given or that a mask selects, or -1.
    distance : numpy.ndarray
        Their distances as float64, or ``inf``. If integers would pass 2**53, it holds Python's own.
    """

    nodes: tuple[Any, ...]
    facility: Array
    position: Integers
    distance: Array

    def to_pandas(self) -> Any:
        """A DataFrame indexed by node, with ``facility_1``, ``distance_1`` and so on up to k."""
        columns = {
            f"{name}_{column + 1}": getattr(self, name)[:, column]
            for column in range(self.position.shape[1])
            for name in ("facility", "distance")
        }
        return node_frame(self.nodes, columns)

    def __repr__(self) -> str:
        return f"<NearestFacilities of {len(self.nodes):,} nodes, k={self.position.shape[1]}>"


@ignoring_underflow
def nearest(
    G: Any,
    facilities: Iterable[Any],
    weight: Weight = None,
    *,
    k: int = 1,
    radius: float | None = None,
    direction: str = "out",
) -> NearestFacilities:
    """For every node, the `k` nearest facilities and their distances.

    Of two that are equally far, on the weights as written, the one that was given first comes
    first. One that is beyond the radius, at distance ``inf`` or out of reach is missing.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    facilities : iterable of nodes, or mask
        A node that is given twice holds two facilities. A mask is a boolean array in the order of
        `G`, or a boolean Series that is indexed by node; it stands for the nodes that it selects.
    weight : None, edge attribute or function, optional
        As in NetworkX; None counts hops.
    k : int
    radius : number, optional
        The greatest distance that counts, as in `ball_summary`.
    direction : {"out", "in"}
        Whether distances are from each node to the facilities, or from the facilities to it.

    Returns
    -------
    NearestFacilities

    Raises
    ------
    networkx.NodeNotFound
        If a facility is not a node of the graph.
    TypeError, ValueError
        If the radius or a weight is not a number or is NaN, or if the radius is negative.
    UnsupportedWeightError
        If a weight is negative, or neither an int nor a float.
    MemoryLimitError
        If the result does not fit the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> clinics = mf.nearest(nx.path_graph("abcde"), ["e", "a"], k=2, radius=3)
    >>> clinics.facility.tolist()
    [['a', None], ['a', 'e'], ['e', 'a'], ['e', 'a'], ['e', None]]
    >>> clinics.distance[0].tolist()
    [0.0, inf]
    """
    one_of("direction", direction, ("out", "in"))
    positive_integer("k", k)
    reach = as_radius(np.inf if radius is None else radius)
    with Progress() as progress:
        progress.stage("reading the graph", 0)
        metric = requested_metric(G, weight)
        starts = _numbers(metric, facilities)
        remedy = "ask for a smaller k" if k > 1 else ""
        require_memory(_LABEL_BYTES * metric.n * int(k), f"the result for k={k:,}", remedy)
        metric.require_nonnegative()
        metric = metric.reversed() if direction == "out" else metric
        progress.stage("searching", metric.n * min(k, len(starts)))
        position, found = _search(metric, starts, int(k), reach, progress)
    names = np.fromiter([*metric.topology.named(starts), None], object, len(starts) + 1)
    is_wide = not metric.has_float_lengths and found.max(initial=0) > LARGEST_WHOLE_FLOAT
    distance = np.full(position.shape, np.inf, object if is_wide else float)
    distance[position >= 0] = found
    return NearestFacilities(metric.nodes, names[position], position.astype(int), distance)


def _numbers(metric: Metric, facilities: Any) -> Indices:
    if not isinstance(facilities, Iterable):
        raise TypeError(f"facilities must be an iterable of nodes, not {facilities!r}")
    numbers = []
    for facility in unmasked(facilities, metric.nodes, "facilities"):
        try:
            numbers.append(metric.topology.number(facility))
        except nx.NodeNotFound:
            raise nx.NodeNotFound(f"facility {facility!r} is not a node of the graph") from None
    return np.array(numbers, np.int32)


def _search(
    metric: Metric, starts: Indices, k: int, radius: Radius, progress: Progress
) -> tuple[Indices, Array]:
    """The facilities' positions by node, and the distances of those that are not missing."""
    if metric.has_float_lengths:
        radius = min(radius, as_radius(sys.float_info.max))
    position = np.full((metric.n, k), -1, np.int32)
    if (encoding := decimal_encoding(metric)) is not None:
        arcs, limit = encoding.in_lanes(np.int64).arcs, encoded_limit(metric, encoding, radius)
        return position, encoding.codec.decode(_compiled(arcs, starts, limit, position, progress))
    limit = search_limit(metric, radius)
    if metric.has_float_lengths and metric.exact is None:
        return position, _compiled(metric.out, starts, limit, position, progress)
    arcs = metric.topology.arcs(metric.python_lengths())
    return position, _by_python(
        arcs, starts, np.inf if limit is None else limit, position, progress
    )


class _Labels(NamedTuple):
    """By node: the facilities that it has been settled for."""

    filled: Indices
    position: Indices
    distance: Lengths
    table: Indices  # their positions plus 1, hashed; it has no columns if a scan is faster


def _compiled(
    arcs: Adjacency, starts: Indices, limit: Any, position: Indices, progress: Progress
) -> Lengths:
    dtype, size, (n, k) = arcs.length.dtype, len(starts), position.shape
    table = np.zeros((n, 1 << (k + k // 2).bit_length() if k > _SCANNED else 0), np.int32)
    labels = _Labels(np.zeros(n, np.int32), position, np.empty((n, k), dtype), table)
    keys, items = np.zeros(size, dtype), np.arange(size) << NODE_BITS | starts
    room = int(np.diff(arcs.first).max(initial=0))
    while size:
        if size + room > len(keys):
            require_memory(64 * (size + room), "the search for facilities", "lower k")
            keys, items = (np.resize(array, 2 * (size + room)) for array in (keys, items))
        size, settled = _settle(arcs, dtype.type(limit), labels, keys, items, size, room)
        progress.advance(settled)
    return labels.distance[position >= 0]


@inlined
def _slot(table: Indices, node: int, facility: int) -> Any:
    """Where a node's hash table has a facility, or else would put it."""
    mask = uint64(table.shape[1] - 1)
    slot = (uint64(facility) * _MULTIPLIER >> uint64(32)) & mask
    while table[node, slot] != 0 and table[node, slot] != facility + 1:
        slot = (slot + uint64(1)) & mask
    return slot


@inlined
def _is_open(labels: _Labels, node: int, facility: int) -> bool:
    """Whether a node has room for a facility, and lacks it."""
    count = labels.filled[node]
    is_open: bool = count < labels.position.shape[1]
    if is_open and labels.table.shape[1]:
        return not labels.table[node, _slot(labels.table, node, facility)]
    for column in range(uint64(count if is_open else 0)):
        is_open &= labels.position[node, column] != facility
    return is_open


@kernel
def _settle(
    arcs: Adjacency,
    limit: Any,
    labels: _Labels,
    keys: Lengths,
    items: Integers,
    size: int,
    room: int,
) -> tuple[int, int]:
    """Go on for a while, as long as the heap has `room`. Returns its size, and the new labels."""
    settled, steps = 0, _STEPS_PER_CALL // min(labels.position.shape[1], _SCANNED)
    while size and size + room <= len(keys) and steps > 0:
        here, facility, node = keys[0], items[0] >> NODE_BITS, uint64(items[0] & NODE_MASK)
        heap_drop(keys, items, size)
        size, steps = size - 1, steps - 1
        if not _is_open(labels, node, facility):
            continue
        column = uint32(labels.filled[node])
        labels.position[node, column], labels.distance[node, column] = facility, here
        labels.filled[node] += 1
        if labels.table.shape[1]:
            labels.table[node, _slot(labels.table, node, facility)] = facility + 1
        settled += 1
        for arc in range(uint64(arcs.first[node]), uint64(arcs.first[node + uint64(1)])):
            head, there = uint64(arcs.head[arc]), here + arcs.length[arc]
            if there <= limit and _is_open(labels, head, facility):
                heap_push(keys, items, size, there, facility << NODE_BITS | int64(head))
                size += 1
    return size, settled


def _by_python(
    arcs: Adjacency, starts: Indices, limit: Any, position: Indices, progress: Progress
) -> Array:
    """The search from all facilities, in Python, for lengths that 64 bits do not hold."""
    (first, head, length), k = (array.tolist() for array in arcs), position.shape[1]
    labels: list[dict[int, Any]] = [{} for _ in position]
    heap = [(0, facility, node) for facility, node in enumerate(starts.tolist())]
    while heap:
        here, facility, node = heapq.heappop(heap)
        if len(labels[node]) < k and facility not in labels[node]:
            position[node, len(labels[node])] = facility
            labels[node][facility] = here
            progress.advance()
            for arc in range(first[node], first[node + 1]):
                if here + length[arc] <= limit:
                    heapq.heappush(heap, (here + length[arc], facility, head[arc]))
    return np.array([distance for found in labels for distance in found.values()], object)
