"""Counting the patterns of a few pieces at several sizes."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from nx_minorfree.division.dissection import LEAF_SIZE, separator_tree
from nx_minorfree.division.pieces import Division, Piece
from nx_minorfree.division.shortcuts import Shortcuts, shortcuts_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.rounding import engine_encoding, too_wide
from nx_minorfree.patterns.boundary import PatternFinder, Patterns, all_sources, pattern_bytes
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.runtime.resources.memory import memory_limit, require_memory

Item = TypeVar("Item")

_PIECES = 4  # sampled at each size
_SIZES = tuple(64 * 4**step for step in range(5))


class PatternSample(NamedTuple):
    """What the pieces of at most `r` interior nodes are like."""

    r: int
    pieces: int
    boundary: float  # nodes a piece, the mean of all pieces
    patterns: float  # shown by the sources outside a piece, the mean of a few pieces


def evenly(items: Sequence[Item], count: int) -> list[Item]:
    """The middles of `count` equal parts of `items`, or all if there are no more."""
    count = min(count, len(items))
    return [items[(2 * part + 1) * len(items) // (2 * count)] for part in range(count)]


def shortcuts_for(metric: Metric, r: int = LEAF_SIZE) -> Shortcuts:
    """The shortcuts on a tree that can be cut into pieces of `r` nodes."""
    if (encoding := engine_encoding(metric)) is None:
        raise too_wide()
    return shortcuts_of(encoding, separator_tree(metric.topology, r))


def patterns_towards(shortcuts: Shortcuts, piece: Piece) -> Patterns:
    """The patterns of all sources, by rank."""
    need = _pattern_bytes(shortcuts, len(piece.boundary))
    require_memory(need, "finding a piece's patterns", "choose a smaller r")
    return PatternFinder(shortcuts).find(all_sources(shortcuts), piece, whole=False)


def _pattern_bytes(shortcuts: Shortcuts, boundary: int) -> int:
    tree, up, _ = shortcuts
    return pattern_bytes(len(tree.order), 3 * len(up.head), boundary, up.length.dtype)


def usual_sizes(metric: Metric) -> list[int]:
    """Piece sizes that cut the graph into several pieces, and fit the memory limit if any does."""
    sizes = [r for r in _SIZES if 4 * r <= metric.n]

    def need(r: int) -> int:
        shortcuts = shortcuts_for(metric)
        return _pattern_bytes(shortcuts, Division(shortcuts.tree, r).most_lanes)

    fitting = [r for r in sizes if need(r) <= memory_limit()] or sizes[:1]
    return fitting if len(sizes) > 1 else sorted({max(1, metric.n // part) for part in (16, 4)})


def sample_patterns(metric: Metric, sizes: Iterable[int]) -> tuple[PatternSample, ...]:
    """One sample for each piece size."""

    def sample(r: int) -> PatternSample:
        shortcuts = shortcuts_for(metric, r)
        division = Division(shortcuts.tree, r)
        by_size = division.cells[np.argsort(shortcuts.tree.size[division.cells])].tolist()
        counts = [
            len(patterns_towards(shortcuts, piece).offset) - (piece.stop - piece.start)
            for piece in map(division.piece, evenly(by_size, _PIECES))
        ]
        boundary = float(division.boundary_sizes.mean())
        return PatternSample(r, len(division), boundary, float(np.mean(counts)))

    return tuple(run_all(sample, sizes, threads=1))
