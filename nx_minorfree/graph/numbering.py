"""From nodes to their numbers."""

import contextlib
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.runtime.arrays import Array, Indices, Integers
from nx_minorfree.runtime.bulk import PLAIN, Bulk
from nx_minorfree.runtime.jit import inlined, kernel, uint64
from nx_minorfree.runtime.prefetch import prefetch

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
            return list(map(self.nodes.__getitem__, numbers.tolist()))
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

    def by_table(some: list[Any]) -> Indices:
        with contextlib.suppress(OverflowError, TypeError):
            found = np.empty(len(some), np.int32)
            if _look_up(ids, slots, bulk.integers(some), False, found):
                return found
        return by_dictionary(some)

    if bulk is PLAIN or not bulk.types(listed := list(nodes)) <= {int, np.int64}:
        return by_dictionary
    try:
        ids = bulk.integers(listed)
    except OverflowError:
        return by_dictionary
    slots = np.full(2 << len(nodes).bit_length(), -1, np.int32)  # far smaller than a dictionary
    _look_up(ids, slots, ids, True, np.empty(len(ids), np.int32))
    return by_table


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
