"""Building each piece's entries, and the offset and the entry of every source."""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division, Piece
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.piecewise import Arrays, counts, narrow
from nx_minorfree.oracles.distance.units import IndexLengths
from nx_minorfree.patterns.boundary import (
    NO_PATTERN,
    PatternFinder,
    Patterns,
    all_sources,
    pattern_bytes,
)
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Lengths, infinity, offsets
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory


class Entered(NamedTuple):
    """One piece as its sources see it."""

    piece: Piece
    outside: Lengths  # a row of distances to the boundary for each shared entry; its least is 0
    inside: Lengths  # a row of distances to the targets for each interior source
    patterns: Patterns
    sweep: PieceSweep


class Tables(NamedTuple):
    """What answers for one piece's entries."""

    arrays: Arrays  # which are stored
    tally: dict[str, int]  # the piece's share of the report's counts


class EntryBuilder:
    """Builds the entries of each piece. A subclass adds what answers for them, in `_tables`."""

    method: str
    default_r: PieceSize
    remedy = "use method='labels'"

    def __init__(
        self, indexed: IndexLengths, r: int | None = None, progress: Progress | None = None
    ) -> None:
        assert indexed.encoding is not None
        metric = indexed.metric
        self._r = r = r or self._choose_r(metric, progress)
        self.what = f"method {self.method!r} on {metric.n:,} nodes with r={r:,}"
        self._tree = tree = separator_tree(metric.topology, r, progress=progress)
        self._division = division = Division(tree, r)
        self.sizes = (1 + division.boundary_sizes) * tree.size[division.cells]
        self._dtype = indexed.length.dtype
        self.least_bytes = metric.n * len(division) * (2 + self._dtype.itemsize)
        self._indexed = indexed
        self._tallies: dict[int, dict[str, int]] = {}  # by piece, so threads share no item
        # Targets are in the order of their ranks, as adopted nodes precede the interior.
        order = np.argsort(division.home, kind="stable")
        column = np.empty(metric.n, np.int32)
        column[order] = np.arange(metric.n)
        column -= offsets(np.bincount(division.home))[division.home].astype(np.int32)
        self.directory = {"piece": division.home[tree.rank], "column": column[tree.rank]}

    def _choose_r(self, metric: Metric, progress: Progress | None) -> int:
        return self.default_r(metric.n)

    def _tables(self, entered: Entered) -> Tables:
        raise NotImplementedError

    def figures(self) -> dict[str, int]:
        """The counts for the report, once all pieces are built."""
        totals = {name: sum(self._by_piece(name)) for name in self._tallies[0]}
        return {"r": self._r, "pieces": len(self.sizes), **totals}

    def _by_piece(self, name: str) -> list[int]:
        return [tally[name] for tally in self._tallies.values()]

    def _require(self, nbytes: float) -> None:
        require_memory(nbytes, f"one piece of {self.what}", self.remedy)

    def piece(self, number: int) -> Arrays:
        piece = self._division.piece(int(self._division.cells[number]))
        metric, encoding = self._indexed[:2]
        assert encoding is not None
        shortcuts = shortcuts_of(encoding, self._tree)
        size, boundary, dtype = piece.stop - piece.start, len(piece.boundary), encoding.length.dtype
        scratch = pattern_bytes(metric.n, len(shortcuts.up.head), boundary, dtype)
        self._require(scratch + 3 * size * len(piece.targets) * self._dtype.itemsize)
        sources = encoding.memo.get(("sources", id(shortcuts)), lambda: all_sources(shortcuts))
        patterns = PatternFinder(shortcuts).find(sources, piece)

        low = int(patterns.pattern[piece.start])  # the interior's patterns follow each other
        shared = np.r_[:low, low + size : len(patterns.offset)]
        outside = patterns.rows.reshape(-1, patterns.stride)[shared, :boundary]
        sweep = PieceSweep(shortcuts, piece, patterns)
        inside = self._widen(sweep.table(low, low + size).T)
        tables = self._tables(Entered(piece, self._widen(outside), inside, patterns, sweep))
        self._tallies[number] = {"entries": len(shared), **tables.tally}

        # Both look-up tables end in an item for NO_PATTERN, which is -1.
        entry = np.zeros(len(patterns.offset) + 1, np.int64)
        entry[shared] = np.arange(len(shared))
        entry[low : low + size] = len(shared) + np.arange(size)
        base = np.append(patterns.offset, 0)
        base[low : low + size] = 0
        offset = (base[patterns.pattern] + patterns.shift).astype(self._dtype)
        offset[patterns.pattern == NO_PATTERN] = infinity(self._dtype)
        return {
            **counts(targets=len(piece.targets), entries=len(patterns.offset)),
            "entry": narrow(entry)[patterns.pattern][self._tree.rank],
            "offset": offset[self._tree.rank],
            **tables.arrays,
        }

    def _widen(self, lengths: Lengths) -> Lengths:
        """Encoded lengths in the oracle's own type, and with its infinity."""
        wide = lengths.astype(self._dtype, order="C")
        wide[lengths >= infinity(lengths.dtype)] = infinity(self._dtype)
        return wide
