"""Each source's farthest target, sum and count, piece by piece (§7.3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_minorfree.measures.levels import Levels
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, Sources
from nx_minorfree.patterns.interior import FARTHEST, HIGH, LOW, REACHED, PieceSweep
from nx_minorfree.runtime.arrays import Indices, Integers
from nx_minorfree.runtime.jit import kernel, uint32
from nx_minorfree.runtime.pool import checkpoint, spans
from nx_minorfree.runtime.progress import Progress

_ROWS_PER_CALL = 2**22  # a few tenths of a second


class Tally(NamedTuple):
    """What some pieces contribute."""

    figures: Integers  # (n, 4) by rank
    patterns: dict[int, int]  # by cell: how many patterns the sources outside it showed


@dataclass(frozen=True)
class FiguresJob:
    """Sweeps the lowest pieces, and hands their figures back up through the levels."""

    levels: Levels
    title = "sweeping pieces"

    @property
    def half_bits(self) -> int:
        """The place value of the HIGH column of figures, as a power of two."""
        return 4 * self.levels.shortcuts.up.length.itemsize

    def tasks(self) -> list[tuple[int, int]]:
        return self.levels.tasks()

    def run(self, cell: int, progress: Progress) -> Tally:
        sources = self.levels.sources
        tally = Tally(np.zeros((len(sources.rank), 4), np.int64), {})
        self._add(cell, sources, self.levels.finder(), tally, progress)
        return tally

    def _add(
        self, cell: int, sources: Sources, finder: PatternFinder, tally: Tally, progress: Progress
    ) -> None:
        piece, parts = self.levels.division.piece(cell), self.levels.parts(cell)
        patterns = finder.find(sources, piece, whole=not parts)
        count, size = len(patterns.offset), piece.stop - piece.start
        figures = np.zeros((count, 4), np.int64)
        if parts:
            patterns = patterns.without_rows()
            inner = tally._replace(figures=figures)
            for part in parts:
                self._add(part, patterns.representatives, finder, inner, progress)
        else:
            sweep = PieceSweep(self.levels.shortcuts, piece, patterns)
            for low, high in spans(count, sweep.lanes * (1 + _ROWS_PER_CALL // (size + 1))):
                checkpoint()
                sweep.figures(low, high, figures)
            tally.patterns[cell] = count - size
            progress.advance(size)
        _spread(figures, patterns.pattern, patterns.shift, self.half_bits, tally.figures)

    @staticmethod
    def combine(first: Tally, second: Tally) -> Tally:
        figures = first.figures + second.figures
        figures[:, FARTHEST] = np.maximum(first.figures[:, FARTHEST], second.figures[:, FARTHEST])
        return Tally(figures, first.patterns | second.patterns)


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
