"""The set systems whose dimension is sought, each as a table of critical radii."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, product
from typing import Any

import numpy as np

from nx_minorfree.dimension.exact_radii import ExactRadii
from nx_minorfree.dimension.radii import (
    CriticalRadii,
    Item,
    Radii,
    Tick,
    extremes,
    li_parter_sides,
    overlapping,
    ranks,
)
from nx_minorfree.dimension.reals import short_number
from nx_minorfree.dimension.witness import ShatteringWitness
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.arrays import Array, Flags, Integers
from nx_minorfree.search.single_source import python_distances
from nx_minorfree.search.tables import distance_table


@dataclass(eq=False)
class SetSystem(ABC):
    """Sets that grow with a radius around each centre. An item is a node under one shift."""

    name: str
    metric: Metric
    weight: Weight
    nodes: Integers  # those that may be shattered, each once
    shifts: tuple[Any, ...]
    base: int | None = None  # of Li–Parter sets

    @abstractmethod
    def radii(self, items: Sequence[Item], centres: Array, tick: Tick) -> Radii:
        """Bounds that hold both in exact arithmetic and for NetworkX's rounded distances."""

    def all_radii(self, items: Sequence[Item], tick: Tick) -> tuple[Radii, Radii | None]:
        """The bounds for every centre, and the exact order too if they leave it in doubt."""
        return self.radii(items, np.arange(self.metric.n), tick), None

    def witness(self, items: Sequence[Item], centres: Array, radii: Radii) -> ShatteringWitness:
        """The certificate for items that their radii show to be shattered."""
        nodes = tuple(self.metric.nodes[item.node] for item in items)
        always, never = extremes(radii.low)
        balls = {}
        for subset in product((False, True), repeat=len(items)):
            inside = np.array(subset, bool)
            least = radii.high[inside].max(axis=0, initial=always)
            beyond = radii.low[~inside].min(axis=0, initial=never)
            column = np.flatnonzero(least < beyond)[0]
            centre = int(centres[column])
            radius = self._radius(
                centre,
                -math.inf if least[column] == always else least[column].item(),
                math.inf if beyond[column] == never else beyond[column].item(),
            )
            balls[frozenset(compress(nodes, subset))] = self.metric.nodes[centre], radius
        thresholds = tuple(self.shifts.index(item.shift) + 1 for item in items)
        base = None if self.base is None else self.metric.nodes[self.base]
        return ShatteringWitness(
            self.name, nodes, thresholds, self.shifts, balls, self.weight, base
        )

    def _radius(self, centre: int, least: Any, beyond: Any) -> Any:
        return short_number(least, beyond)


@dataclass(eq=False)
class Multiballs(SetSystem):
    """The multiballs of §2. With the single shift 0, they are the balls."""

    def __post_init__(self) -> None:
        self._critical = CriticalRadii(self.metric, self.shifts)

    def radii(self, items: Sequence[Item], centres: Array, tick: Tick) -> Radii:
        return self._critical.bounds(items, centres, tick)

    def all_radii(self, items: Sequence[Item], tick: Tick) -> tuple[Radii, Radii | None]:
        radii = self.radii(items, np.arange(self.metric.n), tick)
        doubtful = np.flatnonzero(overlapping(radii))
        if len(doubtful) == 0:
            return radii, None
        order = ranks(radii.low, tick)
        order[:, doubtful] = ranks(ExactRadii(self.metric, items, tick).radii(doubtful), tick)
        return radii, Radii(order, order)

    def _radius(self, centre: int, least: Any, beyond: Any) -> Any:
        return short_number(self._critical.decode(least), self._critical.decode(beyond))


class LiParterSets(Multiballs):
    """One multiball for each centre: the one whose radius is the distance to the base node."""

    @property
    def _first(self) -> Item:
        assert self.base is not None
        return Item(self.base, 0)

    def radii(self, items: Sequence[Item], centres: Array, tick: Tick) -> Radii:
        return _fixed(*li_parter_sides(self._critical.bounds([self._first, *items], centres, tick)))

    def all_radii(self, items: Sequence[Item], tick: Tick) -> tuple[Radii, Radii | None]:
        items = [self._first, *items]
        centres = np.arange(self.metric.n)
        inside, outside = li_parter_sides(self._critical.bounds(items, centres, tick))
        doubtful = np.flatnonzero(np.any(~(inside | outside), axis=0))
        if len(doubtful) == 0:
            return _fixed(inside, outside), None
        # No radius can step round a tie here, so look at how NetworkX breaks it.
        exact, rounded = inside, inside.copy()
        order = ranks(ExactRadii(self.metric, items, tick).radii(doubtful), tick)
        exact[:, doubtful] = li_parter_sides(Radii(order, order))[0]
        order = self._critical.networkx_ranks(items, doubtful, tick)
        rounded[:, doubtful] = li_parter_sides(Radii(order, order))[0]
        agreed = _fixed(exact & rounded, ~(exact | rounded))
        return agreed, None if np.array_equal(exact, rounded) else _fixed(exact, ~exact)

    def _radius(self, centre: int, least: Any, beyond: Any) -> Any:
        reached = self._critical.forward.search([centre], target=self._first.node)
        if reached.nodes[-1] != self._first.node:
            return math.inf
        return python_distances(self.metric, reached)[-1]


def _fixed(inside: Flags, outside: Flags) -> Radii:
    """The radii of sets that do not grow. An item in doubt serves on neither side."""
    return Radii(np.where(outside, math.inf, -math.inf), np.where(inside, -math.inf, math.inf))


class BottleneckBalls(SetSystem):
    """The balls of §8.3. Each holds its centre, since the empty path has no heaviest edge."""

    def radii(self, items: Sequence[Item], centres: Array, tick: Tick) -> Radii:
        arcs = self.metric.into
        always, never = extremes(arcs.length)
        radii = np.empty((len(items), len(centres)), arcs.length.dtype)
        for row, item in enumerate(items):
            tick()
            node = np.array([item.node])
            [bottleneck] = distance_table(arcs, node, bottleneck=True, zero=always, far=never)
            radii[row] = bottleneck[centres]
        return Radii(radii, radii)
