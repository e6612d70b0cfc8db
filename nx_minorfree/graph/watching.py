"""Knowing that a graph would still read the same, without reading it.

A graph is nested dictionaries: the nodes and the adjacency, its rows, in a multigraph the keys of
each pair, and the edges' records. A change to a record is harmless if it leaves the weight alone.
Any other change is an edit.
"""

from collections.abc import Hashable
from itertools import chain, repeat
from operator import attrgetter, is_
from typing import Any

from nx_minorfree.runtime.arrays import Integers
from nx_minorfree.runtime.sensors import Sensor, new_sensor


class Watch:
    """Guards one reading of a graph. `watch` makes one."""

    def __init__(self, G: Any, roots: tuple[str, ...], weight: Hashable, sensor: Sensor) -> None:
        self._get_roots = attrgetter("__class__", *roots)
        self._roots = self._get_roots(G)
        self._weight, self._sensor = weight, sensor
        self._weights: list[Any] = []  # of the records, which are the last dictionaries

    @property
    def seconds(self) -> float:
        """About what `holds` takes."""
        return self._sensor.seconds

    def start(self, multigraph: bool) -> bool:
        """Watch each level before listing the next, so that no thread's edit falls between."""
        nodes, *level = self._roots[1:]
        if not (self._sensor.add([nodes]) and self._sensor.add(level)):
            return False
        for _ in range(1 if self._weight is None else 2 + multigraph):
            level = list(chain.from_iterable(map(dict.values, level)))
            if not self._sensor.add(level):
                return False
        if self._weight is not None:
            self._weights = self._weights_in(level)
        return True

    def holds(self, G: Any) -> bool:
        """Whether `G` has not been edited since `start`."""
        same_roots = all(map(is_, self._get_roots(G), self._roots))
        return same_roots and self._sensor.is_quiet(self._keeps_weights)

    def is_untouched(self) -> bool:
        """Stricter than `holds`: a weight that was changed and restored counts too."""
        return self._sensor.is_quiet(lambda positions: False)

    def _weights_in(self, records: Any) -> list[Any]:
        return list(map(dict.get, records, repeat(self._weight), repeat(1)))

    def _keeps_weights(self, positions: Integers) -> bool:
        dictionaries = self._sensor.dictionaries
        record = positions - (len(dictionaries) - len(self._weights))
        if record.min(initial=0) < 0:
            return False
        weights = self._weights_in(map(dictionaries.__getitem__, positions.tolist()))
        return all(map(is_, weights, map(self._weights.__getitem__, record.tolist())))


def watch(G: Any, adjacencies: tuple[str, ...], weight: Hashable) -> Watch | None:
    """Start watching the named adjacencies and an edge attribute; None if that is impossible."""
    if (sensor := new_sensor()) is None:
        return None
    guard = Watch(G, ("_node", *adjacencies), weight, sensor)
    return guard if guard.start(G.is_multigraph()) else None
