"""Lining up a cell's nodes from one end to the other, with no coordinates to go by.

A node's key is the difference of its hop distances from two landmarks that lie far apart. Apexes
would make all distances short, so the searches do not pass through them.
"""

from nx_minorfree.division.flow import FIRST, SECOND
from nx_minorfree.division.skeleton import Skeleton
from nx_minorfree.runtime.arrays import Array, Indices, Unsigned
from nx_minorfree.runtime.jit.kernels import int64, kernel, uint32

UNSEEN, _APEX = 2**30, -1


@kernel
def line_up(graph: Skeleton, runs: Unsigned, hops: Indices, queue: Unsigned, key: Indices) -> None:
    """Give the positions of each run keys from 0 to twice its size, rising along its length.

    Scratch: `hops` is (3, n), and `queue` has two entries a position. Afterwards `hops[1]` is
    UNSEEN at the nodes outside a component that has most of its run.
    """
    for run in range(len(runs)):
        low, high = int64(runs[run, 0]), int64(runs[run, 1])
        size = high - low
        apex_degree = 16 + 4 * (int64(graph.end[high - 1]) - graph.begin[low]) // size
        largest, landmark = 0, low
        for search in range(3):  # all components; then the largest, from each end
            seen = hops[search]
            for node in range(low, high):
                seen[node] = _APEX if graph.end[node] > graph.begin[node] + apex_degree else UNSEEN
            done = found = 2 * low
            for root in range(landmark, landmark + 1) if search else range(low, high):
                if search == 0 and seen[root] == _APEX:
                    key[root] = found - 2 * low
                if seen[root] != UNSEEN:
                    continue
                start = done
                queue[found], seen[root] = root, 0
                found += 1
                while done < found:
                    node = queue[uint32(done)]
                    key[node] = start - 2 * low
                    further = seen[node] + 1
                    done += 1
                    for arc in range(graph.begin[node], graph.end[node]):
                        other = graph.neighbour[arc]
                        queue[uint32(found)] = other  # kept only if new: nothing to mispredict
                        found += seen[other] == UNSEEN
                        seen[other] = min(seen[other], further)
                if found - start >= largest:
                    largest, landmark = found - start, int64(queue[found - 1])
            if 2 * largest <= size:  # no component dominates, so they line up one after another
                for node in range(low, high):
                    hops[1, node] = 0
                break
        else:
            for node in range(low, high):
                key[node] = size + hops[1, node] - hops[2, node]


@kernel
def mark_ends(runs: Unsigned, share: float, key: Indices, counts: Unsigned, label: Array) -> None:
    """In each run, label the `share` of lowest keys FIRST, and as many of the highest SECOND."""
    for run in range(len(runs)):
        low, high = int64(runs[run, 0]), int64(runs[run, 1])
        for slot in range(2 * low, 2 * high):
            counts[slot] = 0
        for node in range(low, high):
            counts[uint32(2 * low + key[node])] += 1
        total = 0
        for slot in range(2 * low, 2 * high):
            total, counts[slot] = total + counts[slot], total
        ends = max(1, int(share * total))
        for node in range(low, high):
            slot = uint32(2 * low + key[node])
            label[node] = FIRST * (counts[slot] < ends) + SECOND * (counts[slot] >= total - ends)
            counts[slot] += 1
