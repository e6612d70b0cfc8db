"""The smallest set of nodes that separates two given sets, by disjoint paths (Menger)."""

from typing import NamedTuple

from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array, Indices, Integers, Unsigned
from nx_minorfree.runtime.jit.kernels import int64, kernel, uint32

# Labels of positions: the separator and the two sides, or before a cut, the two terminal sets.
BETWEEN, FIRST, SECOND = 0, 1, 2
_FREE, _SUPPLIED = -1, -2
_ALWAYS = 2**30


class Flow(NamedTuple):
    """Scratch arrays by position. A path enters a node, then leaves it; only one fits through."""

    before: Indices  # the previous node of the path through this one, _SUPPLIED or _FREE
    entered: Indices  # the last phase that reached the node's entrance
    left: Indices  # the last phase that reached its exit
    stack: Indices  # the exits on the way from a root
    tried: Indices  # by stack height: how many moves have been tried
    move: Indices  # by stack height: the node entered from there


@kernel
def minimum_cuts(
    graph: Skeleton, runs: Unsigned, key: Indices, label: Array, flow: Flow, budget: Integers
) -> None:
    """In each run, separate the FIRST positions from the SECOND, and relabel all by side.

    Terminals may be cut too. Paths try rising `key` first. Each run's `budget` is replaced by the
    size of its cut, or by -1 if that is over budget; its labels then mean nothing.
    """
    before, entered, left, stack, tried, move = flow
    for run in range(len(runs)):
        low, high = int64(runs[run, 0]), int64(runs[run, 1])
        for node in range(low, high):
            before[node], left[node] = _FREE, 0
            entered[node] = _ALWAYS * (label[node] == FIRST)
        for node in range(low, high):  # a terminal among terminals has no move: never try it
            if label[node] == FIRST:
                others = 0
                for arc in range(graph.begin[node], graph.end[node]):
                    others += label[graph.neighbour[arc]] != FIRST
                left[node] = _ALWAYS * (others == 0)

        # A phase is one depth-first pass over the residual graph that takes every path it meets.
        paths, earlier, phase = 0, -1, 0
        while earlier < paths <= budget[run]:
            earlier = paths
            phase += 1
            for root in range(low, high):
                if entered[root] < _ALWAYS or left[root] == _ALWAYS or before[root] != _FREE:
                    continue
                top = low
                stack[top], tried[top] = root, 0
                while top >= low:
                    node = uint32(stack[top])
                    left[node] = phase
                    begin = int64(graph.begin[node])
                    degree = graph.end[node] - begin
                    turn, other = int64(tried[top]), -1
                    # Rising neighbours, then any neighbour, then back through the node itself.
                    while other < 0 and turn <= 2 * degree:
                        arc = uint32(begin + turn - degree * (turn >= degree))
                        option = graph.neighbour[arc] if turn < 2 * degree else node
                        allowed = (turn >= degree) | (key[option] > key[node])
                        other = option if allowed & (entered[option] < phase) else -1
                        turn += 1
                    if other < 0:
                        top -= 1
                        continue
                    entered[other], tried[top], move[top] = phase, turn, other
                    if before[other] == _FREE and label[other] == SECOND:
                        for step in range(low, top + 1):
                            before[move[step]] = _FREE if move[step] == stack[step] else stack[step]
                        before[root] = _SUPPLIED
                        paths += 1
                        break
                    top += 1
                    stack[top] = other if before[other] == _FREE else before[other]
                    tried[top] = 0

        budget[run] = paths if paths <= budget[run] else -1
        for node in range(low, high):
            side = FIRST if left[node] >= phase else BETWEEN
            label[node] = SECOND if entered[node] < phase else side
