"""Half the work where d(u, v) = d(v, u): two nodes meet only at the later one's piece.

A piece then needs just the sources of earlier pieces, and its sweep is folded both ways: by
pattern for those sources, and by target for the piece's own nodes.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.measures.summary.figures import FiguresJob, Tally
from nx_minorfree.measures.summary.folding import REACHED, fold_both_ways, move, no_figures
from nx_minorfree.patterns.boundary import PatternFinder, Patterns, Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Flags, Indices, Integers
from nx_minorfree.runtime.parallel.progress import Progress


def can_mirror(shortcuts: Shortcuts) -> bool:
    """Whether the graph is symmetric and connected."""
    _, up, down = shortcuts
    components = np.count_nonzero(np.diff(up.first) == 0)  # only a first node cannot climb
    return up is down and components == 1


class _Nodes(NamedTuple):
    """Some nodes, each with the source that stands for it and its shift from that."""

    rank: Indices
    source: Indices
    shift: Integers

    def follow(self, chosen: Flags, patterns: Patterns) -> "_Nodes":
        source = self.source[chosen]
        shift = self.shift[chosen] + patterns.shift[source]
        return _Nodes(self.rank[chosen], patterns.pattern[source], shift)


class _Context(NamedTuple):
    """What a piece hands to its parts."""

    sources: Sources
    own: _Nodes  # the piece's targets
    crowd: Integers  # by source: the figures of the shifts of the nodes of earlier pieces
    figures: Integers  # by source: filled in by the parts


class MirrorJob(FiguresJob):
    """The same figures as `FiguresJob`, for shortcuts that `can_mirror`."""

    def tasks(self) -> list[tuple[int, int]]:
        stop = self.levels.shortcuts.tree.stop
        return sorted(super().tasks(), key=lambda task: -task[1] * int(stop[task[0]]))

    def run(self, cell: int, progress: Progress) -> Tally:
        sources = self.levels.sources
        n = len(sources.rank)
        everyone = _Nodes(sources.rank, sources.rank, np.zeros(n, np.int64))
        tally, outer = Tally(no_figures(n), {}), _Context(sources, everyone, *[no_figures(0)] * 2)
        self._meet(cell, outer, self.levels.finder(), tally, progress)
        return tally

    def _meet(
        self, cell: int, outer: _Context, finder: PatternFinder, tally: Tally, progress: Progress
    ) -> None:
        division, half, each = self.levels.division, self.half_bits, self.levels.sources.rank
        piece, parts = division.piece(cell), self.levels.parts(cell)
        needed = outer.sources.rank[: np.searchsorted(outer.sources.rank, np.int32(piece.stop))]
        patterns = finder.find(outer.sources._replace(rank=needed), piece, whole=not parts)
        count, shift = len(patterns.offset), patterns.shift[: len(outer.crowd)]
        home = division.home[outer.own.rank]
        low, high = division.span(cell)
        earlier = outer.own.follow(home < low, patterns)
        own = outer.own.follow((low <= home) & (home < high), patterns)

        crowd, one_node = no_figures(count), no_figures(1)
        one_node[0, REACHED] = 1
        move(outer.crowd, each, shift, half, crowd, patterns.pattern)
        move(one_node, np.zeros_like(earlier.source), earlier.shift, half, crowd, earlier.source)
        if parts:
            patterns, figures = patterns.without_rows(), no_figures(count)
            inner = _Context(patterns.representatives, own, crowd, figures)
            for part in parts:
                self._meet(part, inner, finder, tally, progress)
        else:
            sweep = PieceSweep(self.levels.shortcuts, piece, patterns)
            size = piece.stop - piece.start
            figures, by_target = fold_both_ways(sweep, crowd)
            move(by_target, each, np.zeros(len(by_target), int), half, tally.figures, piece.targets)
            move(figures, own.source, own.shift, half, tally.figures, own.rank)
            tally.patterns[cell] = count - size
            progress.advance(size)
        move(figures, earlier.source, earlier.shift, half, tally.figures, earlier.rank)
        move(figures, patterns.pattern, shift, half, outer.figures, each)
