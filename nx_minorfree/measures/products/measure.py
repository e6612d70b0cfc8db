"""The product of the matrix with some columns, as a measure for the driver."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.components import strong_components
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.measures.descent import Descent, Visit
from nx_minorfree.measures.footprint import Footprint
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Columns, Measure, Request
from nx_minorfree.measures.plan import needs_of
from nx_minorfree.measures.products.kernels import TILE, Entries, Tiles, hand_up, multiply
from nx_minorfree.patterns.boundary import Patterns, Sources
from nx_minorfree.patterns.interior import PieceSweep, SweepPlan
from nx_minorfree.runtime.arrays import (
    Array,
    Floats,
    Indices,
    Integers,
    aligned_empty,
    bytes_of,
    infinity,
)
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.search.single_source import Reached

_TERMS_PER_CALL = 2**29  # a few hundredths of a second
_ALL_LEVELS = 4  # times a task's least memory for arrays: what it may take if no level merges well


class _Found(NamedTuple):
    """All that a piece's work needs, beside the columns."""

    patterns: Patterns  # without their shifts
    base: Integers  # by pattern
    rise: Floats  # by source, as `hand_up` takes it


@dataclass
class KeptPatterns:
    """What the pieces have found in earlier products, while there was room. It pickles as empty."""

    sizes: tuple[float, ...] = ()  # of the levels that it belongs to
    found: dict[tuple[int, ...], _Found] = field(default_factory=dict)
    nbytes: int = 0
    room: int = 0

    def offer(self, cells: tuple[int, ...], found: _Found) -> None:
        """Keep a copy that has no hold on the finder's memory, if it fits."""
        if (size := bytes_of(found)) <= self.room - self.nbytes:
            self.nbytes += size
            (rank, links), rows = found.patterns.representatives, found.patterns.rows
            patterns = found.patterns._replace(
                representatives=Sources(rank.copy(), links),
                offset=found.patterns.offset.copy(),
                rows=rows.copy(),
            )
            self.found[cells] = found._replace(patterns=patterns)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return KeptPatterns, ()


class Product(Measure):
    """By column and source: the sum of d ** power, or of exp(-rate * d), times the targets' values.

    The power is 1 or 2, or 0 for a decay. No shortest path may cross a closed road.
    """

    def __init__(
        self,
        metric: Metric,
        power: int,
        rate: float,
        values: Floats,
        kept: KeptPatterns,
        workers: Workers,
    ) -> None:
        super().__init__(metric)
        self._power, self._rate, self._values = power, rate, values
        self._kept, self._workers = kept, workers

    def footprint(self, shortcuts: Shortcuts) -> Footprint:
        usual, columns = super().footprint(shortcuts), self._values.nbytes
        moments = 8 * (self._power + 1) * self._values.shape[1]
        return usual._replace(
            shared=usual.shared + columns, sums=columns, source=100 + moments, piece=0
        )

    def descent(self, levels: Levels, encoding: Encoding) -> "_ProductDescent":
        codec, kept = encoding.codec, self._kept
        resolution = codec.resolution if self._power else codec.fading(self._rate).per_unit
        is_connected = strong_components(self.metric)[0] == 1
        if kept.sizes != levels.sizes:
            kept.sizes, kept.found = levels.sizes, {}
        needed = _ALL_LEVELS * needs_of(self, levels.shortcuts, levels.division).arrays
        kept.nbytes = bytes_of(list(kept.found.values()))
        kept.room = (
            kept.nbytes + self._workers.threads * max(0, levels.allowance.arrays - needed) // 2
        )
        entries = Entries(self._power, resolution, int(is_connected and self._power > 0))
        return _ProductDescent(levels, entries, self._values[levels.shortcuts.tree.order], kept)

    def decode(self, descent: Any, sums: list[Array], request: Request) -> Columns:
        return [sums[0].T]

    def of_search(self) -> Callable[[Reached], Any]:
        return partial(_of_search, self._power, self._rate, self._values)

    def gather(self, figures: list[Any]) -> Columns:
        return [np.reshape(figures, (-1, self._values.shape[1])).T]


def _of_search(power: int, rate: float, values: Floats, reached: Reached) -> Floats:
    distance = as_floats(reached.distance)
    with np.errstate(all="ignore"):
        entries = distance**power if power or not rate else np.exp(-rate * distance)
        return np.asarray(np.einsum("i,ij->j", entries, values[reached.nodes]))


class _Asked(NamedTuple):
    """What a piece hands to its parts."""

    cells: tuple[int, ...]  # at which the sources have been merged so far
    sources: Sources
    base: Integers  # by source, like the next
    moments: Floats  # filled in by the parts


@dataclass(frozen=True)
class _ProductDescent(Descent[_Asked]):
    entries: Entries
    values: Floats  # by rank
    kept: KeptPatterns

    def start(self) -> tuple[_Asked, list[Array]]:
        products = np.zeros(self.values.shape)
        return _Asked((), self.levels.sources, np.zeros(len(products), int), products), [products]

    def visit(self, at: Visit[_Asked], outer: _Asked) -> int:
        cells = *outer.cells, at.cell
        if (found := self.kept.found.get(cells)) is None:
            self.kept.offer(cells, found := self._find(at, outer))
        patterns, base, rise = found
        moments = np.zeros((len(base), (self.entries.power + 1) * self.values.shape[1]))
        if at.is_lowest:
            self._sweep(
                PieceSweep(self.levels.shortcuts, at.piece, patterns),
                at.piece.targets,
                base,
                moments,
            )
        else:
            at.hold(patterns.representatives, patterns.pattern, base, rise, moments)
            at.below(_Asked(cells, patterns.representatives, base, moments))
        hand_up(moments, patterns.pattern, rise, self.entries.power, outer.moments)
        return len(base) - (at.piece.stop - at.piece.start)

    def _find(self, at: Visit[_Asked], outer: _Asked) -> _Found:
        patterns = self.levels.finder().find(outer.sources, at.piece, whole=at.is_lowest)
        rank, links = patterns.representatives
        base = patterns.offset * ((rank < at.piece.start) | (rank >= at.piece.stop))
        rise = (base.take(patterns.pattern) + patterns.shift - outer.base).clip(
            0
        ) * self.entries.resolution
        if at.is_lowest:  # whose sweep needs no links
            no_links = Adjacency._make(part[:0].copy() for part in links)
            patterns = patterns._replace(representatives=Sources(rank, no_links))
        else:
            patterns = patterns.without_rows()
        with np.errstate(under="ignore"):
            rise = rise if self.entries.power else np.exp2(-rise)
        return _Found(patterns._replace(shift=patterns.shift[:0].copy()), base, rise)

    def _sweep(self, sweep: PieceSweep, targets: Indices, base: Integers, moments: Floats) -> None:
        values, count, planes = self.values[targets], sweep.lanes, self.entries.power + 1
        padded = np.zeros(len(base) + count, sweep.plan.rows.dtype)
        padded[: len(base)] = base
        terms, sums = (
            aligned_empty(planes * size * count, float) for size in (TILE, values.shape[1])
        )
        tiles = Tiles(padded, terms, sums, *self._factors(sweep.plan))
        if self.entries.least:
            moments[:, : values.shape[1]] = values.sum(axis=0)
        blocks = 1 + _TERMS_PER_CALL // (count * len(targets) * (4 + moments.shape[1]))
        for low, high in spans(len(base), blocks * count):
            checkpoint()
            multiply(sweep.plan, sweep.patterns, low, high, values, self.entries, tiles, moments)

    def _factors(self, plan: SweepPlan) -> tuple[Floats, Floats]:
        """Room for the factors of a sweep's rows, and those of its shortcuts."""
        if self.entries.power:
            return np.empty(0), np.empty(0)
        length = plan.down.length
        with np.errstate(under="ignore"):
            by_arc = np.exp2(-self.entries.resolution * length) * (length < infinity(length.dtype))
        return aligned_empty(len(plan.rows), float), by_arc
