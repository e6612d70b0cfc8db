"""The result of `ball_summary`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_minorfree.measures.frames import by_radius, node_frame
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.runtime.arrays import Array, Floats, Integers

_FIGURES = "reached", "distance_sum", "harmonic_sum", "total"


@dataclass(frozen=True, eq=False, repr=False)
class BallSummary:
    """Four figures for every node's ball, as arrays in the order of `nodes`.

    For a sequence of radii, each array has a row for each radius.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes, in its own order.
    radius : number or tuple
        As it was given.
    reached : numpy.ndarray
        The number of nodes in the ball, the node itself included.
    distance_sum : numpy.ndarray
        The sum of their distances: float64 if any weight is a float, else int64. Integers that
        pass 64 bits are Python ints, in an array of objects.
    harmonic_sum : numpy.ndarray
        The sum of the reciprocals of those distances that are not 0.
    total : numpy.ndarray
        The sum of their values: exact integers if all values are and there is no decay.
        For several columns of values, its last axis has one sum for each.
    report : SummaryReport
    columns : tuple or None
        The names of those columns, if there are several.
    """

    nodes: tuple[Any, ...]
    radius: Any
    reached: Integers
    distance_sum: Array
    harmonic_sum: Floats
    total: Array
    report: SummaryReport
    columns: tuple[Any, ...] | None = None

    def to_pandas(self) -> Any:
        """A DataFrame of the figures, indexed by node.

        For a sequence of radii each column ends in its radius, as ``reached_500`` does.
        Several columns of values give ``total_shops``, or ``total_shops_500``.
        """
        columns: dict[str, Array] = {}
        figures = {name: getattr(self, name) for name in _FIGURES}
        if self.columns is not None:
            totals = np.moveaxis(figures.pop("total"), -1, 0)
            figures |= {
                f"total_{name}": each for name, each in zip(self.columns, totals, strict=True)
            }
        for name, values in figures.items():
            columns |= by_radius(name, values, self.radius)
        return node_frame(self.nodes, columns)

    def __repr__(self) -> str:
        within = f"{len(self.nodes):,} nodes within {self.radius}"
        return f"<BallSummary of {within}, by {self.report.method}>"
