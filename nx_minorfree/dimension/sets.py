"""The set systems of §2: balls, multiballs and Li–Parter sets, and how many there can be."""

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from nx_minorfree.dimension.radii import (
    BYTES_PER_RADIUS,
    CriticalRadii,
    Item,
    Radii,
    distances_from,
    extremes,
    li_parter_sides,
    node_numbers,
    overlapping,
    plain_searcher,
    ranks,
)
from nx_minorfree.dimension.reals import cutoff, read_shifts, real_number
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.arrays import Flags, Integers
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory

_FEWER = "pass fewer nodes or shifts"


def ball(G: Any, center: Hashable, radius: float, weight: Weight = None) -> set[Any]:
    """Return the nodes whose distance from `center` is at most `radius`.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
        In a digraph, distances lead away from the centre.
    center : node
    radius : real number
        A negative radius gives the empty set, and infinity gives every node that is reachable.
    weight : None, edge attribute or function, optional
        Lengths of at least 0, as in NetworkX. None counts hops.

    Returns
    -------
    set of nodes

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> sorted(mf.ball(nx.path_graph(7), 2, 1.5))
    [1, 2, 3]
    """
    radius = real_number("radius", radius)
    metric = requested_metric(G, weight)
    searcher, source = plain_searcher(metric), metric.topology.number(center)
    limit = cutoff(radius, 0, floats=metric.has_float_lengths)
    if limit < 0:
        return set()
    return {metric.nodes[node] for node in searcher.search([source], limit).nodes.tolist()}


def multiball_vector(
    G: Any,
    center: Hashable,
    radius: float,
    shifts: Iterable[float],
    weight: Weight = None,
    *,
    nodes: Iterable[Hashable] | None = None,
) -> tuple[int, ...]:
    """Return, for each node, the first of several concentric balls that holds it.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    center : node
    radius : real number
    shifts : collection of real numbers
        Taken as a set. Ball j has the radius `radius` plus the j-th smallest shift, from j = 1.
    weight : None, edge attribute or function, optional
        Lengths of at least 0, as in NetworkX. None counts hops.
    nodes : iterable of nodes, optional
        The nodes to report, in order. By default, all nodes in the graph's order.

    Returns
    -------
    tuple of int
        A node outside every ball, reachable or not, gets the number of shifts plus one.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> mf.multiball_vector(nx.path_graph(7), 0, 2, [-1, 0, 2])
    (1, 1, 2, 3, 3, 4, 4)
    """
    radius, steps = real_number("radius", radius), read_shifts(shifts)
    metric = requested_metric(G, weight)
    source, targets = metric.topology.number(center), node_numbers(metric, nodes)
    distance = distances_from(plain_searcher(metric), source)[targets]
    limits = [cutoff(radius, shift, floats=metric.has_float_lengths) for shift in steps]
    missed = np.searchsorted(np.array(limits, distance.dtype), distance)
    return tuple((1 + np.where(distance < 0, len(steps), missed)).tolist())


@ignoring_underflow
def multiball_vectors(
    G: Any,
    shifts: Iterable[float],
    weight: Weight = None,
    *,
    nodes: Iterable[Hashable] | None = None,
) -> set[tuple[int, ...]]:
    """Return every distinct value of `multiball_vector`, over all centres and all real radii.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    shifts : collection of real numbers
    weight : None, edge attribute or function, optional
        Lengths of at least 0, as in NetworkX. None counts hops.
    nodes : iterable of nodes, optional
        The nodes to which the vectors are restricted, in order. All nodes are centres still.

    Returns
    -------
    set of tuples of int

    Raises
    ------
    MemoryLimitError
        If the vectors, or the distances behind them, would exceed the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> sorted(mf.multiball_vectors(nx.path_graph(3, nx.DiGraph), [0], nodes=[0, 2]))
    [(1, 1), (1, 2), (2, 1), (2, 2)]
    """
    steps = read_shifts(shifts)
    metric = requested_metric(G, weight)
    targets = node_numbers(metric, nodes)
    held = _require_radii(metric, len(targets) * len(steps))
    items = [Item(node, shift) for node in targets for shift in steps]
    vectors: set[tuple[int, ...]] = set()
    # A tuple in a set; Python shares the ints up to 256 only.
    each = 120 + len(targets) * (8 if len(steps) < 256 else 40)
    with Progress() as progress:
        for order in _distinct_columns(_orders(metric, items, overlapping, progress), progress):
            reached = order != extremes(order)[1]
            count = int(order[reached].max(initial=-1)) + 2
            need = held + each * (len(vectors) + 3 * count)
            require_memory(need, "listing the multiball vectors", _FEWER)
            # Row t has the radius of rank t - 1; each item that enters lowers its node by one.
            entering = np.zeros((count, len(targets)), np.int64)
            entering[order[reached] + 1, np.flatnonzero(reached) // max(len(steps), 1)] = 1
            vectors.update(map(tuple, (len(steps) + 1 - entering.cumsum(axis=0)).tolist()))
    return vectors


@ignoring_underflow
def li_parter_sets(
    G: Any, nodes: Iterable[Hashable], shifts: Iterable[float], weight: Weight = None
) -> set[frozenset[tuple[int, int]]]:
    """Return the distinct Li–Parter sets of all nodes of the graph.

    The set of a node v holds (i, j) if d(v, ``nodes[i]``) − d(v, ``nodes[0]``) is at most the
    j-th smallest shift. Both i and j start at 1. If v cannot reach ``nodes[i]``, the pair is
    absent; if it reaches ``nodes[i]`` but not ``nodes[0]``, the pair is present.

    Parameters
    ----------
    G : NetworkX graph or prepared graph
    nodes : iterable of nodes
        The base node, and then the others.
    shifts : collection of real numbers
    weight : None, edge attribute or function, optional
        Lengths of at least 0, as in NetworkX. None counts hops.

    Returns
    -------
    set of frozensets of (int, int)

    Raises
    ------
    MemoryLimitError
        If the sets, or the distances behind them, would exceed the memory limit.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> sorted(map(sorted, mf.li_parter_sets(nx.path_graph(3), [0, 2], [-1, 1])))
    [[], [(1, 1), (1, 2)], [(1, 2)]]
    """
    steps = read_shifts(shifts)
    metric = requested_metric(G, weight)
    base, targets = split_base(node_numbers(metric, nodes))
    held = _require_radii(metric, len(targets) * len(steps) + 1)
    items = [Item(base, 0), *(Item(node, shift) for node in targets for shift in steps)]
    pairs = [(i + 1, j + 1) for i in range(len(targets)) for j in range(len(steps))]
    sets = set()
    with Progress() as progress:
        order = _orders(metric, items, _near_base, progress)
        for inside in _distinct_columns(li_parter_sides(Radii(order, order))[0], progress):
            members = frozenset(pairs[item] for item in np.flatnonzero(inside).tolist())
            sets.add(members)
            held += members.__sizeof__() + 100
            require_memory(held, "listing the Li–Parter sets", _FEWER)
    return sets


def sauer_shelah_bound(size: int, values: int, dimension: int) -> int:
    """Return the most vectors that a family of a given pseudodimension can have.

    This is Haussler and Long's count, the sum of C(`size`, i) · (`values` − 1)^i over i from 0 to
    `dimension`. Some family attains it. With two values it is the Sauer–Shelah lemma.

    Parameters
    ----------
    size : int
        The length of the vectors.
    values : int
        How many values an entry can take: for multiballs, the number of shifts plus one.
    dimension : int

    Returns
    -------
    int

    Examples
    --------
    >>> import nx_minorfree as mf
    >>> mf.sauer_shelah_bound(10, 3, 2)
    201
    """
    size, values = _integer("size", size, 0), _integer("values", values, 1)
    most = min(size, _integer("dimension", dimension, 0))
    return sum(math.comb(size, i) * (values - 1) ** i for i in range(most + 1))


def split_base(numbers: list[int]) -> tuple[int, list[int]]:
    """The base node of Li–Parter sets, and the others."""
    if not numbers:
        raise ValueError("nodes is empty, but Li–Parter sets need at least their base node")
    return numbers[0], numbers[1:]


def _integer(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return operator.index(value)


def _require_radii(metric: Metric, items: int) -> int:
    need = BYTES_PER_RADIUS * items * metric.n
    require_memory(need, "the table of critical radii", _FEWER)
    return need


def _near_base(radii: Radii) -> Flags:
    inside, outside = li_parter_sides(radii)
    return np.any(~(inside | outside), axis=0)


def _orders(
    metric: Metric, items: list[Item], in_doubt: Callable[[Radii], Flags], progress: Progress
) -> Integers:
    """The ranks of all centres' critical radii, as NetworkX's distances order them."""
    critical = CriticalRadii(metric, list({item.shift for item in items}))
    progress.stage("distances", len(items))
    radii = critical.bounds(items, np.arange(metric.n), progress.advance)
    order = ranks(radii.low, lambda: None)
    doubtful = np.flatnonzero(in_doubt(radii))
    progress.stage("ties", len(doubtful))
    order[:, doubtful] = critical.networkx_ranks(items, doubtful, progress.advance)
    return order


def _distinct_columns(table: Any, progress: Progress) -> Iterator[Any]:
    progress.stage("centres", table.shape[1])
    seen = set()
    for column in table.T:
        progress.advance()
        if (key := column.tobytes()) not in seen:
            seen.add(key)
            yield column
