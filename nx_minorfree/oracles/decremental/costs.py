"""Choosing the pieces of the decremental structure, and its cost before it is built."""

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.costs import Cost, Prediction, attempt, require_small_separators
from nx_minorfree.oracles.decremental.circuit import BLOCK_LANES, ROW_WORDS
from nx_minorfree.oracles.decremental.emulator import front_places, table_sizes

PEAK_FACTOR = 1.5  # the most memory during a build, over what it keeps
_BYTES_PER_PAIR = 90  # two arcs, and the wires of those that are alive
_SECONDS_PER_TRIANGLE, _SECONDS_PER_BYTE = 2e-9, 5e-9


# It balances n·r bits inside the pieces against n²/√r to their boundaries.
default_r = PieceSize(1.5, 2 / 3, BLOCK_LANES)


def predict_costs(metric: Metric) -> dict[str, Prediction]:
    """The one prediction, at the default r. Its seconds are those of the build alone."""

    def cost() -> Cost:
        require_small_separators(metric)
        division = Division(separator_tree(metric.topology), default_r(metric.n))
        seconds, nbytes = decremental_cost(division, metric.m)
        return Cost(rates.tree_seconds(metric) + seconds, nbytes)

    return {"DecrementalReachability": attempt(cost)}


def decremental_cost(division: Division, arcs: int) -> Cost:
    """A rough prediction for a graph with so many arcs."""
    tree, n = division.tree, len(division.home)
    pairs, size = front_places(tree).astype(float), tree.size[division.cells].astype(float)
    top, blocks = n - size.sum(), np.ceil(size / BLOCK_LANES)
    rows = (n + top) * np.ceil(top / BLOCK_LANES) + (2 * size * blocks).sum()
    rows += n + division.boundary_sizes.sum()
    slots = BLOCK_LANES * (blocks.sum() + len(division))
    nbytes = 8 * ROW_WORDS * rows + 64 * slots + 5 * n * len(division) + 200 * n
    nbytes += _BYTES_PER_PAIR * pairs.sum() + 4 * table_sizes(tree).sum() + 10 * arcs
    seconds = _SECONDS_PER_TRIANGLE * (pairs**2).sum() + _SECONDS_PER_BYTE * nbytes
    return Cost(float(seconds), int(nbytes))
