"""The arcs on the shortest paths from one start, and the three passes over them.

The passes serve a search of the graph and a climb along shortcuts alike. A *place* is a node in the
first case, and the depth of an ancestor in the second.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Array, Floats, Indices
from nx_minorfree.runtime.jit.kernels import kernel, uint32, uint64
from nx_minorfree.runtime.simd import counts


class TightArcs(NamedTuple):
    """Each stands after all that lead to its tail."""

    tail: Indices  # a place, like the next
    head: Indices
    arc: Indices
    share: Floats  # of the paths to its head, the part that comes by this arc

    @classmethod
    def empty(cls, size: int) -> "TightArcs":
        tail, head, arc = np.empty((3, size), np.int32)
        return cls(tail, head, arc, np.empty(size))


@kernel
def find_shares(tight: TightArcs, size: int, ways: Array, paths: Array) -> None:
    """Count the `paths` to each place, of which only the start has any so far.

    `ways` has the number of paths that each arc stands for.
    """
    for entry in range(uint64(size)):
        more = counts.times(paths[uint32(tight.tail[entry])], ways[uint32(tight.arc[entry])])
        paths[uint32(tight.head[entry])] = counts.plus(paths[uint32(tight.head[entry])], more)
    for entry in range(uint64(size)):
        some = counts.times(paths[uint32(tight.tail[entry])], ways[uint32(tight.arc[entry])])
        tight.share[entry] = counts.share(some, paths[uint32(tight.head[entry])])


@kernel
def send_back(tight: TightArcs, size: int, ending: Floats, onward: Floats, along: Floats) -> None:
    """Add to the arcs the flow that is `ending` at each place. `onward` gets what leaves each."""
    for entry in range(size - 1, -1, -1):
        head = uint32(tight.head[uint64(entry)])
        flow = tight.share[uint64(entry)] * (ending[head] + onward[head])
        if flow != 0:
            along[uint32(tight.arc[uint64(entry)])] += flow
            onward[uint32(tight.tail[uint64(entry)])] += flow


@kernel
def carry(tight: TightArcs, size: int, values: Floats, totals: Floats) -> None:
    """Add to each place's row of `totals` the mean, over its paths, of the arcs' `values`."""
    for entry in range(uint64(size)):
        tail, head, arc = tight.tail[entry], tight.head[entry], tight.arc[entry]
        for column in range(values.shape[1] if tight.share[entry] else 0):
            total = totals[uint32(tail), column] + values[uint32(arc), column]
            totals[uint32(head), column] += tight.share[entry] * total
