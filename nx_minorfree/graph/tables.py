"""Prepared graphs from arrays of edges and from matrices, with no NetworkX graph in between."""

import contextlib
import operator
from itertools import chain
from typing import Any

import numpy as np

from nx_minorfree.graph.columns import EdgeTable
from nx_minorfree.graph.edge_rows import EdgeRows
from nx_minorfree.graph.integer_table import IntegerTable, are_dense
from nx_minorfree.graph.numbering import Batch, Numbered, as_batch, as_integers, as_objects
from nx_minorfree.graph.prepared import PreparedGraph, from_table
from nx_minorfree.graph.topology import require_size
from nx_minorfree.runtime.arrays import Array, Flags, Indices


def from_edges(
    u: Any, v: Any, data: Any = None, *, directed: bool = True, nodes: Any = None
) -> PreparedGraph:
    """A graph from a table that has an edge in each row.

    It stands for the NetworkX graph to which the nodes and then the rows were added in order: a
    multigraph if two rows join the same nodes. Results by edge come in the order of the rows.
    Later changes to the arguments have no effect on it.

    Parameters
    ----------
    u, v : array, Series or sequence
        Each row's two nodes, of any hashable type. The rows of a 2-D array are tuples.
    data : array, or mapping or DataFrame of named columns, optional
        A value for each row, taken by position. A single array is named "weight". A call chooses
        a column by its weight argument.
    directed : bool
        Whether an edge leads only from `u` to `v`.
    nodes : int or sequence, optional
        All nodes, in the order that results are to have; a count n stands for 0 to n - 1. By
        default they are those of the rows, sorted. If they cannot be compared, they come in the
        order in which the rows name them.

    Returns
    -------
    PreparedGraph

    Raises
    ------
    TypeError, ValueError
        If the lengths differ, a row lacks a node or names one that `nodes` does not, or a column
        of numbers has a NaN.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> G = mf.from_edges(["b", "b"], ["a", "c"], {"km": [2, 3]}, directed=False)
    >>> nx.eccentricity(G, weight="km")
    {'a': 5, 'b': 3, 'c': 5}
    """
    return from_table(EdgeTable.of(_rows(u, v, directed, nodes), data))


def from_scipy(matrix: Any, *, directed: bool = True) -> PreparedGraph:
    """A graph from a square matrix, by the conventions of `scipy.sparse.csgraph`.

    The nodes are 0 to n - 1, and entry (i, j) is the "weight" of an edge from i to j. The edges
    are in the order of the matrix's rows, and within a row in that of its columns.

    Parameters
    ----------
    matrix : sparse array or matrix, or array
        Every stored entry of a sparse matrix is an edge, even a zero; duplicates add up. In a dense
        array, 0, NaN and infinity are no edges. In a masked array, the masked entries are none.
    directed : bool
        If False, entries (i, j) and (j, i) are one edge, which has the lesser weight.

    Returns
    -------
    PreparedGraph

    Raises
    ------
    TypeError, ValueError
        If the matrix is not square, or a stored entry is NaN or no real number.

    Examples
    --------
    >>> import nx_minorfree as mf, scipy.sparse
    >>> matrix = scipy.sparse.csr_array(([0, 4], ([0, 1], [1, 2])), shape=(3, 3))
    >>> mf.distance_summary(mf.from_scipy(matrix), "weight").reached.tolist()
    [3, 2, 1]
    """
    n, tail, head, weight = _entries(matrix)
    for at in np.flatnonzero(weight != weight)[:1]:
        raise ValueError(
            f"entry ({tail[at]}, {head[at]}) of the matrix is nan; give it a number, or drop it"
        )
    table = EdgeTable.of(rows := _rows(tail, head, directed, n), weight)
    if rows.is_multigraph:
        first = np.sort(rows.lightest())
        least = weight[rows.lightest(weight)[rows.pair[first]]]
        table = EdgeTable.of(EdgeRows(rows.topology, rows.arc[first]), least)
    return from_table(table)


def _entries(matrix: Any) -> tuple[int, Array, Array, Array]:
    """The number of nodes, and the edges' rows, columns and values."""
    from scipy import sparse

    is_sparse, kind = sparse.issparse(matrix), type(matrix).__name__
    is_array = hasattr(matrix, "__array__") or isinstance(matrix, list | tuple)
    matrix = matrix if is_sparse else np.asanyarray(matrix if is_array else None)
    if matrix.dtype.kind not in "biuf":
        raise TypeError(
            f"matrix must be a sparse matrix or an array of real numbers, which this {kind} is "
            "not; convert it, or use prepare for a graph and from_edges for a table"
        )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"the matrix must be square, with a row and a column for each node, but its shape is "
            f"{matrix.shape}; use from_edges for a table of edges"
        )
    if is_sparse:
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        tail = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        return matrix.shape[0], tail, matrix.indices[: len(tail)], matrix.data[: len(tail)]
    values, is_masked = np.asarray(matrix), isinstance(matrix, np.ma.MaskedArray)
    is_edge = ~np.ma.getmaskarray(matrix) if is_masked else np.isfinite(values) & (values != 0)
    tail, head = np.nonzero(is_edge)
    return len(values), tail, head, values[tail, head]


def _rows(u: Any, v: Any, directed: bool, nodes: Any) -> EdgeRows:
    if directed not in (True, False):
        raise TypeError(f"directed must be True or False, not {directed!r}")
    if isinstance(u, set | frozenset) or isinstance(v, set | frozenset):
        raise TypeError("u and v pair up by position, which a set does not have; pass sequences")
    sides = as_batch(u, "u"), as_batch(v, "v")
    if len(sides[0]) != len(sides[1]):
        raise ValueError(
            f"u has {len(sides[0]):,} rows and v has {len(sides[1]):,}; give each edge both ends"
        )
    labels, ends = _factorized(*sides)
    _refuse(_are_missing(labels), labels, ends, "is missing: it is {!r}; drop the row, or fill it")
    if nodes is None:
        return EdgeRows.of_ends(tuple(as_objects(labels)), ends, bool(directed))
    number = (known := _known_nodes(nodes)).find(labels)
    _refuse(number < 0, labels, ends, "is {!r}, which is not in nodes; add it, or drop the row")
    return EdgeRows.of_ends(known.nodes, number.take(ends), bool(directed))


def _factorized(u: Batch, v: Batch) -> tuple[Batch, Indices]:
    """The distinct labels, sorted if they can be, and for each row the places of its two."""
    if (tail := as_integers(u)) is not None and (head := as_integers(v)) is not None:
        table = IntegerTable.of(labels := _distinct_integers(tail, head))
        return labels, np.column_stack([table.find(tail), table.find(head)])
    plain = type(u) is type(v) is np.ndarray and np.ndim(u) == np.ndim(v) == 1
    if plain and np.asarray(u).dtype.kind == np.asarray(v).dtype.kind in "fUS":
        labels, place = np.unique(np.column_stack([u, v]), return_inverse=True)
        return labels, place.astype(np.int32).reshape(-1, 2)
    items = list(chain.from_iterable(zip(as_objects(u), as_objects(v), strict=True)))
    try:
        distinct = list(dict.fromkeys(items))
    except TypeError:
        at = next(at for at, item in enumerate(items) if not _is_hashable(item))
        raise TypeError(
            f"row {at // 2}: the end in {'uv'[at % 2]} is {items[at]!r}, but a node must be "
            "hashable; make a tuple of it"
        ) from None
    with contextlib.suppress(TypeError):
        distinct = sorted(distinct)
    return distinct, Numbered(distinct).find(items).reshape(-1, 2)


def _distinct_integers(tail: Array, head: Array) -> Array:
    low, high = int(min(tail.min(), head.min())), int(max(tail.max(), head.max()))
    if are_dense(low, high, len(tail)):
        is_used = np.zeros(high - low + 1, bool)
        is_used[tail - low] = is_used[head - low] = True
        return np.flatnonzero(is_used) + low
    both = np.concatenate([tail, head])
    both.sort()
    return both[np.append(True, both[1:] != both[:-1])]


def _is_hashable(item: Any) -> bool:
    try:
        hash(item)
    except TypeError:
        return False
    return True


def _are_missing(labels: Batch) -> Flags:
    if type(labels) is np.ndarray and labels.ndim == 1 and labels.dtype != object:
        return np.asarray(labels != labels)
    missing = (item is None or _is_nan(item) for item in as_objects(labels))
    return np.fromiter(missing, bool, len(labels))


def _is_nan(item: Any) -> bool:
    """NaN, NaT or pandas's NA; or a tuple that holds one, and so equals no other row's."""
    if type(item) is tuple:
        return any(map(_is_nan, item))
    # NA's comparisons give NA, which has no truth value. But a set looks at the hash first.
    return (item == item) not in {True}


def _refuse(is_bad: Flags, labels: Batch, ends: Indices, what: str) -> None:
    """Raise ValueError for the first row that has a bad label, if there is one."""
    if is_bad.any():
        row, side = divmod(int(is_bad[ends].argmax()), 2)
        [label] = as_objects(labels[ends[row, side] :][:1])
        raise ValueError(f"row {row}: the end in {'uv'[side]} {what.format(label)}")


def _known_nodes(nodes: Any) -> Numbered:
    if isinstance(nodes, int | np.integer) and not isinstance(nodes, bool):
        if nodes < 0:
            raise ValueError(f"nodes must be a count of at least 0, or a sequence, not {nodes!r}")
        require_size(operator.index(nodes), 0)
        return Numbered(np.arange(nodes))
    known = Numbered(batch := as_batch(nodes, "nodes"))
    place = np.arange(len(batch))
    try:
        is_repeated = known.find(batch) != place
    except TypeError as error:
        raise TypeError(f"nodes must be hashable ({error}); make tuples of them") from None
    for bad, what in (_are_missing(batch), "is no node"), (is_repeated, "stands there twice"):
        for at in place[bad][:1].tolist():
            raise ValueError(f"nodes[{at}] is {known.nodes[at]!r}, which {what}; drop it")
    return known
