"""Finding a shattered set by a depth-first search over bitsets.

A centre cuts the subset A out of S if every item of A enters its ball before every other item of
S. With a bitset of centres for each ordered pair of items, that is a chain of ANDs. Subsets of a
shattered set are shattered, so only shattered sets are extended, and only by items that extended
their parent. An item extends S if each subset has one centre that can add it and one that can
leave it out; bitsets of items test that for 64 of them at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_minorfree.dimension.radii import Radii, Tick, extremes
from nx_minorfree.runtime.arrays import Array, Flags, Integers
from nx_minorfree.runtime.jit.kernels import kernel, lowest_bit, subroutine
from nx_minorfree.runtime.parallel.pool import checkpoint, run_tasks
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.resources.settings import thread_count
from nx_minorfree.runtime.simd.bits import count_bits

_WORK = 1_000_000  # words that a kernel handles before it returns, a few hundredths of a second
_FOUND, _EXHAUSTED = -1, 0  # otherwise the kernel returns the depth at which to resume
_DONE = 2**62  # the rarity of a subset that has been dealt with


class Precedence(NamedTuple):
    """Whether some ball around c holds the item a but not b, as bitsets in three directions.

    One extra item is inside every ball as an a, and outside as a b. It tells which centres can
    leave out, or take in, a single item.
    """

    centres: Integers  # at [a, b], a bit for each c
    earlier: Integers  # at [b, c], a bit for each a
    later: Integers  # at [a, c], a bit for each b


class _Stack(NamedTuple):
    """The search at each depth d, at which d items are chosen."""

    chosen: Integers  # (size,)
    candidates: Integers  # (size, words) untried items that extend the chosen ones
    cutters: Integers  # (2**size, words) row 2**d + A: the centres that cut out the subset A
    rarity: Integers  # (2**size,) how many centres cut out each subset at the latest depth


def table_bytes(items: int, centres: int) -> int:
    """The size of a Precedence."""
    return 8 * (items + 1) * ((items + 1) * _words(centres) + 2 * centres * _words(items))


def precedence(radii: Radii, tick: Tick) -> Precedence:
    """Compare every two items' radii at every centre."""
    items, centres = radii.low.shape
    always, never = extremes(radii.low)
    high = np.vstack([radii.high, np.full(centres, always, radii.high.dtype)])
    low = np.vstack([radii.low, np.full(centres, never, radii.low.dtype)])
    high_by_centre, low_by_centre = radii.high.T.copy(), radii.low.T.copy()
    table = Precedence(
        np.empty((items + 1, items + 1, _words(centres)), np.int64),
        *np.empty((2, items + 1, centres, _words(items)), np.int64),
    )
    for item in range(items + 1):
        tick()
        table.centres[item] = _bitsets(high[item] < low)
        table.earlier[item] = _bitsets(high_by_centre < low[item, :, None])
        table.later[item] = _bitsets(high[item, :, None] < low_by_centre)
    return table


def _words(bits: int) -> int:
    return -(-bits // 64)


def _bitsets(flags: Flags) -> Array:
    packed = np.zeros((*flags.shape[:-1], 8 * _words(flags.shape[-1])), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view("<i8")


def shattered_sets(table: Precedence, sizes: range, tick: Tick) -> Iterator[list[int]]:
    """Yield the lexicographically first shattered set of each size, until there is none."""
    start = 0
    for size in sizes:
        stacks = thread_count() * 8 * 2**size * (table.centres.shape[2] + 1)
        require_memory(sum(part.nbytes for part in table) + stacks, "the search for shattered sets")
        found = _first_set(table, size, start, tick)
        if found is None:
            return
        yield found
        start = found[0]  # a larger set that began earlier would have a prefix of this size


def _first_set(table: Precedence, size: int, start: int, tick: Tick) -> list[int] | None:
    extra = len(table.centres) - 1
    usable = np.any(table.centres[:extra, extra], axis=1) & np.any(table.centres[extra, :extra], 1)

    def search_from(first: int) -> list[int] | None:
        stack = _Stack(
            chosen=np.empty(size, np.int64),
            candidates=np.empty((size, _words(extra)), np.int64),
            cutters=np.empty((2**size, table.centres.shape[2]), np.int64),
            rarity=np.empty(2**size, np.int64),
        )
        stack.candidates[0] = _bitsets(usable & (np.arange(extra) >= first))
        stack.cutters[1] = table.centres[extra, extra]
        depth = 0
        while True:
            checkpoint()
            tick()
            depth = _descend(table, stack, depth, _WORK)
            if depth in (_FOUND, _EXHAUSTED):
                return stack.chosen.tolist() if depth == _FOUND else None

    firsts = (first for first in range(start, extra - size + 1) if usable[first])
    # Results come in order, so the answer is the same on any number of threads.
    return next(filter(None, run_tasks(search_from, firsts)), None)


@kernel
def _descend(table: Precedence, stack: _Stack, depth: int, budget: int) -> int:
    """Go on with the search among the sets that start with the first candidate at depth 0."""
    chosen, candidates = stack.chosen, stack.candidates
    size, words = candidates.shape
    while budget > 0:
        left = first = 0
        for word in range(words - 1, -1, -1):
            if candidates[depth, word] != 0:
                left, first = left + count_bits(candidates[depth, word]), word
        if left < size - depth:
            depth -= 1
            if depth <= 0:
                return _EXHAUSTED
            continue
        chosen[depth] = 64 * first + lowest_bit(candidates[depth, first])
        if depth + 1 == size:
            return _FOUND
        candidates[depth, first] &= candidates[depth, first] - 1
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word]
        budget -= _split(table.centres, stack, depth)
        depth += 1
        budget -= _sift(table, stack, depth)
    return depth


@subroutine
def _split(centres: Integers, stack: _Stack, depth: int) -> int:
    """Find the cutters one level down, where the item chosen at `depth` is in or out."""
    chosen, _, cutters, rarity = stack
    item, extra, subsets = chosen[depth], len(centres) - 1, 1 << depth
    for subset in range(subsets):
        without = within = 0
        for word in range(cutters.shape[1]):
            leave = take = cutters[subsets + subset, word]
            if leave != 0:
                leave &= centres[extra, item, word]
                take &= centres[item, extra, word]
                for position in range(depth):
                    if subset >> position & 1:
                        leave &= centres[chosen[position], item, word]
                    else:
                        take &= centres[item, chosen[position], word]
                without, within = without + count_bits(leave), within + count_bits(take)
            cutters[2 * subsets + subset, word], cutters[3 * subsets + subset, word] = leave, take
        rarity[subset], rarity[subsets + subset] = without, within
    return subsets * cutters.shape[1]


@subroutine
def _sift(table: Precedence, stack: _Stack, depth: int) -> int:
    """Drop the candidates that do not extend the chosen items. Rare subsets drop the most."""
    chosen, candidates, cutters, rarity = stack
    extra, subsets, work = len(table.centres) - 1, 1 << depth, 0
    for _ in range(subsets):
        subset = left = 0
        for other in range(subsets):
            subset = other if rarity[other] < rarity[subset] else subset
        work += subsets + (rarity[subset] + cutters.shape[1]) * candidates.shape[1]
        rarity[subset] = _DONE
        for word in range(candidates.shape[1]):
            wanted, taken, dropped = candidates[depth, word], 0, 0
            block = 0
            while block < cutters.shape[1] and wanted & ~(taken & dropped):
                pending = cutters[subsets + subset, block]
                while pending != 0 and wanted & ~(taken & dropped):
                    centre = 64 * block + lowest_bit(pending)
                    pending &= pending - 1
                    take = table.earlier[extra, centre, word]
                    leave = table.later[extra, centre, word]
                    for position in range(depth):
                        if subset >> position & 1:
                            leave &= table.later[chosen[position], centre, word]
                        else:
                            take &= table.earlier[chosen[position], centre, word]
                    taken, dropped = taken | take, dropped | leave
                block += 1
            candidates[depth, word] = wanted & taken & dropped
            left += count_bits(candidates[depth, word])
        if left < len(chosen) - depth:
            break
    return work
