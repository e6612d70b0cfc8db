"""Within a radius: the sources whose paths into a piece all pass through a hub.

The radius cuts the piece at another distance for each of them, so no lane can stand for them all,
and a lane each would take quadratic time. Instead, sorting the hub's distances tells what each of
them reaches, and how much of their weight reaches each target. One search from the hub then
carries that weight on, for all pieces together.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.apexes import hubs_of
from nx_minorfree.graph.metric import Snapshot
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, infinity
from nx_minorfree.search.brandes import Demand, Traffic, brandes
from nx_minorfree.search.single_source import Searcher


class Hubs(NamedTuple):
    rank: Indices
    distance: Integers  # by hub and rank; infinite beyond the limit

    def meet(
        self, hub: int, left: Integers, weight: Floats, targets: Indices, target_weight: Floats
    ) -> tuple[Floats, Floats]:
        """For sources that can go so much further than the hub, and that have these weights.

        Returns the weight of the targets that each reaches, and that of the sources by target.
        """
        distance = self.distance[hub, targets]
        return _up_to(left, distance, target_weight), _up_to(-distance, -left, weight)


NO_HUBS = Hubs(np.empty(0, np.int32), np.empty((0, 0), np.int64))


def find_hubs(arcs: Adjacency, rank: Indices, limit: int) -> Hubs:
    """For a graph with int64 lengths."""
    if not len(hubs := hubs_of(arcs)):
        return NO_HUBS
    usable = arcs._replace(length=np.minimum(arcs.length, limit + 1))
    searcher = Searcher(Snapshot(tuple(range(len(rank))), usable, directed=True))
    distance = np.full((len(hubs), len(rank)), infinity(np.int64))
    for row, hub in zip(distance, hubs.tolist(), strict=True):
        reached = searcher.search([hub], limit)
        row[rank[reached.nodes]] = reached.distance
    return Hubs(rank[hubs], distance)


def beyond_hub(
    arcs: Adjacency, hub: int, drawn: Floats, dtype: np.dtype, limit: int, tolerance: int
) -> Traffic:
    """The traffic from a hub onwards, given what each node draws through it."""
    demand = Demand(np.ones(len(drawn)), drawn)
    traffic = brandes(arcs, np.array([hub], np.int32), demand, dtype, limit, tolerance)
    traffic.through[hub] = np.delete(drawn, hub).sum()
    return traffic


def _up_to(bounds: Integers, keys: Integers, weight: Floats) -> Floats:
    """For each bound, the total weight of the keys that do not exceed it."""
    order = np.argsort(keys)
    totals: Floats = np.append(0.0, weight[order].cumsum())
    return totals[np.searchsorted(keys[order], bounds, "right")]
