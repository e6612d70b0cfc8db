"""The kernels that route pairs through their hubs.

An origin climbs along `up` shortcuts, and a destination climbs backwards along `down` shortcuts.
Each gets a row of the distances to its ancestors that climbing alone gives. An ancestor's place in
the row is its *depth*: the number of its own ancestors. Every shortest path is one climb and one
descent, so it has exactly one top: a hub at which the two rows have their least sum. A block of
destinations keeps its rows in a table, and the origins come one by one.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Indices, Integers, infinity
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, subroutine, uint32, uint64
from nx_minorfree.runtime.simd import counts
from nx_minorfree.search.tight import TightArcs, carry, find_shares, send_back

_FAR = infinity(np.int64)


class Network(NamedTuple):
    """The shortcuts as `division/triangles.py` counts them. All nodes are given by rank."""

    tree: SeparatorTree
    lists: Adjacency  # all nodes' `up` shortcuts, then their `down` ones, with int64 lengths
    head_depth: Indices
    ways: Array  # by shortcut: the number of tied paths that it stands for
    one: Array  # the count 1 in the type of `ways`, which need not be a plain float
    tolerance: int
    means: Floats  # by shortcut and column of a skim: the mean total over those paths


class HubRows(NamedTuple):
    """By depth, for one end or for several in a row."""

    distance: Integers
    paths: Array
    ending: Floats  # the trips that have their hub there
    totals: Floats  # by column: the means along the climb to there


class Destinations(NamedTuple):
    rank: Indices
    first: Integers  # where each one's rows start
    rows: HubRows


class Climber(NamedTuple):
    """One thread's scratch space."""

    rows: HubRows
    node: Indices  # by depth
    onward: Floats  # by depth: the flow that goes on from there
    tight: TightArcs
    hubs: Indices  # of the pair at hand, like the next
    shares: Floats


@subroutine
def _climb(network: Network, rank: int, side: int, climber: Climber) -> int:
    """Fill the climber's rows for an origin (side 0) or a destination. Returns its tight arcs."""
    (first, head, length), (distance, paths, ending, totals) = network.lists, climber.rows
    own, tight, size = int64(network.tree.depth[rank]), climber.tight, uint64(0)
    for level in range(uint64(own + 1)):
        distance[level], paths[level], ending[level], climber.onward[level] = _FAR, 0, 0, 0
        climber.node[level] = rank
        for column in range(totals.shape[1]):
            totals[level, column] = 0
    distance[own], paths[own] = 0, network.one[0]
    for level in range(own, 0, -1):
        here, row = distance[uint64(level)], climber.node[uint64(level)] + side * (len(first) // 2)
        # The range is empty for an ancestor that the climb has not reached.
        for arc in range(uint64(first[row]), uint64(first[row + (here < _FAR)])):
            above, there = uint32(network.head_depth[arc]), here + length[arc]
            if there <= distance[above] + network.tolerance:
                tight.tail[size], tight.arc[size] = level, arc
                size += uint64(1)
                distance[above], climber.node[above] = min(distance[above], there), head[arc]
    kept = uint64(0)
    for entry in range(size):  # some were only the best so far
        level, arc = tight.tail[entry], uint32(tight.arc[entry])
        above = uint32(network.head_depth[arc])
        tight.tail[kept], tight.head[kept], tight.arc[kept] = level, above, arc
        there = distance[uint32(level)] + length[arc]
        kept += uint64(there <= distance[above] + network.tolerance)
    find_shares(tight, int64(kept), network.ways, paths)
    if totals.shape[1]:
        carry(tight, int64(kept), network.means, totals)
    return int64(kept)


@subroutine
def _unload(own: int, size: int, climber: Climber, flow: Floats, through: Floats) -> None:
    """Walk the trips in the climber's row from their hubs back to its end, at depth `own`."""
    send_back(climber.tight, size, climber.rows.ending, climber.onward, flow)
    for level in range(uint64(own)):
        if climber.onward[level]:
            through[uint32(climber.node[level])] += climber.onward[level]


@inlined
def _common_ancestors(tree: SeparatorTree, first: int, second: int) -> int:
    """Their number, where each node counts as an ancestor of itself."""
    low, high, cell, count = min(first, second), max(first, second), uint32(0), 0
    while True:
        count += tree.split[cell] - tree.start[cell]
        if low < tree.split[cell]:
            return min(count, int64(tree.depth[uint32(low)]) + 1)
        cell = uint32(cell + 1 if low < tree.stop[cell + 1] else tree.second[cell])
        if high >= tree.stop[cell]:
            return count


@inlined
def _find_hubs(
    network: Network, origin: int, ends: Destinations, slot: int, climber: Climber
) -> int:
    """List a pair's hubs, each with its share of the paths. Returns how many they are."""
    common = uint64(_common_ancestors(network.tree, origin, ends.rank[slot]))
    up, down, start = climber.rows.distance, ends.rows.distance, uint64(ends.first[slot])
    least = _FAR
    for level in range(common):
        least = min(least, up[level] + down[start + level])
    if least >= _FAR:
        return 0
    tied, count, last = least + network.tolerance, 0, 0
    for level in range(common):
        is_hub = up[level] + down[start + level] <= tied
        count, last = count + is_hub, max(last, int64(level) if is_hub else 0)
    climber.hubs[0], climber.shares[0] = last, 1.0
    if count > 1:
        _divide(ends.rows, int64(start), last, tied, climber)
    return count


@subroutine
def _divide(theirs: HubRows, start: int, last: int, tied: int, climber: Climber) -> None:
    """List the hubs up to depth `last` whose sums are at most `tied`, with their shares."""
    ours, count = climber.rows, 0
    among = counts.times(ours.paths[last], theirs.paths[start + last])
    for level in range(last + 1):
        if ours.distance[level] + theirs.distance[start + level] <= tied:
            climber.hubs[count] = level
            count += 1
            if level < last:
                paths = counts.times(ours.paths[level], theirs.paths[start + level])
                among = counts.plus(among, paths)
    for entry, level in enumerate(climber.hubs[:count]):
        paths = counts.times(ours.paths[level], theirs.paths[start + level])
        climber.shares[entry] = counts.share(paths, among)


@kernel
def fill_rows(network: Network, ends: Destinations, climber: Climber) -> None:
    """Give the destinations their rows."""
    (distance, paths, ending, totals), found = ends.rows, climber.rows
    for slot, rank in enumerate(ends.rank):
        _climb(network, int64(rank), int64(1), climber)
        for level in range(uint64(network.tree.depth[rank] + 1)):
            at = uint64(ends.first[slot]) + level
            distance[at], paths[at], ending[at] = found.distance[level], found.paths[level], 0
            for column in range(totals.shape[1]):
                totals[at, column] = found.totals[level, column]


@kernel
def load_origins(
    network: Network,
    ends: Destinations,
    climber: Climber,
    origins: Indices,
    slots: Indices,
    trips: Floats,
    is_routed: Flags,
    flow: Floats,
    through: Floats,
) -> None:
    """Bring some pairs' trips up to their hubs, and leave them in the destinations' rows."""
    pair, depth = 0, network.tree.depth
    while pair < len(origins):
        origin = int64(origins[pair])
        size = _climb(network, origin, int64(0), climber)
        while pair < len(origins) and origins[uint64(pair)] == origin:
            slot = uint32(slots[uint64(pair)])
            count = _find_hubs(network, origin, ends, slot, climber)
            for entry in range(uint64(count)):
                hub, part = uint32(climber.hubs[entry]), climber.shares[entry] * trips[uint64(pair)]
                climber.rows.ending[hub] += part
                ends.rows.ending[uint64(ends.first[slot]) + hub] += part
                is_inner = (hub != depth[origin]) & (hub != depth[uint32(ends.rank[slot])])
                through[uint32(climber.node[hub])] += part * is_inner
            is_routed[uint64(pair)] = count > 0
            pair += 1
        _unload(int64(depth[origin]), size, climber, flow, through)


@kernel
def unload_rows(
    network: Network, ends: Destinations, climber: Climber, flow: Floats, through: Floats
) -> None:
    """Bring the trips in the destinations' rows down from their hubs."""
    for slot, rank in enumerate(ends.rank):
        size, own = _climb(network, int64(rank), int64(1), climber), int64(network.tree.depth[rank])
        for level in range(uint64(own + 1)):
            climber.rows.ending[level] = ends.rows.ending[uint64(ends.first[slot]) + level]
        _unload(own, size, climber, flow, through)


@kernel
def skim_origins(
    network: Network,
    ends: Destinations,
    climber: Climber,
    origins: Indices,
    tables: Floats,
    top: int,
    left: int,
) -> None:
    """Fill the part of each table that starts at that row and that column."""
    for row, origin in enumerate(origins):
        _climb(network, int64(origin), int64(0), climber)
        for slot in range(len(ends.rank)):
            count = _find_hubs(network, int64(origin), ends, uint32(slot), climber)
            for column in range(len(tables)):
                total = 0.0 if count else np.inf
                for entry in range(uint64(count)):
                    hub = uint32(climber.hubs[entry])
                    both = climber.rows.totals[hub, column]
                    both += ends.rows.totals[uint64(ends.first[slot]) + hub, column]
                    total += climber.shares[entry] * both if climber.shares[entry] else 0.0
                tables[column, uint64(top + row), uint64(left + slot)] = total
