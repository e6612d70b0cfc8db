"""The result of `distance_summary`, and its account of how it was computed."""

from dataclasses import dataclass, field
from typing import Any

from nx_minorfree.runtime.arrays import Array, Integers


@dataclass(frozen=True, repr=False)
class SummaryReport:
    """How a `DistanceSummary` was computed. Print it.

    Attributes
    ----------
    method : str
        "patterns", "sweep" or "search": the method that really ran.
    reason : str
        Why that one.
    r : int or None
        The most interior nodes of a piece; None for "search".
    pieces : int
        The number of pieces.
    boundary_sizes : tuple of int
        For each piece, the nodes through which it is entered.
    patterns : tuple of int
        For each piece, the patterns swept for the sources outside it. Where d(u, v) = d(v, u),
        a piece may need only the sources of the pieces before it.
    seconds : dict
        Wall-clock time by phase. A phase whose result was already at hand is absent.
    """

    method: str
    reason: str
    r: int | None = None
    boundary_sizes: tuple[int, ...] = ()
    patterns: tuple[int, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)

    @property
    def pieces(self) -> int:
        return len(self.boundary_sizes)

    def __repr__(self) -> str:
        lines = [("method", f"{self.method}, because {self.reason}")]
        if self.r is not None:
            lines.append(("pieces", f"{self.pieces:,} with r = {self.r:,}"))
            for name, values in ("boundary", self.boundary_sizes), ("patterns", self.patterns):
                mean = sum(values) / len(values)
                lines.append((name, f"{mean:,.0f} a piece, at most {max(values):,}"))
        lines += [(phase, f"{seconds:.3f} s") for phase, seconds in self.seconds.items()]
        return "\n".join(f"{name:<20}{text}" for name, text in lines)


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

    def __repr__(self) -> str:
        return f"<DistanceSummary of {len(self.nodes):,} nodes, by {self.report.method}>"
