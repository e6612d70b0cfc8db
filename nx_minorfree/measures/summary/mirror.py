"""Half the work where d(u, v) = d(v, u): each pair of nodes in different pieces is swept once.

A node's *home* is the piece that has it as a target, and a pair belongs to the later of its two
homes. So a piece needs only the sources whose homes are earlier, or itself. Its sweep is added up
both ways: by pattern for those sources, and by target for the piece's own nodes.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.measures.descent import Visit
from nx_minorfree.measures.summary.figures import FiguresDescent
from nx_minorfree.measures.summary.folding import REACHED, add_shifted, fold_both_ways, no_figures
from nx_minorfree.patterns.boundary import Patterns, Sources
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers


def can_mirror(shortcuts: Shortcuts) -> bool:
    """Whether the graph is symmetric and connected."""
    _, up, down = shortcuts
    components = np.count_nonzero(np.diff(up.first) == 0)  # one node of each has no shortcut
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
    shifts: Integers  # by source: the largest, count and sum of its earlier followers' shifts
    figures: Integers  # by source: filled in by the parts


class MirrorDescent(FiguresDescent[_Handed]):
    """The same figures as `OneWayDescent`, for shortcuts that `can_mirror`."""

    def tasks(self) -> list[tuple[int, int]]:
        """The costliest first: a task's work is about its size times the sources before it."""
        stop = self.levels.shortcuts.tree.stop
        return sorted(super().tasks(), key=lambda task: -task[1] * int(stop[task[0]]))

    def start(self) -> tuple[_Handed, list[Array]]:
        sources = self.levels.sources
        n = len(sources.rank)
        everyone = _Nodes(sources.rank, sources.rank, np.zeros(n, np.int64))
        return _Handed(sources, everyone, no_figures(0), no_figures(0)), [no_figures(n)]

    def visit(self, at: Visit[_Handed], outer: _Handed) -> int:
        division, same = self.levels.division, self.levels.sources.rank  # `same[i]` is i
        piece, [by_rank] = at.piece, at.sums
        add = partial(add_shifted, self.half_bits)
        needed = outer.sources.rank[: np.searchsorted(outer.sources.rank, np.int32(piece.stop))]
        sources = outer.sources._replace(rank=needed)
        patterns = self.levels.finder().find(sources, piece, whole=at.is_lowest)
        patterns = patterns if at.is_lowest else patterns.without_rows()
        count, shift = len(patterns.offset), patterns.shift[: len(outer.shifts)]
        # Of the outer piece's targets, some are earlier than this part, and some are its own.
        home, (low, high) = division.home[outer.own.rank], division.span(at.cell)
        earlier = outer.own.follow(home < low, patterns)
        own = outer.own.follow((low <= home) & (home < high), patterns)

        # The targets need to know each pattern's earlier followers: the old ones, and these.
        shifts, one_node = no_figures(count), no_figures(1)
        one_node[0, REACHED] = 1
        add(outer.shifts, same, shift, into=shifts, at=patterns.pattern)
        add(one_node, np.zeros_like(earlier.source), earlier.shift, into=shifts, at=earlier.source)
        if at.is_lowest:
            sweep = PieceSweep(self.levels.shortcuts, piece, patterns)
            figures, by_target = fold_both_ways(sweep, shifts)
            add(by_target, same, np.zeros(len(by_target), int), into=by_rank, at=piece.targets)
            add(figures, own.source, own.shift, into=by_rank, at=own.rank)
        else:
            figures = no_figures(count)
            at.hold(patterns.representatives, patterns[:2], home, earlier, own, shifts, figures)
            at.below(_Handed(patterns.representatives, own, shifts, figures))
        # The patterns' figures go to the earlier nodes, and up to the outer piece's sources.
        add(figures, earlier.source, earlier.shift, into=by_rank, at=earlier.rank)
        add(figures, patterns.pattern, shift, into=outer.figures, at=same)
        return count - (piece.stop - piece.start)
