"""Brandes's algorithm: count the shortest paths from each source, and send flow back on them."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.lengths.fading import NO_FADING, Fading, faded
from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.runtime.simd import counts
from nx_minorfree.search.single_source import SearchState, breadth_first, dijkstra, search_state

_ARCS_PER_CALL = 2**21


class Demand(NamedTuple):
    """By node. A pair counts its source's weight times its target's."""

    source: Floats
    target: Floats


class Traffic(NamedTuple):
    """Over ordered pairs: the share of their shortest paths, times what they count."""

    through: Floats  # by node, where it is neither end
    along: Floats  # by arc

    def plus(self, other: "Traffic") -> "Traffic":
        return Traffic(self.through + other.through, self.along + other.along)


class _BrandesState(NamedTuple):
    search: SearchState
    via: Integers
    paths: Array  # by node; 0 between searches
    onward: Floats  # by node: the flow to the nodes beyond it; 0 between searches
    tight: Indices  # (m + 1,) the arcs on shortest paths, by their tails' distances
    tight_tail: Indices
    fading: Fading


def brandes(
    arcs: Adjacency,
    sources: Indices,
    demand: Demand,
    dtype: np.dtype,
    limit: int,
    tolerance: int,
    fading: Fading = NO_FADING,
) -> Traffic:
    """The traffic from some sources, under positive int64 lengths, with counts of that type.

    Only targets up to the limit count, which must be below int64's `infinity`. Paths that differ
    by at most the tolerance tie, and every length must exceed it.
    """
    n, m, hops = len(arcs.first) - 1, len(arcs.head), bool((arcs.length == 1).all())
    traffic, state = Traffic(np.zeros(n), np.zeros(m)), search_state(n, 0 if hops else n + m, int)
    by_node = np.empty(n, np.int64), np.zeros(n, dtype), np.zeros(n)
    tight, tight_tail = np.empty((2, m + 1), np.int32)
    scratch = _BrandesState(state, *by_node, tight, tight_tail, fading)
    one = dtype.type(counts.one(dtype))
    while len(sources):
        done = _search_some(arcs, sources, hops, limit, tolerance, demand, one, scratch, traffic)
        sources = sources[done:]
        checkpoint()
    return traffic


@kernel
@steps.completes(steps.BRANDES)
def _search_some(
    arcs: Adjacency,
    sources: Indices,
    hops: bool,
    limit: int,
    tolerance: int,
    demand: Demand,
    one: float,
    scratch: _BrandesState,
    traffic: Traffic,
) -> int:
    """Go on for a while. Returns how many sources are done."""
    done, budget = 0, _ARCS_PER_CALL // (1 + len(arcs.head) // len(demand.source))
    while done < len(sources) and budget >= 0:
        search = arcs, sources[done : done + 1], limit, -1, scratch.search, scratch.via
        found = breadth_first(*search) if hops else dijkstra(*search)
        _accumulate(arcs, found, limit, tolerance, demand, one, scratch, traffic)
        done, budget = done + 1, budget - found
    return done


@inlined
def _accumulate(
    arcs: Adjacency,
    found: int,
    limit: int,
    tolerance: int,
    demand: Demand,
    one: float,
    scratch: _BrandesState,
    traffic: Traffic,
) -> None:
    """Add the traffic of the search that has just settled so many nodes."""
    (order, distance, _, _, _), _, paths, onward, tight, tight_tail, fading = scratch
    size, sent = uint64(0), demand.source[order[0]]
    for position in range(found):
        node = uint32(order[position])
        for arc in range(uint64(arcs.first[node]), uint64(arcs.first[node + 1])):
            tight[size], tight_tail[size] = arc, node
            there = distance[node] + arcs.length[arc]  # beyond the limit, distances are stale
            size += uint64(
                (there <= distance[uint32(arcs.head[arc])] + tolerance) & (there <= limit)
            )
    paths[order[0]] = one
    for entry in range(size):
        head = uint32(arcs.head[uint32(tight[entry])])
        paths[head] = counts.plus(paths[head], paths[uint32(tight_tail[entry])])
    for entry in range(size):
        arc = uint32(tight[size - uint64(entry + 1)])
        tail = uint32(tight_tail[size - uint64(entry + 1)])
        head = uint32(arcs.head[arc])
        share = counts.as_float(counts.times(paths[tail], counts.inverse(paths[head])))
        flow = share * (onward[head] + sent * demand.target[head] * faded(fading, distance[head]))
        traffic.along[arc] += flow
        onward[tail] += flow
    onward[order[0]] = 0
    for position in range(found):
        node = uint32(order[position])
        traffic.through[node] += onward[node]
        paths[node], onward[node] = 0, 0
