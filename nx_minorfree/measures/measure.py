"""What a measure supplies to the driver, and what the caller asks of it."""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from nx_minorfree.division.shortcuts import Shortcuts
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.rounding import engine_encoding
from nx_minorfree.measures.crossovers import engine_from
from nx_minorfree.measures.descent import Descent
from nx_minorfree.measures.footprint import Footprint
from nx_minorfree.measures.levels import Levels
from nx_minorfree.measures.searching import (
    HopSearchJob,
    SearchJob,
    can_search_together,
    search_bytes,
    search_seconds,
    together_seconds,
)
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.parallel.jobs import Workers
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.parallel.tasks import Job
from nx_minorfree.runtime.resources.settings import one_of, positive_integer
from nx_minorfree.search.single_source import Reached, search, search_step

Columns = list[Array]  # a measure's results; the last axis of each is by node, or by arc

_SAMPLES = 8
_METHODS = ("auto", "patterns", "sweep", "search")
_PIECE_SIZE = {2: 1600, 4: 1800, 8: 1000}  # by the bytes of a lane; the optimum is flat


@dataclass(frozen=True)
class Request:
    """How the caller wants a measure to be computed."""

    method: str = "auto"
    r: int | None = None
    workers: Workers = field(default_factory=Workers)
    progress: Progress = field(default_factory=Progress)
    lanes: str | None = None  # the type that the engine runs on, unless it is the narrowest
    cautious: bool = False  # whether to give each task room for the worst case
    afresh: bool = False  # whether to compute even if the metric keeps the result


@contextlib.contextmanager
def requested(
    method: str, r: int | None, threads: int | None, progress: bool | None, executor: Any
) -> Iterator[Request]:
    """Check the arguments that all our measures share, and show progress until the block ends."""
    one_of("method", method, _METHODS)
    r, workers = None if r is None else positive_integer("r", r), Workers(threads, executor)
    with Progress(progress) as bar:
        bar.stage("reading the graph", 0)
        # Whoever names an executor expects it to be used.
        yield Request(method, r, workers, bar, afresh=executor is not None)


class Measure:
    """A computation for all sources of one metric, which `driver.py` runs.

    A subclass says how the engine computes it (`descent`, `decode`) and how a search from one
    source does (`of_search`, `gather`). The rest has defaults that suit sums of distances.
    """

    kept_as: Hashable = None  # the name under which the metric keeps the result, if it does
    limit: Any = None  # the distance at which a search may stop
    counts_hops_together = False  # whether `from_hops` can make the result
    searches_encoded = False  # whether its searches add the encoded lengths too, where they can
    tiers = steps.SUMS
    engine_seconds = 1.5e-5  # for each node, on one core and in lanes of 32 bits

    def __init__(self, metric: Metric) -> None:
        metric.require_nonnegative()
        self.metric, self.sources = metric, metric.n

    def descent(self, levels: Levels, encoding: Encoding) -> Descent[Any]:
        """The engine's job."""
        raise NotImplementedError

    def decode(self, descent: Any, sums: list[Array], request: Request) -> Columns:
        """The result, from the sums of that job in the order of the graph's nodes."""
        return sums

    def of_search(self) -> Callable[[Reached], Any]:
        """A function from one source's search to its figures. It must pickle."""
        raise NotImplementedError

    def gather(self, figures: list[Any]) -> Columns:
        """The result for some sources, from what that function gave for each."""
        return [np.array(figures, float)]

    def from_hops(self, figures: Any) -> Columns:
        """The result, from that of a `HopSearchJob`."""
        raise NotImplementedError

    @cached_property
    def encoding(self) -> Encoding | None:
        """The lengths for the engine; None if it cannot take the weights."""
        return engine_encoding(self.metric)

    def reason_to_search(self) -> str | None:
        """Why the engine cannot pay, if that is plain before any separator is found."""
        is_small = self.metric.n < engine_from(self.metric.has_unit_lengths)
        return "the graph is small" if is_small else None

    def piece_size(self, encoding: Encoding) -> int:
        """The best r, as far as it can be told beforehand."""
        return _PIECE_SIZE[encoding.length.itemsize]

    def footprint(self, shortcuts: Shortcuts) -> Footprint:
        """The engine's memory. The default suits a `FollowerDescent` with a float for each node."""
        n, links = self.metric.n, len(shortcuts.up.head)
        return Footprint(shared=8 * links + 12 * n, sums=8 * n, source=90, link=20, piece=40 * n)

    def engine_steps(self, lanes: str) -> list[steps.Step]:
        """What the engine must have compiled."""
        return self.tiers.engine(lanes)

    @cached_property
    def searches_together(self) -> bool:
        """Whether the searches run as the bits of a vector."""
        return self.counts_hops_together and can_search_together(self.metric)

    def search_job(self) -> tuple[Job[Any], Callable[[Any], Columns]]:
        """The job that searches from every source, and a function from its result to ours."""
        if self.searches_together:
            return HopSearchJob.of(self.metric), self.from_hops
        job = SearchJob(self.metric, self.of_search(), self.limit)
        return job, lambda found: self.gather([found[node] for node in range(self.metric.n)])

    def search_bytes(self) -> int:
        """The most memory that a task of that job takes."""
        return search_bytes(self.metric, self.searches_together)

    def search_cost(self, sources: int) -> tuple[float, steps.Step]:
        """The seconds of one core for a search from so many nodes, and what must be compiled."""
        if self.searches_together and sources == self.metric.n:
            return together_seconds(self.metric), steps.HOP_SEARCHES
        return sources * search_seconds(self.metric), search_step(self.metric)

    def fallback_seconds(self, notable: float) -> float:
        """One core's seconds for all searches. From `notable` on, a sample shows their reach."""
        seconds, n = self.search_cost(self.sources)[0], self.metric.n
        if seconds < notable or self.searches_together:
            return seconds
        sources = np.linspace(0, n - 1, _SAMPLES, dtype=int).tolist()
        reached = sum(len(search(self.metric, [v], self.limit).nodes) for v in sources)
        return seconds * reached / (n * _SAMPLES)
