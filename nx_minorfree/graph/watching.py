"""Knowing that a graph would still read the same, without reading it.

A graph is nested dictionaries: the nodes and the adjacency, its rows, in a multigraph the keys of
each pair, and the edges' records. A change to a record is harmless if it leaves the weight alone.
Any other change is an edit.
"""

from collections.abc import Hashable
from operator import attrgetter, is_
from typing import Any

from nx_minorfree.runtime.arrays import Integers
from nx_minorfree.runtime.cpython.bulk import bulk_for
from nx_minorfree.runtime.cpython.sensors import Sensor, new_sensor


class Watch:
    """Guards one reading of a graph. `watch` makes one.

    The reader shows it each dictionary before looking inside, so no thread's edit falls between.
    """

    def __init__(self, G: Any, roots: tuple[str, ...], weight: Hashable, *sensors: Sensor) -> None:
        self._get_roots = attrgetter("__class__", *roots)
        self._roots = self._get_roots(G)
        self._structure, self._records = sensors
        self._weight, self._bulk = weight, bulk_for(len(G))
        self._weights: list[Any] = []  # by record
        self._sees_all = self._structure.add(list(self._roots[1:]))

    @property
    def seconds(self) -> float:
        """About what `holds` takes."""
        return self._structure.seconds + self._records.seconds

    def cover(self, dictionaries: list[Any]) -> bool:
        """Watch rows or keys. False if anything so far cannot be watched."""
        self._sees_all = self._sees_all and self._structure.add(dictionaries, self._bulk)
        return self._sees_all

    def cover_records(self, records: list[Any]) -> list[Any] | None:
        """Watch records, and return their weights; None if they cannot be watched."""
        self._sees_all = self._sees_all and self._records.add(records, self._bulk)
        if not self._sees_all:
            return None
        weights = self._weights_in(records)
        self._weights += weights
        return weights

    def is_sound(self) -> bool:
        """After the reading: whether all was watched, and nothing so much as touched meanwhile."""
        sensors = self._structure, self._records
        return self._sees_all and all(sensor.is_quiet(_never) for sensor in sensors)

    def holds(self, G: Any) -> bool:
        """Whether `G` has not been edited since."""
        return (
            all(map(is_, self._get_roots(G), self._roots))
            and self._structure.is_quiet(_never)
            and self._records.is_quiet(self._keep_their_weights)
        )

    def _weights_in(self, records: list[Any]) -> list[Any]:
        return self._bulk.get(records, self._weight, 1)

    def _keep_their_weights(self, positions: Integers) -> bool:
        records, weights = self._records.dictionaries, self._weights
        if 4 * len(positions) < len(records):  # else it is faster to look at all
            chosen = positions.tolist()
            records, weights = ([items[i] for i in chosen] for items in (records, weights))
        return all(map(is_, self._weights_in(records), weights))


def _never(positions: Integers) -> bool:
    return False


def watch(G: Any, adjacencies: tuple[str, ...], weight: Hashable) -> Watch | None:
    """A watch for reading the named adjacencies and an edge attribute, if there can be one."""
    sensors = list(filter(None, (new_sensor(), new_sensor())))
    return Watch(G, ("_node", *adjacencies), weight, *sensors) if sensors else None
