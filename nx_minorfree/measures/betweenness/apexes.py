"""Within a radius: the sources whose paths into a piece all pass through an apex.

The radius cuts the piece at another distance for each of them, so no lane can stand for them all,
and a lane each would take quadratic time. Instead, sorting the apex's distances tells what each of
them reaches, and how much of their weight reaches each target. One search from the apex then
carries that weight on, for all pieces together.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.graph.apexes import apexes_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, infinity
from nx_minorfree.search.single_source import Searcher


class Apexes(NamedTuple):
    rank: Indices
    distance: Integers  # by apex and rank; infinite beyond the limit

    def meet(
        self, apex: int, left: Integers, weight: Floats, targets: Indices, target_weight: Floats
    ) -> tuple[Floats, Floats]:
        """For sources that can go so much further than the apex, and that have these weights.

        Returns the weight of the targets that each reaches, and that of the sources by target.
        """
        distance = self.distance[apex, targets]
        return _up_to(left, distance, target_weight), _up_to(-distance, -left, weight)


NO_APEXES = Apexes(np.empty(0, np.int32), np.empty((0, 0), np.int64))


def find_apexes(encoding: Encoding, rank: Indices, limit: int) -> Apexes:
    """The graph's apexes, with their encoded distances up to the limit."""
    if not len(apexes := apexes_of(encoding.arcs)):
        return NO_APEXES
    length = np.minimum(encoding.length.astype(np.int64), limit + 1)
    searcher = Searcher(Metric.of_arcs(encoding.arcs._replace(length=length)))
    distance = np.full((len(apexes), len(rank)), infinity(np.int64))
    for row, apex in zip(distance, apexes.tolist(), strict=True):
        reached = searcher.search([apex], limit)
        row[rank[reached.nodes]] = reached.distance
    return Apexes(rank[apexes], distance)


def _up_to(bounds: Integers, keys: Integers, weight: Floats) -> Floats:
    """For each bound, the total weight of the keys that do not exceed it."""
    order = np.argsort(keys)
    totals: Floats = np.append(0.0, weight[order].cumsum())
    return totals[np.searchsorted(keys[order], bounds, "right")]
