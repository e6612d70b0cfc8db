"""The nest of pieces down which sources are merged.

Sources are merged towards a large piece, the survivors are merged again towards its parts, and so
on down to pieces of r nodes. So no small piece ever looks at all n sources.
"""

import threading
from dataclasses import dataclass
from functools import cached_property

from nx_minorfree.division.pieces import Division
from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.measures.footprint import Allowance
from nx_minorfree.patterns.boundary import PatternFinder, Sources, all_sources


@dataclass(frozen=True)
class Levels:
    """All that a piece's task needs. It pickles, so it can be sent to other machines."""

    shortcuts: Shortcuts
    division: Division  # the lowest level
    sizes: tuple[float, ...]  # the most nodes of a piece at each level, falling to r
    merge: bool
    allowance: Allowance

    @cached_property
    def sources(self) -> Sources:
        return all_sources(self.shortcuts)

    def finder(self) -> PatternFinder:
        """Scratch space for one task. A thread's next task gets the same, as new pages are slow."""
        if getattr(self._threads, "finder", None) is None:
            self._threads.finder = PatternFinder(
                self.shortcuts, merge=self.merge, room=self.allowance.rows, forgetful=True
            )
        return self._threads.finder

    @cached_property
    def _threads(self) -> threading.local:
        return threading.local()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Levels, (self.shortcuts, self.division, self.sizes, self.merge, self.allowance)

    def tasks(self) -> list[tuple[int, int]]:
        """The cells of the first level and their sizes, largest first."""
        tree = self.shortcuts.tree
        cells = tree.cut(self.sizes[0])[0]
        return sorted(zip(cells, tree.size[cells].tolist(), strict=True), key=lambda task: -task[1])

    def parts(self, cell: int) -> list[int]:
        """The cells of the next level below a cell; none if it is a piece of the division."""
        tree = self.shortcuts.tree
        smaller = [size for size in self.sizes if size < tree.stop[cell] - tree.start[cell]]
        return tree.cut(smaller[0], cell)[0] if smaller and tree.second[cell] >= 0 else []
