"""Spending a time limit well: small samples for a quick lower bound, then the whole graph."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.dimension.radii import BYTES_PER_RADIUS, Item, Radii, Tick
from nx_minorfree.dimension.reals import real_number
from nx_minorfree.dimension.shatter import precedence, shattered_sets, table_bytes
from nx_minorfree.dimension.systems import SetSystem
from nx_minorfree.dimension.witness import ShatteringWitness
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.arrays import Array
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import MemoryLimitError, memory_limit, require_memory

_SAMPLE_ITEMS = (12, 24, 48)  # in the first sample, the second, and all later ones
_SAMPLE_CENTRES = 1024


class Outcome(NamedTuple):
    """The largest witness that was found, and whether a larger one is ruled out."""

    witness: ShatteringWitness | None
    settled: bool


class _TimeUpError(Exception):
    pass


class _Clock:
    """Ends the search at its time limit, and shows on a progress bar how much of that is gone."""

    def __init__(self, deadline: float, progress: Progress) -> None:
        self._progress, self._lock = progress, threading.Lock()
        self._shown, self._deadline = time.monotonic(), deadline
        progress.stage("searching for shattered sets", max(deadline - self._shown, 0))

    def tick(self) -> None:
        with self._lock:
            now = time.monotonic()
            if now >= self._deadline:
                raise _TimeUpError
            self._progress.advance(now - self._shown)
            self._shown = now


def deadline_after(time_limit: Any) -> float:
    """When a limit that starts now ends, on the monotonic clock; never, for None."""
    seconds = math.inf if time_limit is None else real_number("time_limit", time_limit)
    if seconds < 0:
        raise ValueError(f"time_limit must be at least 0 seconds, or None, not {time_limit!r}")
    return time.monotonic() + float(seconds)


def largest_shattered(system: SetSystem, least: int, most: int, deadline: float) -> Outcome:
    """Look for a shattered set of `least` to `most` items, the larger the better."""
    search = _Search(system, least, most)
    with Progress() as progress:
        settled = search.run(_Clock(deadline, progress).tick, limited=deadline < math.inf)
    return Outcome(search.witness, settled)


class _Search:
    def __init__(self, system: SetSystem, least: int, most: int) -> None:
        self.system = system
        self.witness: ShatteringWitness | None = None
        # A node's items are nested, and no centre cuts out two subsets of the same size.
        nodes, ceiling = len(system.nodes) if system.shifts else 0, 0
        while ceiling < nodes and math.comb(ceiling + 1, (ceiling + 1) // 2) <= system.metric.n:
            ceiling += 1
        self.sizes = range(least, min(most, ceiling) + 1)  # those that are still open

    def run(self, tick: Tick, *, limited: bool) -> bool:
        """Whether the search came to an end."""
        if not self.sizes:
            return True
        system, n = self.system, self.system.metric.n
        count = len(system.nodes) * len(system.shifts)
        need = _table_memory(count, n)
        if not limited:
            remedy = "pass fewer nodes, or a time_limit for a lower bound"
            require_memory(need, "an exhaustive search", remedy)
        # Enough samples to be a small share of the exhaustive search, which grows faster still.
        rounds = count // _SAMPLE_ITEMS[-1] + (count // 256) ** 3
        if need > memory_limit():
            rounds = sys.maxsize
        samples = _samples(system)
        # This one ignores the clock, which reading the graph or compiling may have run down.
        self._try_sample(*next(samples), lambda: None)
        try:
            while self.sizes and rounds > 0:
                self._try_sample(*next(samples), tick)
                rounds -= 1
            return not self.sizes or self._try_all(tick)
        except _TimeUpError:
            return False
        except MemoryLimitError:
            if limited:
                return False
            raise

    def _try_sample(self, items: list[Item], centres: Array, tick: Tick) -> None:
        self._improve(items, centres, self.system.radii(items, centres, tick), tick)

    def _try_all(self, tick: Tick) -> bool:
        system = self.system
        items = [Item(node, shift) for node in system.nodes.tolist() for shift in system.shifts]
        radii, exact = system.all_radii(items, tick)
        self._improve(items, np.arange(system.metric.n), radii, tick)
        # Exact arithmetic may shatter more, by margins that NetworkX's floats cannot confirm.
        return exact is None or not any(shattered_sets(precedence(exact, tick), self.sizes, tick))

    def _improve(self, items: list[Item], centres: Array, radii: Radii, tick: Tick) -> None:
        for rows in shattered_sets(precedence(radii, tick), self.sizes, tick):
            found = Radii(radii.low[rows], radii.high[rows])
            self.witness = self.system.witness([items[row] for row in rows], centres, found)
            self.sizes = self.sizes[1:]


def _table_memory(items: int, centres: int) -> int:
    return table_bytes(items, centres) + BYTES_PER_RADIUS * items * centres


def _samples(system: SetSystem) -> Iterator[tuple[list[Item], Array]]:
    """Items and centres: by turns from all over the graph, and from one neighbourhood."""
    metric, rng = system.metric, np.random.default_rng(0)
    width = min(_SAMPLE_CENTRES, metric.n)
    while width > 64 and _table_memory(_SAMPLE_ITEMS[-1], width) > memory_limit() // 2:
        width //= 2
    number = 0
    while True:
        size = _SAMPLE_ITEMS[min(number, len(_SAMPLE_ITEMS) - 1)]
        require_memory(_table_memory(size, width), "a sample of the graph")
        nodes, centres = system.nodes, rng.choice(metric.n, width, replace=False)
        if number % 2:
            near = _neighbourhood(metric, int(rng.choice(nodes)), width // 2 + 1)
            centres = np.union1d(near, centres[len(near) :])
            nodes = near[np.isin(near, nodes)][: size << rng.integers(4)]
        total = len(nodes) * len(system.shifts)
        picks = np.sort(rng.choice(total, min(size, total), replace=False)).tolist()
        places = (divmod(pick, len(system.shifts)) for pick in picks)
        yield [Item(int(nodes[i]), system.shifts[j]) for i, j in places], np.sort(centres)
        number += 1


def _neighbourhood(metric: Metric, start: int, size: int) -> Array:
    """Up to `size` nodes in breadth-first order, whichever way the arcs point."""
    order, seen = [start], {start}
    for node in order:
        for first, head, _ in (metric.out, metric.into):
            for other in head[first[node] : first[node + 1]][:size].tolist():
                if other not in seen:
                    seen.add(other)
                    order.append(other)
        if len(order) >= size:
            break
    return np.array(order[:size])
