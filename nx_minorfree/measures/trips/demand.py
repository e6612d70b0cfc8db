"""From the arguments of `trip_flows` to pairs of node numbers with their trips."""

import sys
from collections.abc import Iterator, ValuesView
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.numbering import Numbered
from nx_minorfree.graph.weights import check_number
from nx_minorfree.runtime.arrays import Array, Floats, Indices
from nx_minorfree.runtime.resources.memory import require_memory

PAIR_BYTES = 80  # while a pair is sorted and routed
_MOST = 1e250  # trips of a pair, so that sums stay finite


class Trips(NamedTuple):
    """By pair."""

    origin: Indices
    destination: Indices
    amount: Floats

    def some(self, chosen: Array) -> "Trips":
        return Trips._make(column[chosen] for column in self)


def read_trips(nodes: Numbered, origins: Any, destinations: Any, trips: Any) -> Trips:
    """The pairs, or an error that names the first bad one. Of a matrix, those that are not 0."""
    sparse = sys.modules.get("scipy.sparse")  # whoever has such a matrix has imported it
    is_sparse = sparse is not None and sparse.issparse(trips)
    if is_sparse and trips.ndim == 1:
        trips, is_sparse = trips.toarray(), False
    given = trips if is_sparse else _as_array(1.0 if trips is None else trips)
    if given.ndim == 2:
        ends = nodes.numbers(origins, "origins"), nodes.numbers(destinations, "destinations")
        if any(map(nodes.is_reordering, getattr(trips, "axes", ()), ends)):
            raise ValueError(
                "trips labels its rows or columns with the given nodes in another order; pass "
                "trips.index and trips.columns as the origins and the destinations"
            )
        origin, destination, given = _entries(*ends, given, is_sparse)
    else:
        origin, destination = nodes.pairs(origins, destinations, "origins destinations")
        if given.ndim and given.shape != origin.shape:
            raise ValueError(
                f"trips has the shape {given.shape}, but there are {len(origin):,} pairs; give a "
                "number for each, or a matrix with a row for each origin"
            )
        _require_room(len(origin))

    def locate(pair: int) -> str:
        ends = nodes.nodes[origin[pair]], nodes.nodes[destination[pair]]
        return f"the number of trips from {ends[0]!r} to {ends[1]!r}"

    given = np.broadcast_to(given, origin.shape)
    if given.dtype.kind not in "biuf":
        for pair, value in enumerate(given.tolist()):
            check_number(value, locate(pair), "pair")
    count = given.astype(float)
    for bad in np.flatnonzero(~((count >= 0) & (count < _MOST)))[:1].tolist():
        raise ValueError(f"{locate(bad)} is {count[bad]}; give a finite number of at least 0")
    return Trips(origin, destination, count)


def _as_array(trips: Any) -> Array:
    if isinstance(trips, dict):
        raise TypeError("trips is a mapping; pass its keys as the pairs, and a list of its values")
    if hasattr(trips, "iloc") and np.asarray(trips.isna()).any():
        return np.where(trips.isna(), np.nan, trips.to_numpy(object))  # NA cannot be compared
    if np.ma.is_masked(trips):
        trips = trips.astype(float).filled(np.nan)
    return np.asarray(list(trips) if isinstance(trips, Iterator | ValuesView) else trips)


def _entries(
    rows: Indices, columns: Indices, matrix: Any, is_sparse: bool
) -> tuple[Indices, Indices, Array]:
    if matrix.shape != (len(rows), len(columns)):
        raise ValueError(
            f"trips has the shape {matrix.shape}, but there are {len(rows):,} origins and "
            f"{len(columns):,} destinations; give a row and a column for each"
        )
    if is_sparse:
        _require_room(matrix.nnz)
        entries = matrix.tocoo()
        return rows[entries.row], columns[entries.col], entries.data
    _require_room(int(np.count_nonzero(is_listed := matrix != 0)))
    row, column = np.nonzero(is_listed)
    return rows[row], columns[column], matrix[is_listed]


def _require_room(pairs: int) -> None:
    require_memory(PAIR_BYTES * pairs, f"routing {pairs:,} pairs", "load some of them at a time")
