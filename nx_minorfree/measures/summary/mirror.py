"""Half the work where d(u, v) = d(v, u): two nodes meet only at the later one's piece.

A piece then needs just the sources of earlier pieces, and its sweep is folded both ways: by
pattern for those sources, and by target for the piece's own nodes.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.measures.descent import Visit
from nx_minorfree.measures.summary.figures import FiguresDescent
from nx_minorfree.measures.summary.folding import REACHED, fold_both_ways, move, no_figures
from nx_minorfree.patterns.boundary import Patterns, Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers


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


class _Handed(NamedTuple):
    """What a piece hands to its parts."""

    sources: Sources
    own: _Nodes  # the piece's targets
    shifts: Integers  # by source: the figures of the shifts of its followers in earlier pieces
    figures: Integers  # by source: filled in by the parts


class MirrorDescent(FiguresDescent[_Handed]):
    """The same figures as `OneWayDescent`, for shortcuts that `can_mirror`."""

    def tasks(self) -> list[tuple[int, int]]:
        stop = self.levels.shortcuts.tree.stop
        return sorted(super().tasks(), key=lambda task: -task[1] * int(stop[task[0]]))

    def start(self) -> tuple[_Handed, list[Array]]:
        sources = self.levels.sources
        n = len(sources.rank)
        everyone = _Nodes(sources.rank, sources.rank, np.zeros(n, np.int64))
        return _Handed(sources, everyone, no_figures(0), no_figures(0)), [no_figures(n)]

    def visit(self, at: Visit[_Handed], outer: _Handed) -> int:
        division, half, each = self.levels.division, self.half_bits, self.levels.sources.rank
        piece, [by_rank] = at.piece, at.sums
        needed = outer.sources.rank[: np.searchsorted(outer.sources.rank, np.int32(piece.stop))]
        sources = outer.sources._replace(rank=needed)
        patterns = self.levels.finder().find(sources, piece, whole=not at.below)
        count, shift = len(patterns.offset), patterns.shift[: len(outer.shifts)]
        home, (low, high) = division.home[outer.own.rank], division.span(at.cell)
        earlier = outer.own.follow(home < low, patterns)
        own = outer.own.follow((low <= home) & (home < high), patterns)

        shifts, one_node = no_figures(count), no_figures(1)
        one_node[0, REACHED] = 1
        move(outer.shifts, each, shift, half, shifts, patterns.pattern)
        move(one_node, np.zeros_like(earlier.source), earlier.shift, half, shifts, earlier.source)
        if at.below:
            patterns, figures = patterns.without_rows(), no_figures(count)
            at.below(_Handed(patterns.representatives, own, shifts, figures))
        else:
            sweep = PieceSweep(self.levels.shortcuts, piece, patterns)
            figures, by_target = fold_both_ways(sweep, shifts)
            move(by_target, each, np.zeros(len(by_target), int), half, by_rank, piece.targets)
            move(figures, own.source, own.shift, half, by_rank, own.rank)
        move(figures, earlier.source, earlier.shift, half, by_rank, earlier.rank)
        move(figures, patterns.pattern, shift, half, outer.figures, each)
        return count - (piece.stop - piece.start)
