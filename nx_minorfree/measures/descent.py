"""The engine's job: one task for each top piece, which goes down the levels to the lowest pieces.

A measure's subclass says what happens at one piece. On the way down it merges the sources that it
was handed, at a lowest piece it sweeps them, and on the way up it hands results back to them.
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
    _enter: Callable[[Allowance, State], None] | None

    @property
    def is_lowest(self) -> bool:
        return self._enter is None

    def hold(self, handed: Linked, *arrays: Any) -> None:
        """Say what stays in memory while the parts merge `handed`. Call it before adding to sums.

        If that leaves them too little, it raises NoRoomError, and this piece's level is skipped.
        """
        if (left := self.allowance.after([handed, arrays], handed)) is None:
            raise NoRoomError
        self.allowance = left

    def below(self, state: State) -> None:
        """Visit all parts of the piece."""
        assert self._enter is not None
        self._enter(self.allowance, state)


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
        """Do a piece's work. At a lowest piece, return the patterns swept for outside sources."""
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
            swept = None
            with contextlib.suppress(NoRoomError):
                swept = self.visit(Visit(cell, piece, found.sums, allowance, below), outer)
            if swept is None and below:
                below(allowance, outer)
            elif swept is None:
                raise MemoryLimitError("a piece has more patterns than were provided for")
            elif not below:
                found.patterns[cell] = swept
                progress.advance(piece.stop - piece.start)

    @staticmethod
    def combine(first: Contribution, second: Contribution) -> Contribution:
        with np.errstate(over="ignore", invalid="ignore"):
            sums = list(map(np.add, first.sums, second.sums))
        return Contribution(sums, first.patterns | second.patterns)
