"""The first step of a query: from a pair of nodes to an entry and a column."""

from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.oracles.core.record import INTEGER_LENGTHS, Record
from nx_minorfree.runtime.arrays import Indices, Integers, Lengths, infinity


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
