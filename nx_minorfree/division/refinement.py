"""Lightening the edges between two sides by moving single nodes (Fiduccia and Mattheyses)."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.coarsening import Coarse
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers
from nx_minorfree.runtime.jit.kernels import int64, kernel, subroutine
from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.search.heap import heap_drop, heap_push

_PASSES = 6
_PATIENCE = 100  # moves without a new best, after which a pass ends
_SPARE_ENTRIES = 4096  # in a heap, beyond one a node: a small dense level requeues its nodes often
_LEAST_GAIN = 1e-4  # less may be an error of rounding


class _Moves(NamedTuple):
    """Scratch for a pass. Each side has a heap of nodes by cost, in which entries may be stale."""

    cost: Array  # (count,) what moving a node would add to the cut
    moved: Flags  # (count,)
    history: Indices  # (count,) the nodes moved, in order
    keys: Array  # (2, room)
    items: Indices  # (2, room)
    queued: Integers  # (2,) the heaps' sizes
    held: Integers  # (2,) the sides' sizes


def refine(graph: Coarse, side: Array, most: int) -> float:
    """Improve `side`, 0 or 1 by node, in place, and return the weight between the sides.

    Bringing both sides down to a size of `most` comes before the weight. The larger side's
    excess never grows, so a side that has a node keeps one if `most` is less than the total.
    """
    count = len(side)
    room = count + _SPARE_ENTRIES
    moves = _Moves(
        cost=np.empty(count, np.float32),
        moved=np.empty(count, np.bool_),
        history=np.empty(count, np.int32),
        keys=np.empty((2, room), np.float32),
        items=np.empty((2, room), np.int32),
        queued=np.empty(2, np.int64),
        held=np.empty(2, np.int64),
    )
    for _ in range(_PASSES):
        checkpoint()
        weight, improved = _run_pass(graph, side, most, moves)
        if not improved:
            break
    return float(weight)


@kernel
def _run_pass(graph: Coarse, side: Array, most: int, moves: _Moves) -> tuple[float, bool]:
    """Move nodes once each, cheapest first and even at a loss; then go back to the best state."""
    cut = _start_pass(graph, side, most, moves)
    best_cut, least_excess = cut, _excess(moves, most)
    made = kept = 0
    while made - kept < _PATIENCE:
        node = _take_cheapest(graph, most, moves)
        if node < 0:
            break
        cut += moves.cost[node]
        _move(graph, side, node, moves)
        moves.history[made] = node
        made += 1
        excess = _excess(moves, most)
        if excess < least_excess or (excess == least_excess and cut < best_cut - _LEAST_GAIN):
            best_cut, least_excess, kept = cut, excess, made
    for step in range(kept, made):
        side[moves.history[step]] ^= 1
    return best_cut, kept > 0


@subroutine
def _start_pass(graph: Coarse, side: Array, most: int, moves: _Moves) -> float:
    """Queue the nodes along the cut, and all of a side that is too large. Returns the cut."""
    for which in range(2):
        moves.queued[which] = moves.held[which] = 0
    for node in range(len(side)):
        moves.held[side[node]] += graph.size[node]
    cut = 0.0
    for node in range(len(side)):
        total = across = 0.0
        for arc in range(graph.first[node], graph.first[node + 1]):
            total += graph.weight[arc]
            across += graph.weight[arc] * (side[graph.neighbour[arc]] != side[node])
        moves.cost[node], moves.moved[node] = total - 2 * across, False
        cut += across / 2
        if across > 0 or moves.held[side[node]] > most:
            _queue(side, node, moves)
    return cut


@subroutine
def _excess(moves: _Moves, most: int) -> int:
    return int64(max(moves.held[0] - most, moves.held[1] - most, 0))


@subroutine
def _queue(side: Array, node: int, moves: _Moves) -> None:
    """A full heap takes no more: the node then waits for the next pass."""
    which = side[node]
    if moves.queued[which] < moves.keys.shape[1]:
        keys, items = moves.keys[which], moves.items[which]
        heap_push(keys, items, moves.queued[which], moves.cost[node], node)
        moves.queued[which] += 1


@subroutine
def _take_cheapest(graph: Coarse, most: int, moves: _Moves) -> int:
    """The cheaper of the sides' cheapest nodes that the other side has room for, or -1."""
    chosen = -1
    for which in range(2):
        keys, items = moves.keys[which], moves.items[which]
        while moves.queued[which] and (moves.moved[items[0]] or moves.cost[items[0]] != keys[0]):
            heap_drop(keys, items, moves.queued[which])
            moves.queued[which] -= 1
        fits = moves.queued[which] > 0 and moves.held[1 - which] + graph.size[items[0]] <= most
        if fits and (chosen < 0 or keys[0] < moves.cost[chosen]):
            chosen = items[0]
    return chosen


@subroutine
def _move(graph: Coarse, side: Array, node: int, moves: _Moves) -> None:
    moves.held[side[node]] -= graph.size[node]
    side[node] ^= 1
    moves.held[side[node]] += graph.size[node]
    moves.moved[node] = True
    for arc in range(graph.first[node], graph.first[node + 1]):
        other = int64(graph.neighbour[arc])
        if not moves.moved[other]:
            moves.cost[other] += graph.weight[arc] * (2 if side[other] == side[node] else -2)
            _queue(side, other, moves)
