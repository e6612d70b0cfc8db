"""Balls by a search from every node, which costs least while they are small."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.lengths.codec import count_penalties, decode
from nx_minorfree.measures.balls.bands import (
    COLUMNS,
    HALF,
    HARMONIC,
    HIGH,
    LOW,
    LOW_BITS,
    MOMENT,
    PENALTIES,
    REACHED,
    VALUE,
    Bands,
    Question,
    no_bands,
)
from nx_minorfree.runtime.arrays import Floats, Indices, Integers
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import checkpoint, spans
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.search.single_source import (
    Reached,
    SearchState,
    breadth_first,
    dijkstra,
    search_state,
)

_TASKS, _LEAST_TASK = 16, 256  # the latter in sources
_NODES_PER_CALL = 2**20


@dataclass(frozen=True)
class BallSearchJob:
    """Searches on encoded lengths of 64 bits. A result has each task's bands by its first node."""

    arcs: Adjacency
    question: Question
    hops: bool
    title = "searching"

    def tasks(self) -> list[tuple[tuple[int, int], int]]:
        n = len(self.question.value)
        runs = spans(n, max(_LEAST_TASK, 1 + n // _TASKS)) or [(0, 0)]
        return [(span, span[1] - span[0]) for span in runs]

    def run(self, span: tuple[int, int], progress: Progress) -> dict[int, Bands]:
        n, sources = len(self.question.value), np.arange(*span, dtype=np.int32)
        state = search_state(n, 0 if self.hops else n + len(self.arcs.head), np.int64)
        scratch, bands = (state, np.empty(n, np.int64)), no_bands(self.question, len(sources))
        done = 0
        while done < len(sources):
            checkpoint()
            start = done
            done = _search(self.arcs, self.hops, sources, start, *scratch, self.question, bands)
            progress.advance(done - start)
        return {span[0]: bands}

    @staticmethod
    def combine(first: dict[int, Bands], second: dict[int, Bands]) -> dict[int, Bands]:
        return first | second


def joined(by_task: dict[int, Bands]) -> Bands:
    """The job's result for all nodes together."""
    parts = zip(*(by_task[start] for start in sorted(by_task)), strict=True)
    return Bands(*(np.concatenate(part, axis=1) for part in parts))


@kernel
def _search(
    arcs: Adjacency,
    hops: bool,
    sources: Indices,
    done: int,
    state: SearchState,
    via: Integers,
    question: Question,
    bands: Bands,
) -> int:
    """Go on with the sources for a while. Returns how many are done."""
    budget = _NODES_PER_CALL
    while done < len(sources) and budget > 0:
        search = arcs, sources[done : done + 1], question.limits[-1], -1, state, via
        found = breadth_first(*search) if hops else dijkstra(*search)
        _add(state, found, question, bands, done)
        done, budget = done + 1, budget - found
    return done


@inlined
def _add(state: SearchState, found: int, question: Question, bands: Bands, source: int) -> None:
    (counts, sums), position = bands, 0
    for band, limit in enumerate(question.limits):
        start, low, high, harmonic, worth, moment = position, 0, 0, 0.0, 0.0, 0.0
        while position < found and state.distance[uint32(state.order[position])] <= limit:
            node = uint32(state.order[position])
            code, light, length = decode(question.decoder, state.distance[node])
            value = question.value[node]
            low, high = low + (light & LOW_BITS), high + (light >> HALF)
            harmonic += 1 / length if length else 0.0
            fading = math.exp(-question.rate * length) if question.rate else 1.0
            worth, moment = worth + value * fading, moment + value * length
            if question.width:
                _add_columns(question, node, fading, length, sums[band, source])
            if code:
                count_penalties(question.decoder, code, 1, counts[band, source], PENALTIES)
            position += 1
        counts[band, source, REACHED] = position - start
        counts[band, source, LOW], counts[band, source, HIGH] = low, high
        sums[band, source, HARMONIC] = harmonic
        sums[band, source, VALUE], sums[band, source, MOMENT] = worth, moment


@inlined
def _add_columns(question: Question, node: int, fading: float, length: float, sums: Floats) -> None:
    values = question.columns[node * question.width :]
    for at in range(uint64(question.width)):
        sums[uint64(COLUMNS) + at] += fading * values[at]
    for at in range(question.width * question.has_moment):
        sums[COLUMNS + question.width + at] += length * values[at]


def measure(limits: list[Any], value: Floats, rate: float, reached: Reached) -> list[list[Any]]:
    """For weights without an encoding: one node's `Figures` in a row, for each limit."""
    rows = []
    for limit in limits:
        inside = slice(None) if limit is None else reached.distance <= limit
        distance, worth = reached.distance[inside], value[reached.nodes[inside]].T
        length = as_floats(distance)
        with np.errstate(over="ignore", invalid="ignore"):
            harmonic, moment = (1 / length[length > 0]).sum(), (worth * length).sum(axis=1)
            total = (worth * np.exp(-rate * length) if rate else worth).sum(axis=1)
        rows.append([len(distance), sum(distance.tolist()), harmonic, *total, *moment])
    return rows
