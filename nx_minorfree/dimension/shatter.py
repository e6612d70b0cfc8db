"""Finding a shattered set by a depth-first search over bitsets of centres.

A ball around a centre cuts the subset A out of S if every item of A enters before every other
item of S. With a bitset of centres for each ordered pair of items, that is a chain of ANDs.
Subsets of a shattered set are shattered, so only shattered sets are extended, and only by items
that extended their parent.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_minorfree.dimension.radii import Radii, Tick, extremes
from nx_minorfree.runtime.arrays import Array, Integers
from nx_minorfree.runtime.jit import inlined, kernel
from nx_minorfree.runtime.memory import require_memory
from nx_minorfree.runtime.pool import checkpoint, run_tasks
from nx_minorfree.runtime.settings import thread_count

_WORK = 2_000_000  # words that a kernel reads before it returns, a few hundredths of a second
_FOUND, _EXHAUSTED = -1, 0  # otherwise the kernel returns the depth at which to resume


class _Stack(NamedTuple):
    """The search at each depth d, at which d items are chosen."""

    chosen: Integers  # (size,)
    candidates: Integers  # (size, items) each extends the chosen items to a shattered set
    count: Integers  # (size,) of the candidates
    tried: Integers  # (size,) candidates that are done
    cutters: Array  # (2**size, words) row 2**d + A: the centres that cut out the subset A


def table_bytes(items: int, centres: int) -> int:
    """The size of `precedence`."""
    return (items + 1) ** 2 * _words(centres) * 8


def _words(centres: int) -> int:
    return -(-centres // 64)


def precedence(radii: Radii, tick: Tick) -> Array:
    """At [a, b], the bitset of centres that have a ball with the item a but without b.

    One extra item is inside every ball as an `a`, and outside as a `b`, so that its row and
    column tell which centres can leave out, or take in, a single item.
    """
    items, centres = radii.low.shape
    always, never = extremes(radii.low)
    low = np.vstack([radii.low, np.full(centres, never, radii.low.dtype)])
    before = np.zeros((items + 1, items + 1, 8 * _words(centres)), np.uint8)
    for row, high in enumerate([*radii.high, always]):
        tick()
        before[row, :, : -(-centres // 8)] = np.packbits(high < low, axis=1)
    return before.view(np.uint64)


def shattered_sets(before: Array, sizes: range, tick: Tick) -> Iterator[list[int]]:
    """Yield the lexicographically first shattered set of each size, until there is none."""
    items, start = len(before) - 1, 0
    for size in sizes:
        stack_bytes = 8 * (2**size * before.shape[2] + size * items)
        require_memory(
            before.nbytes + thread_count() * stack_bytes, "the search for shattered sets"
        )
        found = _first_set(before, size, start, tick)
        if found is None:
            return
        yield found
        start = found[0]  # a larger set that began earlier would have a prefix of this size


def _first_set(before: Array, size: int, start: int, tick: Tick) -> list[int] | None:
    items = len(before) - 1

    def search_from(first: int) -> list[int] | None:
        stack = _Stack(
            chosen=np.empty(size, np.int64),
            candidates=np.empty((size, items), np.int64),
            count=np.zeros(size, np.int64),
            tried=np.zeros(size, np.int64),
            cutters=np.empty((max(2**size, 2), before.shape[2]), np.uint64),
        )
        stack.candidates[0, : items - first] = np.arange(first, items)
        stack.count[0] = items - first
        stack.cutters[1] = before[items, items]
        depth = 0
        while (depth := _descend(before, stack, depth, _WORK)) not in (_FOUND, _EXHAUSTED):
            checkpoint()
            tick()
        tick()
        return stack.chosen.tolist() if depth == _FOUND else None

    usable = before[:items, items].any(axis=1) & before[items, :items].any(axis=1)
    firsts = [first for first in range(start, items - size + 1) if usable[first]]
    # Results come in order, so the answer is the same on any number of threads.
    return next(filter(None, run_tasks(search_from, firsts)), None)


@inlined
def _cutters(before: Array, stack: _Stack, depth: int, item: int, subset: int, word: int) -> int:
    """One word of the centres that cut `subset` out of the chosen items followed by `item`."""
    extra, old = len(before) - 1, subset & ((1 << depth) - 1)
    centres = stack.cutters[(1 << depth) + old, word]
    if centres == 0:
        return centres
    if subset == old:
        centres &= before[extra, item, word]
        for position in range(depth):
            if old >> position & 1:
                centres &= before[stack.chosen[position], item, word]
    else:
        centres &= before[item, extra, word]
        for position in range(depth):
            if not old >> position & 1:
                centres &= before[item, stack.chosen[position], word]
    return centres


@kernel
def _descend(before: Array, stack: _Stack, depth: int, budget: int) -> int:
    """Go on with the search among the sets that start with the first candidate at depth 0."""
    chosen, candidates, count, tried, cutters = stack
    size, words = len(chosen), before.shape[2]
    work = 0
    while work < budget:
        if count[depth] - tried[depth] < size - depth:
            depth -= 1
            if depth <= 0:
                return _EXHAUSTED
            continue
        item = chosen[depth] = candidates[depth, tried[depth]]
        tried[depth] += 1
        if depth + 1 == size:
            return _FOUND
        for subset in range(2 << depth):
            for word in range(words):
                centres = _cutters(before, stack, depth, item, subset, word)
                cutters[(2 << depth) + subset, word] = centres
        work += words << (depth + 1)
        depth += 1
        kept, subsets = 0, 2 << depth
        subset = 0  # the subset that ruled out one candidate is likely to rule out the next
        for position in range(tried[depth - 1], count[depth - 1]):
            item = candidates[depth - 1, position]
            passed = word = 0
            while passed < subsets and word < words:
                work += 1
                if _cutters(before, stack, depth, item, subset, word) == 0:
                    word += 1
                else:
                    passed, subset, word = passed + 1, (subset + 1) & (subsets - 1), 0
            if passed == subsets:
                candidates[depth, kept] = item
                kept += 1
        count[depth], tried[depth] = kept, 0
    return depth
