"""The engine's job: one task for each top piece, which goes down the levels to the lowest pieces.

A measure's subclass says what happens at one piece. On the way down it merges the sources that it
was handed, at a lowest piece it sweeps them, and on the way up it hands results back to them.
Sources are merged if they have the same pattern; docs/architecture.md has a worked example.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.measures.footprint import Allowance, Linked
from nx_minorfree.measures.levels import Levels
from nx_minorfree.patterns.boundary import NoRoomError
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import MemoryLimitError

State = TypeVar("State")
_Choice = Callable[[list[int]], list[int]]


class Contribution(NamedTuple):
    """What the targets of some pieces contribute."""

    sums: list[Array]
    patterns: dict[int, int]  # by a lowest piece's cell: how many were swept for outside sources


@dataclass
class Visit(Generic[State]):
    """One piece on the way down."""

    cell: int
    piece: Piece
    sums: list[Array]  # the task's own, to add to
    allowance: Allowance
    _visit_parts: Callable[[Allowance, State], None] | None

    @property
    def is_lowest(self) -> bool:
        return self._visit_parts is None

    def hold(self, handed: Linked, *arrays: Any) -> None:
        """Take the sources for the parts, and other arrays that stay alive, off the allowance.

        If that leaves the parts too little, it raises NoRoomError. This piece's level is then
        skipped, and the parts redo its work, so call this before adding anything to the sums.
        """
        if (left := self.allowance.after([handed, arrays], handed)) is None:
            raise NoRoomError
        self.allowance = left

    def below(self, state: State) -> None:
        """Visit all parts of the piece."""
        assert self._visit_parts is not None
        self._visit_parts(self.allowance, state)


@dataclass(frozen=True)
class Descent(Generic[State]):
    """`State` is what a piece hands to its parts. A descent pickles, to run on other machines."""

    levels: Levels
    title = "sweeping pieces"
    # For each array that `finish` returns, the axis that is by rank, or None.
    rank_axes: ClassVar[tuple[int | None, ...]] = (0,)

    def start(self) -> tuple[State, list[Array]]:
        """For a new task: the state that stands for all sources, and sums of nothing."""
        raise NotImplementedError

    def visit(self, at: Visit[State], outer: State) -> int:
        """Do a piece's work, and return how many patterns its outside sources have.

        The number is only for the report, and above the lowest level it is ignored.
        """
        raise NotImplementedError

    def finish(self, sums: list[Array]) -> list[Array]:
        """Whatever remains to be done by rank, once all tasks have been added up."""
        return sums

    def tasks(self) -> list[tuple[int, int]]:
        return self.levels.tasks()

    def run(self, cell: int, progress: Progress, choose: _Choice = list) -> Contribution:
        """Run one task. A forecast passes `choose`, to visit only some of each piece's parts."""
        everyone, sums = self.start()
        found = Contribution(sums, {})
        self._enter([cell], found, progress, choose, self.levels.allowance, everyone)
        return found

    def _enter(
        self,
        cells: list[int],
        found: Contribution,
        progress: Progress,
        choose: _Choice,
        allowance: Allowance,
        outer: State,
    ) -> None:
        for cell in choose(cells):
            checkpoint()
            piece, parts = self.levels.division.piece(cell), self.levels.parts(cell)
            below = partial(self._enter, parts, found, progress, choose) if parts else None
            swept, has_room = 0, False
            with contextlib.suppress(NoRoomError):  # whose traceback must not keep the arrays
                swept = self.visit(Visit(cell, piece, found.sums, allowance, below), outer)
                has_room = True
            if not has_room and below:
                below(allowance, outer)
            elif not has_room:
                raise MemoryLimitError("a piece has more patterns than were provided for")
            elif not below:
                found.patterns[cell] = swept
                progress.advance(piece.stop - piece.start)

    @staticmethod
    def combine(first: Contribution, second: Contribution) -> Contribution:
        with np.errstate(over="ignore", invalid="ignore"):
            sums = list(map(np.add, first.sums, second.sums))
        return Contribution(sums, first.patterns | second.patterns)
