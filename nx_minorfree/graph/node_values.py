"""A number for each node, given as an attribute, a mapping or an array."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from nx_minorfree.graph.numbering import Numbered, as_batch
from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.graph.weights import LARGEST_WHOLE_FLOAT, check_number
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.errors import reads_input
from nx_minorfree.runtime.guest import warn

_MISSING = object()
_LARGEST = 1e250  # so that sums stay finite


def node_columns(
    G: Any, numbered: Numbered, given: Any, name: str
) -> tuple[tuple[Any, ...] | None, list[Array]]:
    """The names of the columns, or None unless it is a table; and `node_values` of each."""
    if given is None:
        return None, [np.ones(len(numbered.nodes), np.int64)]
    if (columns := _columns(given)) is None:
        return None, [node_values(G, numbered, given, name)]
    names = tuple(label for label, _ in columns)
    if not names or len(set(names)) < len(names):
        raise ValueError(f"{name} has the columns {names}; give at least one, and no name twice")
    return names, [node_values(G, numbered, each, f"{name}[{label!r}]") for label, each in columns]


def _columns(given: Any) -> list[tuple[Any, Any]] | None:
    if getattr(given, "ndim", 1) == 2:
        given = given.toarray() if hasattr(given, "nnz") else given  # one of SciPy's sparse arrays
        return list(given.items() if hasattr(given, "iloc") else enumerate(np.asanyarray(given).T))
    if isinstance(given, list) and given and all(isinstance(item, str) for item in given):
        return [(attribute, attribute) for attribute in given]
    if isinstance(given, dict) and given and all(map(_is_column, given.values())):
        return list(given.items())
    return None


def _is_column(given: Any) -> bool:
    return isinstance(given, list | dict) or getattr(given, "ndim", 0) == 1


def node_values(G: Any, numbered: Numbered, given: Any, name: str) -> Array:
    """`read_node_values` for our own functions, which warn of values that miss every node."""
    nodes, values = numbered.nodes, _at_once(numbered, given)
    values = read_node_values(G, nodes, given, name) if values is None else values
    if _is_mapping(given) and len(given) and nodes and not any(map(G.__contains__, given.keys())):
        warn(
            f"no key of {name} is a node of the graph: the keys are like "
            f"{next(iter(given.keys()))!r}, and the nodes like {nodes[0]!r}; index it by node"
        )
    return values


def _at_once(numbered: Numbered, given: Any) -> Array | None:
    """An array or a Series of ordinary numbers, without a Python step for each; else None."""
    is_series, n = _is_mapping(given) and hasattr(given, "iloc"), len(numbered.nodes)
    if not (is_series or (type(given) is np.ndarray and given.shape == (n,))):
        return None
    if (kind := np.asarray(given).dtype.kind) not in "biuf":
        return None
    values = np.asarray(given, float)
    if not np.abs(values).max(initial=0) < (_LARGEST if kind == "f" else 2**53) / (1 + len(values)):
        return None
    if is_series:
        values = np.bincount(numbered.find(as_batch(given.index, "the index")) + 1, values, n + 1)[
            1:
        ]
    return values.astype(float if kind == "f" else np.int64)


@reads_input
def read_node_values(G: Any, nodes: tuple[Any, ...], given: Any, name: str) -> Array:
    """The argument `name` as finite numbers in the order of `nodes`, or an error naming a node.

    They are float64, unless all are integers: those are int64, or else Python's.
    """
    values = _listed(G, nodes, given, name)
    if not (types := set(map(type, values))) <= {int, float, bool, np.float64, np.int64}:
        for node, value in zip(nodes, values, strict=True):
            if value is _MISSING:
                raise ValueError(f"{name} has no value for node {node!r}; give it one, such as 0")
            check_number(value, f"{name} of node {node!r}", "node")
    try:
        array = np.array(values, float)
    except OverflowError:
        array = np.array([value if abs(value) < _LARGEST else np.inf for value in values], float)
    for bad in np.flatnonzero(~(np.abs(array) < _LARGEST))[:1]:
        check_number(values[bad], f"{name} of node {nodes[bad]!r}", "node")
        raise ValueError(
            f"{name} of node {nodes[bad]!r} is {values[bad]!r}; "
            f"give it a number from -{_LARGEST:g} to {_LARGEST:g}"
        )
    if not all(issubclass(kind, int | np.integer | np.bool_) for kind in types):
        return array
    is_small = np.abs(array).max(initial=0) <= LARGEST_WHOLE_FLOAT
    return array.astype(np.int64) if is_small else np.array(list(map(int, values)), object)


def _is_mapping(given: Any) -> bool:
    """A pandas Series is one, which goes by its index."""
    return hasattr(given, "keys") and getattr(given, "ndim", 1) == 1


def _added_up(G: Any, series: Any, name: str) -> Counter[Any]:
    """A Series lists things at nodes, so a node may have any number of rows."""
    totals: Counter[Any] = Counter()
    for node, value in series.items():
        if node in G:
            if type(value) not in (int, float):
                check_number(value, f"{name} of node {node!r}", "node")
                # NumPy's integers would wrap round, and Decimals add by the host's context.
                value = int(value) if isinstance(value, Integral | np.bool_) else float(value)
            totals[node] += value
    return totals


def _listed(G: Any, nodes: tuple[Any, ...], given: Any, name: str) -> list[Any]:
    if _is_mapping(given):
        given = _added_up(G, given, name) if hasattr(given, "iloc") else given
        mapping = dict(given.items())
        missing = 0 if isinstance(given, Counter) else _MISSING
        if isinstance(given, defaultdict) and given.default_factory:
            missing = given.default_factory()
        return [mapping.get(node, missing) for node in nodes]
    if isinstance(given, str | bytes) or not (isinstance(given, Iterable) or callable(given)):
        if isinstance(G, PreparedGraph):
            raise ValueError(
                f"{name} names the attribute {given!r}, but a prepared graph has no node "
                "attributes; pass a mapping or an array"
            )
        values = [G._node[node].get(given, _MISSING) for node in nodes]
        if nodes and all(value is _MISSING for value in values):
            raise ValueError(
                f"{name} has no value for node {nodes[0]!r}, as no node has the attribute "
                f"{given!r}; that node's attributes are {[*G._node[nodes[0]]]}"
            )
        return values
    if not (isinstance(given, Sequence) or hasattr(given, "__array__")):
        raise TypeError(
            f"{name} must be a node attribute, a mapping or an array, not a "
            f"{type(given).__name__}; make a dict or a list of it"
        )
    if np.shape(given) != (len(nodes),):
        raise ValueError(
            f"{name} must have one value for each of the {len(nodes):,} nodes, "
            f"but its shape is {np.shape(given)}"
        )
    return given.tolist() if isinstance(given, np.ndarray) else list(given)
