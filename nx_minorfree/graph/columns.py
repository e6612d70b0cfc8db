"""Named columns of edge data, each of which can be a graph's weight."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nx_minorfree.graph.edge_rows import EdgeRows
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, Weights, exact_array
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.cpython.bulk import PLAIN
from nx_minorfree.runtime.memo import Memo

DEFAULT_NAME = "weight"  # of a column that comes alone


@dataclass(frozen=True, eq=False, repr=False)
class EdgeTable:
    """Edges and their data. The columns are our own copies, and nobody writes to them."""

    rows: EdgeRows
    columns: dict[Hashable, Array]
    memo: Memo = field(default_factory=Memo)

    @classmethod
    def of(cls, rows: EdgeRows, data: Any) -> "EdgeTable":
        """Check the numbers now. Text and the like fail only if a call takes them as weights."""
        named = _named(data)
        given = {DEFAULT_NAME: data} if named is None else named
        table = cls(rows, {name: _column(each, name, len(rows)) for name, each in given.items()})
        for name, column in table.columns.items():
            if named is None or _holds_numbers(column):
                table.weights(name)
        return table

    @property
    def only_name(self) -> Hashable:
        """The name of the column, or None unless there is just one."""
        return next(iter(self.columns)) if len(self.columns) == 1 else None

    def require(self, name: Hashable) -> None:
        """Raise ValueError unless there is such a column."""
        if name not in self.columns:
            known = ", ".join(map(repr, self.columns))
            raise ValueError(
                f"the graph has no column {name!r}; choose {known + ', or ' if known else ''}"
                "None for hops, or give it other columns by with_weights"
            )

    def weights(self, name: Hashable) -> Weights:
        """A column as weights by row, or an error that names the first bad row."""
        self.require(name)
        column, start = self.columns[name], 0

        def locate(row: int) -> str:
            edge = self.rows.topology.ends(self.rows.arc[start + row])
            return f"row {start + row}, edge {edge!r}: column {name!r}"

        if column.dtype.kind == "f" and column.itemsize <= 8:
            if column.min(initial=0) > -np.inf:  # NaN fails this too
                return Weights(column.astype(float, copy=False))
            start = int((column > -np.inf).argmin())
            column = column[start : start + 1]
        elif column.dtype.kind in "biu" and _largest(column) <= LARGEST_DISTANCE:
            return Weights(column.astype(np.int64, copy=False))
        values = column.tolist()
        return exact_array(values, set(map(type, values)), locate, PLAIN)

    def metric(self, name: Hashable) -> Metric:
        """Each arc weighs as much as the lightest of its rows."""

        def build() -> Metric:
            by_row = self.weights(name)
            lightest = self.rows.lightest(by_row.length if by_row.exact is None else by_row.exact)
            row = self.rows.by_arc(lightest)
            if by_row.is_float is None and by_row.exact is None:
                return Metric(self.rows.topology, by_row.length.take(row))
            values = self.columns[name][row].tolist()  # these alone may be of a simpler kind
            by_arc = exact_array(values, set(map(type, values)), str, PLAIN)
            return Metric(self.rows.topology, *by_arc)

        return self.memo.get(name, build)

    def records(self) -> list[Any]:
        """By arc: new edge data as NetworkX holds it, which opposite arcs share."""
        rows, names = self.rows, list(self.columns)
        values = zip(range(len(rows)), *(c.tolist() for c in self.columns.values()), strict=True)
        by_row = [dict(zip(names, row[1:], strict=True)) for row in values]
        if (keys := rows.keys()) is None:
            return [by_row[row] for row in rows.by_arc(rows.lightest()).tolist()]
        by_pair: list[dict[Any, Any]] = [{} for _ in range(rows.pairs)]
        keys = keys.tolist() if isinstance(keys, np.ndarray) else keys
        for pair, key, record in zip(rows.pair.tolist(), keys, by_row, strict=True):
            by_pair[pair][key] = record
        return [by_pair[pair] for pair in rows.by_arc(np.arange(rows.pairs)).tolist()]


def _named(data: Any) -> Mapping[Hashable, Any] | None:
    """The columns by name; None for a bare array, which can only be meant as weights."""
    if data is None:
        return {}
    if isinstance(data, Mapping):
        return data
    if (names := getattr(getattr(data, "dtype", None), "names", None)) is None:
        is_frame = getattr(data, "ndim", 2) == 2 and hasattr(data, "columns")
        names = data.columns if is_frame else None
    if names is None:
        return None
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise ValueError(f"data has {count} columns named {name!r}; rename or drop all but one")
    return {name: data[name] for name in names}


def _column(given: Any, name: Hashable, rows: int) -> Array:
    """A copy, as numbers of one type or else as Python objects."""
    if isinstance(given, str | bytes | Mapping | set | frozenset) or not isinstance(
        given, Iterable
    ):
        raise TypeError(
            f"column {name!r} must be an array with a value for each row, not a "
            f"{type(given).__name__}; data is one such array, or a mapping from names to them"
        )
    is_array = hasattr(given, "__array__")
    column = np.asanyarray(given) if is_array else _objects(given)
    if column.shape != (rows,):
        size = f"{len(column):,} values" if column.ndim == 1 else f"the shape {column.shape}"
        raise ValueError(f"column {name!r} has {size}, but there are {rows:,} edges; give one each")
    if not is_array:
        return column
    if np.ma.is_masked(column):
        return _objects(column.tolist())  # with None for a masked value
    return np.array(column) if column.dtype.kind in "biuf" else _objects(given)


def _objects(items: Iterable[Any]) -> Array:
    """NumPy's numbers become Python's, as they do in a column of one type."""
    numbers = np.bool_, np.integer, np.floating
    plain = (
        item.item() if isinstance(item, numbers) and type(item) is not np.timedelta64 else item
        for item in items
    )
    return np.fromiter(plain, object)


def _largest(integers: Array) -> int:
    return max(-int(integers.min(initial=0)), int(integers.max(initial=0)))


def _holds_numbers(column: Array) -> bool:
    if column.dtype != object:
        return True
    return set() < set(map(type, column)) - {type(None)} <= {int, float}
