"""How much memory the engine takes, and how the limit is divided among its tasks.

How many patterns a piece has shows only while they are found. So each task gets an *allowance*. A
level above the lowest that would exceed it is skipped, which costs time but changes no result.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.runtime.arrays import bytes_of
from nx_minorfree.runtime.parallel.jobs import AHEAD, Workers
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.simd import lanes

_ARC_BYTES = 28  # for the lengths, their encoding and the way back along each arc
_ALL_LEVELS = 1.2  # times the arrays for merging all nodes; later levels have far fewer sources
_LIKELY = 3  # a lowest piece's rows seldom take more than the worst case divided by this
_ANCESTOR_ROWS = 10  # for each ancestor; betweenness gives it two, with counts and flows
_USEFUL_ROWS = 2**29  # bytes; above the lowest level, a larger table gains little


class Linked(Protocol):
    """Some sources, whose links are in CSR form."""

    @property
    def rank(self) -> Any: ...

    @property
    def links(self) -> Any: ...


class Footprint(NamedTuple):
    """A measure's needs in bytes, beside the shortcuts and the patterns' rows."""

    shared: int  # for all tasks
    sums: int  # for the result of one task
    source: int  # while a piece merges and sweeps, for each source that it was handed
    link: int  # likewise, for each of their links
    piece: int = 0  # likewise, whatever it was handed

    def of_merging(self, sources: int, links: int) -> int:
        return self.piece + self.source * sources + self.link * links


class Allowance(NamedTuple):
    """The bytes that one task may take."""

    rows: int  # for the table of the piece at hand
    arrays: int  # for all else, at all levels together
    footprint: Footprint

    def after(self, held: Sequence[Any], handed: Linked) -> "Allowance | None":
        """What is left while some arrays are held; None if merging `handed` would not fit that."""
        left, count = self.arrays - bytes_of(held), len(handed.rank)
        fits = left >= self.footprint.of_merging(count, handed.links.first[count])
        return self._replace(arrays=left) if fits else None


class Needs(NamedTuple):
    """A run's least memory in bytes."""

    shared: int
    arrays: int  # for each task, like the next
    rows: int  # if every node is a pattern of the lowest piece that has the longest boundary
    footprint: Footprint

    @classmethod
    def of(
        cls, footprint: Footprint, shortcuts: Shortcuts, division: Division, arcs: int
    ) -> "Needs":
        tree, up, down = shortcuts
        n, dtype = len(tree.order), up.length.dtype
        shared = bytes_of([tree, up, () if down is up else down]) + _ARC_BYTES * arcs + 8 * n
        shared += footprint.shared + 2 * footprint.sums  # the total so far, and its successor
        arrays = int(_ALL_LEVELS * footprint.of_merging(n, len(up.head)))
        row = lanes.padded(lanes_at_most := division.most_lanes, dtype) * dtype.itemsize
        above = _ANCESTOR_ROWS * (int(tree.depth.max()) + lanes_at_most + 1)
        return cls(shared, arrays, (n + above) * row, footprint)

    def of_task(self, *, surely: bool) -> int:
        rows = self.rows if surely else self.rows // _LIKELY
        return self.arrays + rows + AHEAD * self.footprint.sums

    def allot(self, workers: Workers, *, surely: bool) -> Allowance:
        """Lower the number of threads until each has room, or raise if not even one is sure to.

        Unless `surely`, a lowest piece may yet find no room for its rows.
        """
        what, remedy = "finding a piece's patterns", "use method='search'"
        require_memory(workers.reserved + self.shared + self.of_task(surely=True), what, remedy)
        workers.limit_threads((workers.room - self.shared) // self.of_task(surely=surely))
        tasks = workers.threads if workers.executor is None else 1
        each = (workers.room - self.shared) // tasks - AHEAD * self.footprint.sums
        rows = min(each - self.arrays, max(self.rows, _USEFUL_ROWS))
        return Allowance(rows, each - rows, self.footprint)
