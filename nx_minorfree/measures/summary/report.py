"""The result of `distance_summary`."""

from dataclasses import dataclass
from typing import Any

from nx_minorfree.measures.frames import node_frame
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.runtime.arrays import Array, Integers


@dataclass(frozen=True, eq=False, repr=False)
class DistanceSummary:
    """Three figures for every node, as arrays in the order of `nodes`.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes, in its own order.
    eccentricity : numpy.ndarray
        The largest distance to a node that is reached: float64 if any weight is a float, else
        int64. Integers that pass 64 bits are Python ints, in an array of objects.
    distance_sum : numpy.ndarray
        The sum of those distances, typed by the same rule.
    reached : numpy.ndarray
        The number of nodes to which there is a path, the node itself included.
    report : SummaryReport
    """

    nodes: tuple[Any, ...]
    eccentricity: Array
    distance_sum: Array
    reached: Integers
    report: SummaryReport

    def to_pandas(self) -> Any:
        """A DataFrame of the three figures, indexed by node."""
        names = "eccentricity", "distance_sum", "reached"
        return node_frame(self.nodes, {name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        return f"<DistanceSummary of {len(self.nodes):,} nodes, by {self.report.method}>"
