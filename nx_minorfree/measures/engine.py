"""Each source's farthest target, sum and count, piece by piece (§7.3).

Sources are merged towards a large piece, the survivors are merged again towards its parts, and so
on down to pieces of r nodes. Those are swept, and the figures go back up the same way.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, Sources, all_sources
from nx_minorfree.patterns.interior import FARTHEST, HIGH, LOW, REACHED, PieceSweep
from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.runtime.jit import kernel, uint32
from nx_minorfree.runtime.pool import checkpoint, spans
from nx_minorfree.runtime.progress import Progress

_ROWS_PER_CALL = 2**22  # about a tenth of a second


class Tally(NamedTuple):
    """What some pieces contribute."""

    figures: Integers  # (n, 4) by rank
    patterns: dict[int, int]  # by cell: how many patterns the sources outside it showed


@dataclass(frozen=True)
class Engine:
    """All that a piece's task needs. It pickles, so it can be sent to other machines."""

    shortcuts: Shortcuts
    division: Division
    sizes: tuple[float, ...]  # of the pieces at each level of merging, falling to the division's
    merge: bool

    @cached_property
    def _sources(self) -> Sources:
        return all_sources(self.shortcuts)

    @property
    def half_bits(self) -> int:
        """The place value of the HIGH column of figures, as a power of two."""
        return 4 * self.shortcuts.up.length.itemsize

    def tasks(self) -> list[int]:
        """The cells of the first level, largest first."""
        tree = self.shortcuts.tree
        return sorted(
            tree.cut(self.sizes[0])[0], key=lambda cell: tree.start[cell] - tree.stop[cell]
        )

    def finder(self) -> PatternFinder:
        """Scratch space for one thread."""
        return PatternFinder(self.shortcuts, merge=self.merge)

    def empty_tally(self) -> Tally:
        return Tally(np.zeros((len(self.shortcuts.tree.order), 4), np.int64), {})

    def add_task(self, cell: int, finder: PatternFinder, tally: Tally, progress: Progress) -> None:
        """Add one of the `tasks` to a tally."""
        self._add(cell, 0, self._sources, finder, tally, progress)

    def _add(
        self,
        cell: int,
        level: int,
        sources: Sources,
        finder: PatternFinder,
        tally: Tally,
        progress: Progress,
    ) -> None:
        piece = self.division.piece(cell)
        tree, size = self.shortcuts.tree, piece.stop - piece.start
        while level < len(self.sizes) and size <= self.sizes[level]:
            level += 1
        divided = level < len(self.sizes) and bool(tree.second[cell] >= 0)
        patterns = finder.find(sources, piece, whole=not divided)
        count = len(patterns.offset)
        figures = np.zeros((count, 4), np.int64)
        if divided:
            inner = tally._replace(figures=figures)
            patterns = patterns._replace(rows=patterns.rows[:0].copy())  # the finder reuses them
            for part in tree.cut(self.sizes[level], cell)[0]:
                checkpoint()
                self._add(part, level, patterns.representatives, finder, inner, progress)
        else:
            sweep = PieceSweep(self.shortcuts, piece, patterns)
            for low, high in spans(count, sweep.lanes * (1 + _ROWS_PER_CALL // (size + 1))):
                checkpoint()
                sweep.figures(low, high, figures)
            tally.patterns[cell] = count - size
            progress.advance(size)
        _spread(figures, patterns.pattern, patterns.shift, self.half_bits, tally.figures)


def add_tally(total: Tally, part: Tally) -> Tally:
    """Add a tally for other pieces to `total`, and return that."""
    np.maximum(
        total.figures[:, FARTHEST], part.figures[:, FARTHEST], out=total.figures[:, FARTHEST]
    )
    total.figures[:, REACHED:] += part.figures[:, REACHED:]
    total.patterns.update(part.patterns)
    return total


@kernel
def _spread(
    by_pattern: Integers, pattern: Indices, shift: Integers, half: int, by_source: Integers
) -> None:
    """Give each source its pattern's figures, moved by its shift."""
    for source in range(len(pattern)):
        if pattern[source] == NO_PATTERN:
            continue
        mine = uint32(pattern[source])
        reached = by_pattern[mine, REACHED]
        farthest = (by_pattern[mine, FARTHEST] + shift[source]) * (reached > 0)
        by_source[source, FARTHEST] = max(by_source[source, FARTHEST], farthest)
        by_source[source, REACHED] += reached
        by_source[source, LOW] += by_pattern[mine, LOW] + reached * (
            shift[source] & (1 << half) - 1
        )
        by_source[source, HIGH] += by_pattern[mine, HIGH] + reached * (shift[source] >> half)
