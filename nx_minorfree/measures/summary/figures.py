"""Each source's farthest target, sum and count, piece by piece (§7.3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.summary.folding import FARTHEST, fold, move, no_figures
from nx_minorfree.patterns.boundary import PatternFinder, Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Integers
from nx_minorfree.runtime.parallel.progress import Progress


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
        tally = Tally(no_figures(len(sources.rank)), {})
        self._add(cell, sources, self.levels.finder(), tally, progress)
        return tally

    def _add(
        self, cell: int, sources: Sources, finder: PatternFinder, tally: Tally, progress: Progress
    ) -> None:
        piece, parts = self.levels.division.piece(cell), self.levels.parts(cell)
        patterns = finder.find(sources, piece, whole=not parts)
        count, size = len(patterns.offset), piece.stop - piece.start
        if parts:
            patterns, figures = patterns.without_rows(), no_figures(count)
            inner = tally._replace(figures=figures)
            for part in parts:
                self._add(part, patterns.representatives, finder, inner, progress)
        else:
            figures = fold(PieceSweep(self.levels.shortcuts, piece, patterns))
            tally.patterns[cell] = count - size
            progress.advance(size)
        each = self.levels.sources.rank
        move(figures, patterns.pattern, patterns.shift, self.half_bits, tally.figures, each)

    @staticmethod
    def combine(first: Tally, second: Tally) -> Tally:
        figures = first.figures + second.figures
        np.maximum(
            first.figures[:, FARTHEST], second.figures[:, FARTHEST], out=figures[:, FARTHEST]
        )
        return Tally(figures, first.patterns | second.patterns)
