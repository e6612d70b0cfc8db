"""Boolean masks, where an argument lists nodes."""

from collections.abc import Iterator, Sequence, ValuesView
from itertools import compress
from typing import Any

import numpy as np

_BOOLEANS = {bool, np.bool_}


def unmasked(given: Any, nodes: Sequence[Any], name: str) -> Any:
    """The nodes that the argument `name` selects if it is a mask, and else the argument itself.

    A pandas Series goes by its index, and an array or a sequence by the order of `nodes`.
    Booleans are no mask in a graph that has them as nodes. An iterator comes back as a list.
    """
    if isinstance(given, Iterator | ValuesView):
        given = list(given)
    flags = _flags(given)
    if flags is None or not _BOOLEANS.isdisjoint(map(type, nodes)):
        return given
    if hasattr(given, "keys"):
        return list(compress(given.keys(), flags))
    if len(flags) != len(nodes):
        raise ValueError(
            f"{name} is a mask of {len(flags):,} booleans, but the graph has {len(nodes):,} nodes; "
            "give one for each node in the graph's order, or a Series that is indexed by node"
        )
    return list(compress(nodes, flags))


def _flags(given: Any) -> list[bool] | None:
    """None unless it holds booleans alone. A missing one in a Series is False."""
    if getattr(given, "ndim", 1) != 1:
        return None
    if hasattr(given, "iloc"):
        kind = given.dtype.kind
        are_flags = kind == "b" or (kind == "O" and _flags(given.dropna().tolist()) is not None)
        return given.astype("boolean").fillna(False).tolist() if are_flags else None
    if hasattr(given, "__array__"):
        given = np.atleast_1d(given)
    elif not isinstance(given, Sequence):
        return None
    are_flags = len(given) and type(given[0]) in _BOOLEANS and set(map(type, given)) <= _BOOLEANS
    return list(given) if are_flags else None
