"""From nodes to their numbers, one or many at a time."""

import contextlib
import struct
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.graph.integer_table import IntegerTable, are_dense
from nx_minorfree.graph.masks import unmasked
from nx_minorfree.runtime.arrays import Array, Indices, Integers
from nx_minorfree.runtime.cpython.bulk import PLAIN, Bulk

Batch = Array | list[Any] | tuple[Any, ...]  # of nodes; the rows of a 2-D array are tuples

_FEW_NODES = 512  # for fewer, a table is not worth making
_SHORT = 32  # a batch up to this length is faster through the dictionary


class Numbered:
    """Nodes in the order of their numbers."""

    nodes: tuple[Any, ...]

    def __init__(self, nodes: Batch) -> None:
        if isinstance(nodes, np.ndarray) and (ids := as_integers(nodes)) is not None:
            self._integers = ids
        self.nodes = tuple(as_objects(nodes))

    @cached_property
    def index(self) -> dict[Any, int]:
        """Each node's number."""
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    def named(self, numbers: Indices) -> list[Any]:
        """The nodes that have these numbers."""
        if self._atoms is None:
            return [self.nodes[number] for number in numbers.tolist()]
        return self._atoms.take(numbers).tolist()

    @cached_property
    def _atoms(self) -> Array | None:
        """The nodes as an array, unless one might refer to its graph: arrays hide such cycles."""
        are_atoms = set(map(type, self.nodes)) <= {int, float, str, np.int64}
        return np.fromiter(self.nodes, object, len(self.nodes)) if are_atoms else None

    def number(self, node: Any) -> int:
        """A node's number, or NodeNotFound."""
        try:
            return self.index[node]
        except (KeyError, TypeError):
            raise nx.NodeNotFound(f"Node {node!r} is not in the graph") from None

    def numbers(self, nodes: Iterable[Any], name: str) -> Indices:
        """The numbers of the nodes in the argument `name`, or NodeNotFound."""
        batch = as_batch(unmasked(nodes, self.nodes, name), name)
        found = self.find(batch)
        for stranger in np.flatnonzero(found < 0)[:1].tolist():
            [node] = as_objects(batch[stranger : stranger + 1])
            raise nx.NodeNotFound(f"Node {node!r} is not in the graph, but {name} lists it")
        return found

    def pairs(
        self, first: Iterable[Any], second: Iterable[Any], names: str = "sources targets"
    ) -> tuple[Indices, Indices]:
        """The numbers of the nodes in two arguments, which must be equally many."""
        tails, heads = map(self.numbers, (first, second), names.split())
        if len(tails) != len(heads):
            raise ValueError(
                f"{' and '.join(names.split())} must pair up, "
                f"but there are {len(tails):,} and {len(heads):,}"
            )
        return tails, heads

    def is_reordering(self, labels: Any, numbers: Array) -> bool:
        """Whether a pandas index lists the nodes with these numbers, but in another order."""
        if hasattr(labels, "step") and (labels.start, labels.step) == (0, 1):
            return False  # pandas's default, which labels nothing
        found = self.find(as_batch(labels, "the index"))
        is_same_set = np.array_equal(np.sort(found), np.sort(numbers))
        return is_same_set and not np.array_equal(found, numbers)

    def find(self, batch: Batch) -> Indices:
        """Each node's number, or -1. Integers take no Python step each."""
        if len(batch) > _SHORT and self._table and (ids := as_integers(batch)) is not None:
            return self._table.find(ids)
        items, index = as_objects(batch), self.index
        try:
            return np.fromiter(map(index.__getitem__, items), np.int32, len(items))
        except (KeyError, TypeError):
            return np.fromiter(map(self._number_if_any, items), np.int32, len(items))

    def _number_if_any(self, node: Any) -> int:
        try:
            return self.index.get(node, -1)
        except TypeError:
            return -1

    @cached_property
    def _integers(self) -> Integers | None:
        """The nodes as an array, if they are all integers of 64 bits."""
        return as_integers(self.nodes)

    @cached_property
    def _table(self) -> IntegerTable | None:
        return None if self._integers is None else IntegerTable.of(self._integers)


def as_batch(nodes: Any, name: str) -> Batch:
    """The argument `name` as an array, a list or a tuple."""
    if hasattr(nodes, "__array__") and not isinstance(nodes, np.generic):
        array = np.asanyarray(nodes)
        if array.ndim not in (1, 2):
            raise ValueError(f"{name} must have 1 dimension, or 2 for tuples, not {array.ndim}")
        is_pandas = hasattr(nodes, "to_list")  # whose dates hash as NumPy's may not
        return list(nodes) if is_pandas and array.dtype.kind in "mM" else array
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise TypeError(f"{name} must be a sequence or an array of nodes, not {nodes!r}")
    return nodes if isinstance(nodes, list | tuple) else list(nodes)


def as_objects(batch: Batch) -> list[Any] | tuple[Any, ...]:
    """A batch's items as Python objects. Dates keep their type."""
    if not isinstance(batch, np.ndarray):
        return batch
    items = list(batch) if batch.dtype.kind in "mM" else batch.tolist()
    return items if batch.ndim == 1 else list(map(tuple, items))


def as_integers(batch: Batch) -> Integers | None:
    """A batch as int64; None if it is empty, or holds anything else."""
    if not len(batch):
        return None
    if type(batch) is np.ndarray and batch.dtype != object:
        is_whole = batch.ndim == 1 and batch.dtype.kind in "iu"
        fits = is_whole and (batch.dtype != np.uint64 or batch.max() < 2**63)
        return batch.astype(np.int64, copy=False) if fits else None
    if _is_whole(type(batch[0])) and all(map(_is_whole, kinds := set(map(type, batch)))):
        with contextlib.suppress(OverflowError):
            return np.fromiter(batch if kinds == {int} else map(int, batch), np.int64, len(batch))
    return None


def _is_whole(kind: type) -> bool:
    """NumPy calls a time span an integer."""
    return kind is int or (issubclass(kind, np.integer) and kind is not np.timedelta64)


def numbering(nodes: tuple[Any, ...], bulk: Bulk) -> Callable[[list[Any]], Indices]:
    """A function from a list of nodes to their positions, which raises KeyError for a stranger."""
    position = cache(lambda: dict(zip(nodes, range(len(nodes)), strict=True)))

    def by_dictionary(some: list[Any]) -> Indices:
        # Both `itemgetter` and `pack` take all items in one call, and so beat `fromiter`.
        index = position()
        found = itemgetter(*some)(index) if len(some) > 1 else [index[node] for node in some]
        return np.frombuffer(struct.pack(f"{len(some)}i", *found), np.int32)

    def by_integers(some: list[Any]) -> Indices:
        with contextlib.suppress(OverflowError, TypeError):
            if (found := table.find(bulk.integers(some))).min(initial=0) >= 0:
                return found
        return by_dictionary(some)

    is_tiny = bulk is PLAIN and len(nodes) < _FEW_NODES
    if is_tiny or not bulk.types(listed := list(nodes)) <= {int, np.int64}:
        return by_dictionary
    try:
        ids = bulk.integers(listed)
    except OverflowError:
        return by_dictionary
    if bulk is PLAIN and not are_dense(int(ids.min()), int(ids.max()), len(ids)):
        return by_dictionary
    table = IntegerTable.of(ids) if bulk is PLAIN else IntegerTable.hashed(ids)
    return by_integers
