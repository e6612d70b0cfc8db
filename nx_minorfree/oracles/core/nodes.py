"""An oracle's nodes: finding their numbers, one or many at a time, and storing them."""

import contextlib
import json
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.graph.masks import unmasked
from nx_minorfree.graph.numbering import Numbered
from nx_minorfree.oracles.core.record import OracleFileError, Record, require
from nx_minorfree.runtime.arrays import Array, Indices, Integers

_DENSE = 8  # integer nodes get a table if it needs at most this many slots for each
_SHORT = 32  # a list up to this length is faster through the dictionary


class Nodes(Numbered):
    """Nodes in the order of their numbers."""

    def __init__(self, nodes: tuple[Any, ...]) -> None:
        self.nodes = nodes

    def __len__(self) -> int:
        return len(self.nodes)

    def numbers(self, nodes: Iterable[Any], name: str) -> Indices:
        """The numbers of the nodes in the argument `name`. The rows of a 2-D array are tuples."""
        batch = _as_batch(unmasked(nodes, self.nodes, name), name)
        if (found := self._integer_numbers(batch)) is not None:
            return found
        if isinstance(batch, np.ndarray):
            items = list(batch) if batch.dtype.kind in "mM" else batch.tolist()  # keep dates' type
            batch = items if batch.ndim == 1 else list(map(tuple, items))
        try:
            return np.fromiter(map(self.index.__getitem__, batch), np.int32, len(batch))
        except (KeyError, TypeError):
            return np.fromiter(map(self.number, batch), np.int32, len(batch))

    def pairs(self, sources: Iterable[Any], targets: Iterable[Any]) -> tuple[Indices, Indices]:
        """The numbers of the nodes in two arguments, which must be equally many."""
        tails, heads = self.numbers(sources, "sources"), self.numbers(targets, "targets")
        if len(tails) != len(heads):
            raise ValueError(
                f"sources and targets must pair up, but there are {len(tails):,} and {len(heads):,}"
            )
        return tails, heads

    def _integer_numbers(self, batch: Any) -> Indices | None:
        """The numbers without a Python step per node, if all are known integers."""
        if len(batch) <= _SHORT or self._integers is None:
            return None
        if type(batch[0]) is int:
            with contextlib.suppress(ValueError):
                batch = np.array(batch)
        if type(batch) is not np.ndarray or batch.ndim != 1 or batch.dtype.kind not in "iu":
            return None
        low, high, ascending, table = self._integer_table
        if batch.min().item() < low or batch.max().item() > high:
            return None
        batch = batch.astype(np.int64, copy=False)
        if ascending is None:
            found: Indices = table.take(batch - low)
            return found if found.min() >= 0 else None
        place = np.searchsorted(ascending, batch)
        return table[place] if (ascending[place] == batch).all() else None

    @cached_property
    def _integers(self) -> Integers | None:
        """The nodes as an array, if they are all integers of 64 bits."""
        kinds = set(map(type, self.nodes))
        whole = (kind is int or issubclass(kind, np.integer) for kind in kinds)
        if kinds and all(whole) and np.timedelta64 not in kinds:  # which NumPy calls an integer
            with contextlib.suppress(OverflowError):
                return np.fromiter(map(int, self.nodes), np.int64, len(self))
        return None

    @cached_property
    def _integer_table(self) -> tuple[int, int, Integers | None, Indices]:
        """The extreme nodes, and numbers by offset from the lowest or else by sorted position."""
        assert self._integers is not None
        low, high = int(self._integers.min()), int(self._integers.max())
        if high - low < _DENSE * len(self):
            table = np.full(high - low + 1, -1, np.int32)
            table[self._integers - low] = np.arange(len(self))
            return low, high, None, table
        order = np.argsort(self._integers).astype(np.int32)
        return low, high, self._integers[order], order

    def to_array(self) -> Array:
        """The nodes as a file holds them: int64, or else the bytes of a JSON list."""
        if self._integers is not None:
            return self._integers
        text = json.dumps(
            [_plain(node, node) for node in self.nodes], ensure_ascii=False, separators=(",", ":")
        )
        return np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8)


def _as_batch(nodes: Any, name: str) -> Any:
    if hasattr(nodes, "__array__") and not isinstance(nodes, np.generic):
        nodes = np.asanyarray(nodes)
        if nodes.ndim not in (1, 2):
            raise ValueError(f"{name} must have 1 dimension, or 2 for tuples, not {nodes.ndim}")
        return nodes
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise TypeError(f"{name} must be a sequence or an array of nodes, not {nodes!r}")
    return nodes if isinstance(nodes, list | tuple) else list(nodes)


def _plain(part: Any, node: Any) -> Any:
    """Part of a node as JSON will hold it. A NumPy scalar becomes the equal Python one."""
    if isinstance(part, np.integer | np.floating | np.str_) and type(part) is not np.timedelta64:
        part = part.item()
    if type(part) is tuple:
        return [_plain(item, node) for item in part]
    if type(part) in (int, float, str) and part == part:
        return part
    raise TypeError(
        f"node {node!r} cannot be saved: a file holds int, float (but not NaN), str and tuples "
        f"of them, and {part!r} is a {type(part).__name__}; relabel the nodes, or use pickle"
    )


def stored_nodes(record: Record) -> tuple[Any, ...]:
    """The inverse of `Nodes.to_array`, for a record's array "nodes"."""
    array = record.array("nodes", ("int64", "uint8"))
    if array.dtype == np.int64:
        return tuple(array.tolist())
    try:
        nodes = json.loads(array.tobytes().decode("utf-8", "surrogatepass"))
        require(type(nodes) is list, "they are no list")
        return _tuples(nodes)
    except (ValueError, RecursionError) as error:
        raise OracleFileError(f"its nodes are invalid ({error})") from None


def _tuples(items: list[Any]) -> tuple[Any, ...]:
    for position, item in enumerate(items):
        if type(item) is list:
            items[position] = _tuples(item)
        elif type(item) not in (int, float, str):
            raise ValueError(f"one holds a {type(item).__name__}")
    return tuple(items)
