"""Finding many integers' positions in an array at once."""

from typing import Any, NamedTuple, Self

import numpy as np

from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint64
from nx_minorfree.runtime.simd.prefetch import prefetch

_DENSE = 8  # integers get a slot each if that takes at most this many slots for each one in use
_AHEAD = 8  # look-ups between asking for memory and using it
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def are_dense(low: int, high: int, count: int) -> bool:
    """Whether an array with a slot for each integer from `low` to `high` suits this many."""
    return high - low < _DENSE * count and max(-low, high) < 2**62


class IntegerTable(NamedTuple):
    """The positions of some distinct integers, of which there must be at least one."""

    ids: Integers
    slots: Indices  # positions, or -1
    low: int | None  # the integer of the first slot; None in a hash table

    @classmethod
    def of(cls, ids: Integers) -> Self:
        """Dense integers need no kernel. The last slot is for all that are out of range."""
        low, high = int(ids.min()), int(ids.max())
        if not are_dense(low, high, len(ids)):
            return cls.hashed(ids)
        slots = np.full(high - low + 2, -1, np.int32)
        slots[ids - low] = np.arange(len(ids), dtype=np.int32)
        return cls(ids, slots, low)

    @classmethod
    def hashed(cls, ids: Integers) -> Self:
        slots = np.full(2 << len(ids).bit_length(), -1, np.int32)  # far smaller than a dictionary
        _look_up(ids, slots, ids, True, np.empty(len(ids), np.int32))
        return cls(ids, slots, None)

    def find(self, wanted: Integers) -> Indices:
        """Each integer's position, or -1."""
        if self.low is not None:
            place = wanted.clip(self.low - 1, self.low + len(self.slots) - 1)
            place -= self.low
            return self.slots.take(place)
        found = np.empty(len(wanted), np.int32)
        _look_up(self.ids, self.slots, np.require(wanted, None, ["C", "W"]), False, found)
        return found


@inlined
def _home(integer: int, slots: Indices) -> Any:
    code = (uint64(integer) * _MULTIPLIER) >> uint64(32)
    return (code * uint64(len(slots))) >> uint64(32)


@kernel
def _look_up(ids: Integers, slots: Indices, wanted: Integers, enter: bool, found: Indices) -> None:
    """Find integers in a hash table of positions in `ids`, or enter them."""
    last = len(wanted) - 1
    for item in range(len(wanted)):
        prefetch(slots, _home(wanted[min(item + 2 * _AHEAD, last)], slots))
        prefetch(ids, slots[_home(wanted[min(item + _AHEAD, last)], slots)])
        slot = _home(wanted[item], slots)
        while slots[slot] >= 0 and ids[uint64(slots[slot])] != wanted[item]:
            slot = (slot + uint64(1)) & uint64(len(slots) - 1)
        if enter:
            slots[slot] = item
        found[item] = slots[slot]
