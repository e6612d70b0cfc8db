"""Sums within some radii, as a measure for the driver."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import as_floats, narrowest
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.radius import Radius, encoded_limit, holds_few, search_limit
from nx_minorfree.measures.balls.bands import GROUP, Bands, Decay, Question, figures_of
from nx_minorfree.measures.balls.searching import BallSearchJob, joined, measure
from nx_minorfree.measures.balls.sweeping import BallDescent
from nx_minorfree.measures.crossovers import small_ball
from nx_minorfree.measures.footprint import Footprint
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.measure import Columns, Measure
from nx_minorfree.runtime.arrays import Array, Floats
from nx_minorfree.runtime.parallel.tasks import Job
from nx_minorfree.search.single_source import Reached

BAND_BYTES = 300  # for a node and a radius: a task's bands, those that wait, and the figures
_PIECE_SIZE = 1800


def column_bytes(columns: int, decay: Decay) -> int:
    """What so many columns of values add to one band of one node."""
    return 8 * (columns + -columns % GROUP) * (1 + decay.is_linear) if columns > 1 else 0


class Balls(Measure):
    """The columns of `Figures`, for ascending radii and values by node and column."""

    searches_encoded = True

    def __init__(self, metric: Metric, radii: list[Radius], value: Floats, decay: Decay) -> None:
        super().__init__(metric)
        self._radii, self._value, self._decay = radii, value, decay
        self.limit = search_limit(metric, radii[-1])

    def reason_to_search(self) -> str | None:
        if holds_few(self.metric, self._radii[-1], small_ball(self.metric.has_unit_lengths)):
            return "the balls are small"
        return super().reason_to_search()

    def piece_size(self, encoding: Encoding) -> int:
        return _PIECE_SIZE

    def footprint(self, shortcuts: Shortcuts) -> Footprint:
        penalties = self.encoding and self.encoding.codec.penalties
        extra = column_bytes(self._value.shape[1], self._decay)
        band = self.metric.n * (48 + extra + 8 * len(penalties.radices if penalties else ()))
        usual = super().footprint(shortcuts)
        return usual._replace(
            shared=usual.shared + 2 * extra * self.metric.n, sums=band * len(self._radii)
        )

    def search_bytes(self) -> int:
        each = BAND_BYTES // 2 if self.encoding else 2 * BAND_BYTES  # in Python's lists
        each += (3 if self.encoding else 12) * column_bytes(self._value.shape[1], self._decay)
        return super().search_bytes() + each * len(self._radii) * self.metric.n

    def _question(self, encoding: Encoding, value: Floats) -> Question:
        limits = [encoded_limit(self.metric, encoding, radius) for radius in self._radii]
        return Question.of(np.array(limits), value, self._decay, encoding.codec.decoder(limits[-1]))

    def descent(self, levels: Levels, encoding: Encoding) -> BallDescent:
        question = self._question(encoding, self._value[levels.shortcuts.tree.order])
        return BallDescent(levels, int(question.limits[-1]), question)

    def decode(self, descent: Any, sums: list[Array], request: Any) -> Columns:
        assert self.encoding is not None
        return list(figures_of(Bands(*sums), self.encoding.codec, self._value.shape[1]))

    def search_job(self) -> tuple[Job[Any], Callable[[Any], Columns]]:
        """Encoded lengths let one kernel search and add up, with no Python for each source."""
        if (encoding := self.encoding) is None:
            return super().search_job()
        question, hops = self._question(encoding, self._value), self.metric.has_unit_lengths
        job = BallSearchJob(encoding.in_lanes(np.int64).arcs, question, hops)
        return job, lambda by_task: list(
            figures_of(joined(by_task), encoding.codec, self._value.shape[1])
        )

    def of_search(self) -> Callable[[Reached], Any]:
        limits = [search_limit(self.metric, radius) for radius in self._radii]
        return partial(measure, limits, self._value, self._decay.rate)

    def gather(self, figures: list[Any]) -> Columns:
        count = self._value.shape[1]
        table = np.array(figures, object).reshape(-1, len(self._radii), 3 + 2 * count).T
        reached, distances, sums = table[0], table[1], (table[2], table[3:-count], table[-count:])
        if self.metric.has_float_lengths:
            distances = as_floats(distances)
        else:
            distances = narrowest(distances.ravel().tolist()).reshape(distances.shape)
        return [reached.astype(np.int64), distances, *(array.astype(float) for array in sums)]
