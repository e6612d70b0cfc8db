"""Multiplying a sweep's distances by some columns, and handing the products up a level.

A source's *moments* are its sums of d ** k times each column, for k from 0 to the power, where d is
counted from the source's *base*: its distance to the piece's boundary, or 0 inside the piece.
Moving to a wider piece only lengthens d, so no large terms cancel. A decay has just one moment,
and is swept in *factors*, exp(-rate * d), of which the shortest way has the largest product.
"""

from typing import Any, NamedTuple

from nx_minorfree.patterns.boundary import NO_PATTERN, Patterns
from nx_minorfree.patterns.interior import SweepPlan, reach, seed
from nx_minorfree.runtime.arrays import Floats, Indices, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint32, uint64
from nx_minorfree.runtime.simd import floats, lanes

TILE = 16  # targets whose terms stay in the first-level cache while all columns multiply them
_PART = 32  # lanes whose sums stay in registers


class Entries(NamedTuple):
    """What the matrix has for an encoded distance."""

    power: int  # 0 under a decay
    resolution: float  # the weight of one unit; under a decay, its halvings
    least: int  # the first moment that needs the sweep; the one before is the same for all sources


class Tiles(NamedTuple):
    """Scratch space for one block of lanes."""

    base: Lengths  # by pattern, up to a whole number of blocks
    terms: Floats  # by moment, target of the tile and lane
    sums: Floats  # by moment, column and lane
    factors: Floats  # under a decay, for each entry of the sweep's rows
    arc_factor: Floats  # under a decay, by `down` shortcut


@inlined
def _factors_at(plan: SweepPlan, entry: int, pattern: int, entries: Entries, tiles: Tiles) -> Any:
    """For a part of one of the sweep's rows."""
    shape, longest = lanes.thirty_two(), lanes.unreachable(plan.rows) - 1
    distance = lanes.load_as(shape, plan.rows, entry)
    beyond = floats.of(lanes.minus(distance, lanes.load_as(shape, tiles.base, pattern)))
    halvings = lanes.where_at_most(distance, longest, floats.times(beyond, -entries.resolution))
    return lanes.where_at_most(distance, longest, floats.exp2(halvings))


@inlined
def _sweep_factors(plan: SweepPlan, target: int, tiles: Tiles) -> None:
    """Store an interior target's factors, given those of its ancestors."""
    count, shape, node = 4 * lanes.width(plan.rows), lanes.thirty_two(), target - plan.adopted
    for part in range(0, count, _PART):
        best = lanes.fill(lanes.load_as(shape, tiles.factors, 0), 0)
        for arc in range(uint64(plan.down.first[node]), uint64(plan.down.first[node + 1])):
            above = lanes.load_as(shape, tiles.factors, plan.down.head[arc] + part)
            best = floats.higher(best, floats.times(above, tiles.arc_factor[arc]))
        lanes.store(tiles.factors, plan.target_row[uint64(target)] + part, best)
        lanes.store(tiles.terms, target % TILE * count + part, best)


@inlined
def _store_terms(plan: SweepPlan, target: int, block: int, entries: Entries, tiles: Tiles) -> None:
    count, shape = 4 * lanes.width(plan.rows), lanes.thirty_two()
    for part in range(0, count, _PART):
        entry, at = plan.target_row[uint64(target)] + part, target % TILE * count + part
        if entries.power == 0:
            lanes.store(tiles.terms, at, _factors_at(plan, entry, block + part, entries, tiles))
            continue
        distance, longest = lanes.load_as(shape, plan.rows, entry), lanes.unreachable(plan.rows) - 1
        beyond = lanes.minus(distance, lanes.load_as(shape, tiles.base, block + part))
        term = floats.times(floats.of(beyond), entries.resolution)
        if entries.least == 0:
            lanes.store(
                tiles.terms, at, lanes.where_at_most(distance, longest, lanes.fill(term, 1))
            )
            term = lanes.where_at_most(distance, longest, term)
        lanes.store(tiles.terms, at + TILE * count, term)
        if entries.power == 2:
            lanes.store(tiles.terms, at + 2 * TILE * count, floats.times(term, term))


@inlined
def _add_tile(
    count: int, values: Floats, start: int, size: int, entries: Entries, tiles: Tiles
) -> None:
    shape, columns = lanes.thirty_two(), values.shape[1]
    for moment in range(entries.least, entries.power + 1):
        for part in range(0, count, _PART):
            for column in range(columns):
                at = (moment * columns + column) * count + part
                total = lanes.load_as(shape, tiles.sums, at)
                for row in range(size):
                    term = lanes.load_as(shape, tiles.terms, (moment * TILE + row) * count + part)
                    total = floats.times_plus(
                        term, values[uint64(start + row), uint64(column)], total
                    )
                lanes.store(tiles.sums, at, total)


@kernel
def multiply(
    plan: SweepPlan,
    patterns: Patterns,
    low: int,
    high: int,
    values: Floats,
    entries: Entries,
    tiles: Tiles,
    moments: Floats,
) -> None:
    """Set some patterns' rows of `moments`, by moment and column. `values` is by target."""
    count, targets = 4 * lanes.width(plan.rows), len(plan.target_row)
    for block in range(low, high, count):
        climbed = seed(plan, patterns, block, min(block + count, high))
        for at in range(uint64(len(tiles.sums))):
            tiles.sums[at] = 0
        in_factors = entries.power == 0 and not climbed
        for row in plan.boundary_row[: len(plan.boundary_row) * in_factors]:
            for part in range(0, count, _PART):
                factors = _factors_at(plan, row + part, block + part, entries, tiles)
                lanes.store(tiles.factors, row + part, factors)
        for start in range(0, targets, TILE):
            size = min(TILE, targets - start)
            for target in range(start, start + size):
                if in_factors and target >= plan.adopted:
                    _sweep_factors(plan, target, tiles)
                else:
                    reach(plan, target, climbed)
                    _store_terms(plan, target, block, entries, tiles)
            _add_tile(count, values, start, size, entries, tiles)
        for lane in range(min(count, high - block)):
            for at in range(entries.least * values.shape[1], moments.shape[1]):
                moments[uint64(block + lane), uint64(at)] = tiles.sums[uint64(at * count + lane)]


@kernel
def hand_up(moments: Floats, pattern: Indices, rise: Floats, power: int, into: Floats) -> None:
    """Add each source's pattern's moments to its own, with all distances longer by its `rise`.

    Under a decay, `rise` is the factor instead. If `into` is narrower, it takes the last moment.
    """
    columns = uint64(moments.shape[1] // (power + 1))
    last, is_whole = uint64(into.shape[1]) - columns, into.shape[1] == moments.shape[1]
    for source in range(len(pattern)):
        if pattern[source] == NO_PATTERN:
            continue
        old, new, more = moments[uint32(pattern[source])], into[source], rise[source]
        if power == 0:
            for at in range(columns):
                new[at] += more * old[at]
            continue
        for at in range(columns):
            total = old[columns + at] + more * old[at]
            if is_whole:
                new[at] += old[at]
            if power == 2:
                if is_whole:
                    new[columns + at] += total
                total = old[columns + columns + at] + more * (old[columns + at] + total)
            new[last + at] += total
