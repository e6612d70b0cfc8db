"""A number for each node, given as an attribute, a mapping or an array."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.graph.weights import check_number
from nx_minorfree.runtime.arrays import Floats

_MISSING = object()


def node_values(G: Any, nodes: tuple[Any, ...], given: Any, name: str) -> Floats:
    """The argument `name` as finite floats in the order of `nodes`, or an error naming a node."""
    values = _listed(G, nodes, given, name)
    if not set(map(type, values)) <= {int, float, bool, np.float64, np.int64}:
        for node, value in zip(nodes, values, strict=True):
            if value is _MISSING:
                raise ValueError(f"{name} has no value for node {node!r}; give it one, such as 0")
            check_number(value, f"{name} of node {node!r}")
    array = np.array(values, float)
    for bad in np.flatnonzero(~np.isfinite(array))[:1]:
        raise ValueError(f"{name} of node {nodes[bad]!r} is {values[bad]!r}; give it a number")
    return array


def _listed(G: Any, nodes: tuple[Any, ...], given: Any, name: str) -> list[Any]:
    if hasattr(given, "keys"):  # a pandas Series too, which goes by its index
        mapping = dict(given.items())
        return [mapping.get(node, _MISSING) for node in nodes]
    if isinstance(given, Hashable) and not isinstance(given, tuple | range):
        if isinstance(G, PreparedGraph):
            raise ValueError(
                f"{name} names the attribute {given!r}, but a prepared graph has no node "
                "attributes; pass a mapping or an array"
            )
        return [G._node[node].get(given, _MISSING) for node in nodes]
    if np.shape(given) != (len(nodes),):
        raise ValueError(
            f"{name} must have one value for each of the {len(nodes):,} nodes, "
            f"but its shape is {np.shape(given)}"
        )
    return given.tolist() if isinstance(given, np.ndarray) else list(given)
