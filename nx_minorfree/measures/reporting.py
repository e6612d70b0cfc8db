"""The account of how a measure was computed."""

from dataclasses import dataclass, field, replace

from nx_minorfree.measures.levels import Levels


@dataclass(frozen=True, repr=False)
class SummaryReport:
    """How a `DistanceSummary`, a `BallSummary` or a `BetweennessResult` was computed. Print it.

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


def with_pieces(report: SummaryReport, levels: Levels, patterns: dict[int, int]) -> SummaryReport:
    """The report with the engine's figures, given the number of patterns by cell."""
    return replace(
        report,
        r=int(levels.sizes[-1]),
        boundary_sizes=tuple(levels.division.boundary_sizes.tolist()),
        patterns=tuple(patterns[cell] for cell in levels.division.cells),
    )
