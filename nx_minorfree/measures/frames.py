"""Results as pandas tables, indexed as OSMnx indexes its own. pandas is optional."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nx_minorfree.runtime.arrays import Array


def node_frame(nodes: Sequence[Any], columns: dict[str, Array]) -> Any:
    """A row for each node. One that is a tuple stays a single label."""
    return _pandas().DataFrame(columns, index=_labels(nodes))


def edge_frame(ends: list[list[Any]], columns: dict[str, Array], both_ways: bool = False) -> Any:
    """A row for each edge, given the tails, the heads and in a multigraph the keys."""
    if both_ways:
        tails, heads, *keys = ends
        twice = {name: np.tile(column, 2) for name, column in columns.items()}
        frame = edge_frame([tails + heads, heads + tails, *(key * 2 for key in keys)], twice)
        return frame[~frame.index.duplicated()]
    names = ("u", "v", "key")[: len(ends)]
    index = _pandas().MultiIndex.from_arrays(list(map(_labels, ends)), names=names)
    return _pandas().DataFrame(columns, index=index)


def _labels(items: Sequence[Any]) -> Any:
    """pandas would round ints that stand beside floats."""
    is_mixed = len(set(map(type, items))) > 1
    return _pandas().Index(list(items), object if is_mixed else None, tupleize_cols=False)


def _pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas


def by_radius(name: str, values: Array, radius: Any) -> dict[str, Array]:
    """One column; or for a tuple of radii, one for each row of `values`, named after its radius."""
    if not isinstance(radius, tuple):
        return {name: values}
    return {f"{name}_{_spelled(each)}": row for each, row in zip(radius, values, strict=True)}


def _spelled(radius: Any) -> str:
    is_float = isinstance(radius, float | np.floating)
    return np.format_float_positional(radius, trim="-") if is_float else str(radius)
