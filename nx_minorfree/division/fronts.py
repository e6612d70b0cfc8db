"""Dense distance matrices on the cells' fronts: eliminated going up, made exact going down.

A matrix has one *side* if the graph is symmetric, else two: entry (i, j) of side 0 is a length
from i to j, and of side 1 from j to i. Rows are padded to whole vectors.
"""

from typing import NamedTuple

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.kernels import kernel, uint64
from nx_minorfree.runtime.simd import lanes


class Fronts(NamedTuple):
    """Where the fronts and their matrices lie."""

    sides: int
    first: Integers  # (cells + 1,) into `member`
    member: Indices  # each front's ranks, ascending
    stride: Integers  # (cells,) the length of a padded row
    address: Integers  # (cells,) into `matrices`; valid while the cell or its parent is worked on
    matrices: Lengths
    # Each node's lengths to and from the earlier members of its front, or infinity.
    row_start: Integers  # (n + 1,) into one side of `rows`
    rows: Lengths


@kernel
def eliminate(
    tree: SeparatorTree,
    out: Adjacency,
    into: Adjacency,
    fronts: Fronts,
    cells: Indices,
    column: Indices,
    pivots: Integers,
) -> None:
    """Fill `fronts.rows` with the shortest lengths through later nodes. Children come first.

    Only the part of a matrix below its diagonal means anything here.
    """
    matrices, member, sides = fronts.matrices, fronts.member, fronts.sides
    step, far = lanes.width(matrices), lanes.unreachable(matrices)
    nothing = lanes.fill(lanes.load(matrices, 0), far)
    for cell in cells:
        first, stride = fronts.first[cell], fronts.stride[cell]
        size = fronts.first[cell + 1] - first
        own = size - (tree.split[cell] - tree.start[cell])
        for index in range(size):
            column[tree.depth[member[first + index]]] = index
        for side in range(sides):
            base = fronts.address[cell] + side * size * stride
            for at in range(base, base + size * stride, step):
                lanes.store(matrices, at, nothing)
            arcs = into if side else out
            for index in range(own, size):
                rank = member[first + index]
                for arc in range(arcs.first[tree.order[rank]], arcs.first[tree.order[rank] + 1]):
                    other = tree.rank[arcs.head[arc]]
                    if other < rank:
                        matrices[base + index * stride + column[tree.depth[other]]] = arcs.length[
                            arc
                        ]
            for which in range(2 * (tree.second[cell] >= 0)):
                child = tree.second[cell] if which else cell + 1
                theirs = fronts.address[child]
                theirs += (
                    side * (fronts.first[child + 1] - fronts.first[child]) * fronts.stride[child]
                )
                for i in range(tree.boundary_first[child + 1] - tree.boundary_first[child]):
                    pivots[i] = column[tree.depth[member[fronts.first[child] + i]]]
                    source, target = theirs + i * fronts.stride[child], base + pivots[i] * stride
                    for j in range(i):
                        at = uint64(target + pivots[j])
                        matrices[at] = min(matrices[at], matrices[uint64(source + j)])

        for index in range(size - 1, -1, -1):
            for side in range(sides):
                base = fronts.address[cell] + side * size * stride
                opposite = fronts.address[cell] + (sides - 1 - side) * size * stride
                count = 0
                for later in range(max(own, index + 1), size):
                    length = matrices[uint64(opposite + later * stride + index)]
                    pivots[count], pivots[count + 1] = base + later * stride, length
                    count += 2 * (length < far)
                row = base + index * stride
                for at in range(0, index, step):
                    best = lanes.load(matrices, row + at)
                    for pivot in range(0, count, 2):
                        onward = lanes.load(matrices, pivots[uint64(pivot)] + at)
                        best = lanes.lower(best, lanes.plus(onward, pivots[uint64(pivot + 1)]))
                    lanes.store(matrices, row + at, best)
                if index >= own:
                    kept = side * fronts.row_start[-1] + fronts.row_start[member[first + index]]
                    for at in range(0, index, step):
                        lanes.store(fronts.rows, kept + at, lanes.load(matrices, row + at))
                    for at in range(index, (index + step - 1) // step * step):
                        fronts.rows[kept + at] = far


@kernel
@steps.completes(steps.SHORTCUTS, "fronts.rows")
def prune(
    tree: SeparatorTree,
    fronts: Fronts,
    cells: Indices,
    column: Indices,
    needed: Integers,
    tolerance: int,
) -> None:
    """Make infinite every entry of `fronts.rows` that the others imply. Parents come first.

    A node takes its shortest entry, learns all distances that go that way, and repeats with the
    entries that still beat what it knows. What it knows in the end is its exact row. An entry
    that exceeds it by at most `tolerance` stays too, so -1 keeps no ties.
    """
    matrices, member, rows, sides = fronts.matrices, fronts.member, fronts.rows, fronts.sides
    step, far = lanes.width(matrices), lanes.unreachable(matrices)
    nothing = lanes.fill(lanes.load(matrices, 0), far)
    for cell in cells:
        first, stride, parent = fronts.first[cell], fronts.stride[cell], tree.parent[cell]
        size = fronts.first[cell + 1] - first
        own = size - (tree.split[cell] - tree.start[cell])
        place = 0
        for index in range(own):
            while member[fronts.first[parent] + place] != member[first + index]:
                place += 1
            column[index] = place
        for side in range(sides):
            for i in range(own):
                source = side * (fronts.first[parent + 1] - fronts.first[parent]) + column[i]
                source = fronts.address[parent] + source * fronts.stride[parent]
                target = fronts.address[cell] + (side * size + i) * stride
                for j in range(own):
                    matrices[uint64(target + j)] = matrices[uint64(source + column[j])]

        for index in range(own, size):
            for side in range(sides):
                base = fronts.address[cell] + side * size * stride
                row = base + index * stride
                entries = side * fronts.row_start[-1] + fronts.row_start[member[first + index]]
                for at in range(0, index, step):
                    lanes.store(matrices, row + at, nothing)
                count, through, length = 0, row, 0
                while length < far:
                    open_entries = nothing
                    for at in range(0, index, step):
                        known = lanes.plus(lanes.load(matrices, through + at), length)
                        known = lanes.lower(known, lanes.load(matrices, row + at))
                        lanes.store(matrices, row + at, known)
                        entry = lanes.load(rows, entries + at)
                        # The gap to infinity, where the entry beats what is known; else 0.
                        gap = lanes.bit_and(lanes.minus(nothing, entry), lanes.below(entry, known))
                        open_entries = lanes.lower(open_entries, lanes.minus(nothing, gap))
                    length = lanes.least(open_entries)
                    for at in range(0, index * (length < far), step):
                        entry = lanes.load(rows, entries + at)
                        beats = lanes.below(entry, lanes.load(matrices, row + at))
                        lane = lanes.first_set(lanes.bit_and(beats, lanes.below(entry, length + 1)))
                        if lane < step:
                            through = base + (at + lane) * stride
                            needed[count], needed[count + 1] = entries + at + lane, length
                            count += 2
                            break
                for at in range(0, index, step):
                    entry = lanes.load(rows, entries + at)
                    beaten = lanes.below(
                        lanes.load(matrices, row + at), lanes.minus(entry, tolerance)
                    )
                    lanes.store(rows, entries + at, lanes.higher(entry, lanes.bit_and(beaten, far)))
                for entry_number in range(0, count, 2):
                    rows[needed[entry_number]] = needed[entry_number + 1]
                mirror = fronts.address[cell] + (sides - 1 - side) * size * stride + index
                for j in range(index):
                    matrices[uint64(mirror + j * stride)] = matrices[uint64(row + j)]
                matrices[row + index] = 0
