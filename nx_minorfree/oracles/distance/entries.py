"""What the paper's three distance oracles share: from a source and a piece to an *entry*.

Sources whose distances to a piece's boundary differ by a constant share one entry there, and each
keeps only that constant, its offset. A source in the piece's interior has an entry of its own,
with a row of exact distances. Such entries come last.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division, Piece
from nx_minorfree.division.shortcuts import shortcuts_of
from nx_minorfree.graph.encoding import infinity
from nx_minorfree.oracles.core.piecewise import Arrays, counts, narrow
from nx_minorfree.oracles.core.record import INTEGER_LENGTHS, Record
from nx_minorfree.oracles.distance.metric import Metric
from nx_minorfree.patterns.boundary import (
    NO_PATTERN,
    PatternFinder,
    Patterns,
    all_sources,
    pattern_bytes,
)
from nx_minorfree.patterns.interior import PieceSweep
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, offsets
from nx_minorfree.runtime.memory import require_memory
from nx_minorfree.runtime.progress import Progress


class Entered(NamedTuple):
    """One piece as its sources see it."""

    piece: Piece
    outside: Lengths  # a row of distances to the boundary for each shared entry; its least is 0
    inside: Lengths  # a row of distances to the targets for each interior source
    patterns: Patterns
    sweep: PieceSweep


class EntryBuilder:
    """Builds the entries of each piece. A subclass adds what answers for them, in `_tables`."""

    method: str
    remedy = "use method='labels'"

    def __init__(self, metric: Metric, r: int, progress: Progress | None = None) -> None:
        assert metric.encoding is not None
        snapshot = metric.snapshot
        self.what = f"method {self.method!r} on {snapshot.n:,} nodes with r={r:,}"
        self._tree = tree = separator_tree(snapshot, r, progress=progress)
        self._division = division = Division(tree, r)
        self.sizes = (1 + division.boundary_sizes) * tree.size[division.cells]
        self._dtype = metric.length.dtype
        self.least_bytes = snapshot.n * len(division) * (2 + self._dtype.itemsize)
        self._metric, self._progress = metric, progress
        # Targets are in the order of their ranks, as adopted nodes precede the interior.
        order = np.argsort(division.home, kind="stable")
        column = np.empty(snapshot.n, np.int32)
        column[order] = np.arange(snapshot.n)
        column -= offsets(np.bincount(division.home))[division.home].astype(np.int32)
        self.directory = {"piece": division.home[tree.rank], "column": column[tree.rank]}

    def _tables(self, entered: Entered) -> Arrays:
        raise NotImplementedError

    def figures(self, arrays: Arrays) -> dict[str, int]:
        """The counts for the report. Takes out the arrays that only serve them."""
        totals = {"pieces": len(self.sizes)}
        for name in [name for name in arrays if name.startswith("pieces.total ")]:
            totals[name.removeprefix("pieces.total ")] = int(arrays.pop(name).sum())
        return totals

    def _require(self, nbytes: float) -> None:
        require_memory(nbytes, f"one piece of {self.what}", self.remedy)

    def piece(self, number: int) -> Arrays:
        piece = self._division.piece(int(self._division.cells[number]))
        snapshot, encoding = self._metric[:2]
        assert encoding is not None
        shortcuts = shortcuts_of(snapshot, self._tree, encoding)
        size, boundary, dtype = piece.stop - piece.start, len(piece.boundary), encoding.length.dtype
        scratch = pattern_bytes(snapshot.n, len(shortcuts.up.head), boundary, dtype)
        self._require(scratch + 3 * size * len(piece.targets) * self._dtype.itemsize)
        sources = snapshot.memo.get(("sources", id(shortcuts)), lambda: all_sources(shortcuts))
        patterns = PatternFinder(shortcuts).find(sources, piece)

        low = int(patterns.pattern[piece.start])  # the interior's patterns follow each other
        shared = np.r_[:low, low + size : len(patterns.offset)]
        outside = patterns.rows.reshape(-1, patterns.stride)[shared, :boundary]
        sweep = PieceSweep(shortcuts, piece, patterns)
        inside = self._widen(sweep.table(low, low + size).T)
        tables = self._tables(Entered(piece, self._widen(outside), inside, patterns, sweep))

        # Both look-up tables end in an item for NO_PATTERN, which is -1.
        entry = np.zeros(len(patterns.offset) + 1, np.int64)
        entry[shared], entry[low : low + size] = (
            np.arange(len(shared)),
            len(shared) + np.arange(size),
        )
        base = np.append(patterns.offset, 0)
        base[low : low + size] = 0
        offset = (base[patterns.pattern] + patterns.shift).astype(self._dtype)
        offset[patterns.pattern == NO_PATTERN] = infinity(self._dtype)
        return {
            **counts(targets=len(piece.targets), entries=len(patterns.offset)),
            "entry": narrow(entry)[patterns.pattern][self._tree.rank],
            "offset": offset[self._tree.rank],
            **tables,
        }

    def _widen(self, lengths: Lengths) -> Lengths:
        """Encoded lengths in the oracle's own type, and with its infinity."""
        wide = lengths.astype(self._dtype, order="C")
        wide[lengths >= infinity(lengths.dtype)] = infinity(self._dtype)
        return wide


def totals(**numbers: int) -> Arrays:
    """A piece's share of counts that the report sums."""
    return counts(**{f"total {name}": number for name, number in numbers.items()})


class Directory(NamedTuple):
    """The checked arrays that lead from a pair of nodes to an entry and a column."""

    piece: Indices  # by target
    column: Indices  # by target
    entry: Indices  # by piece, then source
    offset: Lengths  # likewise; infinity if the source does not reach the piece
    targets: Integers  # by piece
    entries: Integers  # by piece


def read_directory(record: Record, n: int) -> Directory:
    """What `EntryBuilder` stored."""
    targets = record.indices("pieces.targets", "int64", None, n + 1)
    entries = record.indices("pieces.entries", "int64", len(targets), n + 1)
    piece = record.indices("piece", "int32", n, len(targets))
    return Directory(
        piece,
        record.indices("column", "int32", n, targets[piece]),
        record.runs("entry", ("uint16", "int32"), np.arange(len(targets) + 1) * n, entries),
        record.array("offset", INTEGER_LENGTHS, len(targets) * n),
        targets,
        entries,
    )


class EntryIndex:
    """Queries by node number, on tables that a subclass reads and a kernel of its own."""

    def __init__(self, record: Record, n: int) -> None:
        self._directory = read_directory(record, n)
        self.far = infinity(self._directory.offset.dtype)
        self.derived_bytes = 0

    def _answer(self, sources: Indices, targets: Indices, found: Integers, effort: Indices) -> None:
        raise NotImplementedError

    def counted(self, sources: Indices, targets: Indices) -> tuple[Integers, Indices]:
        """The answers, and how many probes or rounds each took."""
        found, effort = np.full(len(sources), self.far), np.zeros(len(sources), np.int32)
        self._answer(sources, targets, found, effort)
        return found, effort

    def many(self, sources: Indices, targets: Indices) -> Integers:
        return self.counted(sources, targets)[0]

    def one(self, source: int, target: int) -> Any:
        return self.many(np.array([source], np.int32), np.array([target], np.int32)).item()
