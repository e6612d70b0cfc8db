"""Each source's farthest target, sum and count, piece by piece (§7.3).

A follower's figures are its pattern's, moved by its shift. So the figures of the lowest pieces go
back up the levels, and no piece ever meets a single follower.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.measures.descent import Contribution, Descent, State, Visit
from nx_minorfree.measures.summary.folding import FARTHEST, add_shifted, fold, no_figures
from nx_minorfree.patterns.boundary import Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Array, Integers


class FiguresDescent(Descent[State]):
    """A descent whose sums are one table of figures, by rank."""

    @property
    def half_bits(self) -> int:
        """The place value of the HIGH column of figures, as a power of two."""
        return 4 * self.levels.shortcuts.up.length.itemsize

    @staticmethod
    def combine(first: Contribution, second: Contribution) -> Contribution:
        both = Descent.combine(first, second)
        farthest = (each.sums[0][:, FARTHEST] for each in (first, second))
        both.sums[0][:, FARTHEST] = np.maximum(*farthest)
        return both


class _Wanted(NamedTuple):
    """Some sources, and a table to which the parts of a piece add their figures."""

    sources: Sources
    figures: Integers


class OneWayDescent(FiguresDescent[_Wanted]):
    """For any graph: every piece meets all sources."""

    def start(self) -> tuple[_Wanted, list[Array]]:
        figures = no_figures(len(self.levels.sources.rank))
        return _Wanted(self.levels.sources, figures), [figures]

    def visit(self, at: Visit[_Wanted], outer: _Wanted) -> int:
        patterns = self.levels.finder().find(outer.sources, at.piece, whole=at.is_lowest)
        if at.is_lowest:
            figures = fold(PieceSweep(self.levels.shortcuts, at.piece, patterns))
        else:
            patterns, figures = patterns.without_rows(), no_figures(len(patterns.offset))
            at.hold(patterns.representatives, patterns.pattern, patterns.shift, figures)
            at.below(_Wanted(patterns.representatives, figures))
        same = self.levels.sources.rank  # `same[i]` is i
        add_shifted(self.half_bits, figures, patterns.pattern, patterns.shift, outer.figures, same)
        return len(patterns.offset) - (at.piece.stop - at.piece.start)
