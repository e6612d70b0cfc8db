"""From nodes to their numbers."""

import contextlib
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.runtime.arrays import Array, Indices, Integers
from nx_minorfree.runtime.cpython.bulk import PLAIN, Bulk
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint64
from nx_minorfree.runtime.simd.prefetch import prefetch

# From integers to their positions, or to None if one is a stranger.
_Table = Callable[[Integers], Indices | None]

_FEW_NODES = 512  # for fewer, a table is not worth making
_AHEAD = 8  # look-ups between asking for memory and using it
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Numbered:
    """For a class whose `nodes` stand in the order of their numbers."""

    nodes: tuple[Any, ...]

    @cached_property
    def index(self) -> dict[Any, int]:
        """Each node's number."""
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    def named(self, numbers: Indices) -> list[Any]:
        """The nodes that have these numbers."""
        if self._atoms is None:
            return [self.nodes[number] for number in numbers.tolist()]
        nodes: list[Any] = self._atoms.take(numbers).tolist()
        return nodes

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


def numbering(nodes: tuple[Any, ...], bulk: Bulk) -> Callable[[list[Any]], Indices]:
    """A function from a list of nodes to their positions, which raises KeyError for a stranger."""
    position = cache(lambda: dict(zip(nodes, range(len(nodes)), strict=True)))

    def by_dictionary(some: list[Any]) -> Indices:
        return np.fromiter(map(position().__getitem__, some), np.int32, len(some))

    def by_integers(some: list[Any]) -> Indices:
        with contextlib.suppress(OverflowError, TypeError):
            if (found := look_up(bulk.integers(some))) is not None:
                return found
        return by_dictionary(some)

    is_tiny = bulk is PLAIN and len(nodes) < _FEW_NODES
    if is_tiny or not bulk.types(listed := list(nodes)) <= {int, np.int64}:
        return by_dictionary
    try:
        ids = bulk.integers(listed)
    except OverflowError:
        return by_dictionary
    if bulk is PLAIN and not 0 <= ids.min() <= ids.max() < 4 * len(ids):
        return by_dictionary
    look_up = _direct_table(ids) if bulk is PLAIN else _hash_table(ids)
    return by_integers


def _direct_table(ids: Integers) -> _Table:
    """For small integers. It needs no kernel. Its last entry is for all that are out of range."""
    position = np.full(ids.max() + 2, -1, np.int32)
    position[ids] = np.arange(len(ids))

    def look_up(wanted: Integers) -> Indices | None:
        found = position.take(wanted.clip(-1, len(position) - 1))
        return found if found.min(initial=0) >= 0 else None

    return look_up


def _hash_table(ids: Integers) -> _Table:
    slots = np.full(2 << len(ids).bit_length(), -1, np.int32)  # far smaller than a dictionary
    _look_up(ids, slots, ids, True, np.empty(len(ids), np.int32))

    def look_up(wanted: Integers) -> Indices | None:
        found = np.empty(len(wanted), np.int32)
        return found if _look_up(ids, slots, wanted, False, found) else None

    return look_up


@inlined
def _home(integer: int, slots: Indices) -> Any:
    code = (uint64(integer) * _MULTIPLIER) >> uint64(32)
    return (code * uint64(len(slots))) >> uint64(32)


@kernel
def _look_up(ids: Integers, slots: Indices, wanted: Integers, enter: bool, found: Indices) -> bool:
    """Find integers in a hash table of positions in `ids`, or enter them. False for a stranger."""
    last = len(wanted) - 1
    for item in range(len(wanted)):
        prefetch(slots, _home(wanted[min(item + 2 * _AHEAD, last)], slots))
        prefetch(ids, slots[_home(wanted[min(item + _AHEAD, last)], slots)])
        slot = _home(wanted[item], slots)
        while slots[slot] >= 0 and ids[uint64(slots[slot])] != wanted[item]:
            slot = (slot + uint64(1)) & uint64(len(slots) - 1)
        if enter:
            slots[slot] = item
        elif slots[slot] < 0:
            return False
        found[item] = slots[slot]
    return True
