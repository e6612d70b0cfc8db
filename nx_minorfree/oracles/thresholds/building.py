"""Building the structures of §8.5 and §9: for each piece, its chains and one table.

Sources share the sets of their chains. A set's row in the table holds its distance to each target,
through the interior alone. For bottlenecks, that is when the pattern loses the target.
"""

import numpy as np

from nx_minorfree.division.pieces import Division, Piece, local_arcs
from nx_minorfree.graph.adjacency import Adjacency, from_arcs, tails, transpose
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.piecewise import Arrays, build_pieces, counts, narrow
from nx_minorfree.oracles.thresholds.chains import PieceChains, chains_of, tabulate
from nx_minorfree.oracles.thresholds.hierarchy import (
    Hierarchy,
    distances_to,
    hierarchy_bytes,
    hierarchy_of,
)
from nx_minorfree.oracles.thresholds.ranks import rank_lengths
from nx_minorfree.runtime.arrays import Array, Floats, Lengths
from nx_minorfree.runtime.memo import Memo
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory
from nx_minorfree.runtime.resources.settings import thread_count
from nx_minorfree.search.semiring import no_path
from nx_minorfree.search.tables import distance_table

USE_EXACT = "use DistanceOracle, which is exact and smaller"
_SCRATCH_BYTES = 48  # for each source and boundary node of a piece that is being built

# Chains shrink with r, and tables grow with r and with the number of sets. Sums make far more sets
# than bottlenecks do. These are near the least bytes on grids, Delaunay graphs and road networks.
DEFAULT_R = {
    "patterns": PieceSize(4, 1 / 2),
    "bounded": PieceSize(1, 1 / 2, least=64),
    "unbounded": PieceSize(1.25, 1 / 2, least=64),
}


class ChainBuilder:
    """Builds the arrays of `Chains`. Lengths are float64, and with no `growth` whole ranks."""

    def __init__(
        self, division: Division, out: Adjacency, growth: float | None, what: str, remedy: str
    ) -> None:
        rank, n = division.tree.rank, len(division.home)
        self._division, self._growth, self._bottleneck = division, growth, growth is None
        self._into = from_arcs(n, rank[out.head], rank[tails(out.first)], out.length)
        self._memo = Memo()
        self.what, self.remedy = what, remedy
        self.sizes = division.tree.size[division.cells] * (1 + division.boundary_sizes)
        self.least_bytes = 5 * n * len(division)
        column = np.empty(n, np.int32)
        for cell in division.cells:
            targets = division.piece(cell).targets
            column[targets] = np.arange(len(targets))
        self.directory = {"rank": rank, "home": division.home, "column": column}

    def hierarchy(self) -> Hierarchy:
        """The shortcuts that all pieces share. They wait until the oracle is known to be wanted."""

        def build() -> Hierarchy:
            tree = self._division.tree
            require_memory(hierarchy_bytes(tree), self.what, self.remedy)
            return hierarchy_of(tree, transpose(self._into), self._bottleneck)

        return self._memo.get("hierarchy", build)

    def piece(self, number: int) -> Arrays:
        """One piece's arrays. Its table has a row for each target as a source, then the sets."""
        piece = self._division.piece(self._division.cells[number])
        width, size = len(piece.targets), len(piece.boundary)
        for_chains = _SCRATCH_BYTES * len(self._division.home) * size
        scratch = for_chains + 24 * (size + width) ** 2 + 8 * len(piece.ancestors) * width
        threads = min(thread_count(), len(self.sizes))
        require_memory(threads * scratch, f"{self.what} on {threads} threads", self.remedy)
        chains = self.chains(piece)

        require_memory(8 * (width + len(chains.sets)) * width, self.what, self.remedy)
        table = np.empty((width + len(chains.sets), width))
        table[:width] = self._among_targets(piece)
        tabulate(chains, self._onward(piece), table[width:])
        return {
            **counts(width=width, rows=len(table)),
            "length": narrow(chains.length),
            "radius": self._stored(chains.radius),
            "row": width + chains.name,
            "table": self._stored(table),
        }

    def chains(self, piece: Piece) -> PieceChains:
        """Every source's chain towards a piece."""
        everyone = np.arange(len(self._division.home), dtype=np.int32)
        distance = distances_to(self.hierarchy(), everyone, piece.boundary)
        return chains_of(distance, self._growth or 0.0)

    def _among_targets(self, piece: Piece) -> Floats:
        """Distances in the whole graph, which cost less than searching the piece from each node."""
        sources = np.union1d(piece.ancestors, piece.targets)
        distance = distances_to(self.hierarchy(), sources, piece.targets)
        return distance[np.searchsorted(sources, piece.targets)]

    def _onward(self, piece: Piece) -> Lengths:
        """Distances through the interior, from the boundary to the targets."""
        arcs, boundary = local_arcs(piece, self._into), np.arange(len(piece.boundary))
        distance = distance_table(arcs, boundary, bottleneck=self._bottleneck)
        return distance.take(np.searchsorted(piece.nodes, piece.targets), axis=1)

    def _stored(self, lengths: Lengths) -> Lengths:
        if not self._bottleneck:
            return lengths
        return np.minimum(lengths, no_path(np.int32)).astype(np.int32)


def history_builder(division: Division, ranked: Metric, what: str, remedy: str) -> ChainBuilder:
    """The builder of §8.5's structure, for a graph whose lengths are levels."""
    arcs = ranked.out._replace(length=ranked.out.length.astype(float))
    return ChainBuilder(division, arcs, None, f"{what} on {ranked.n:,} nodes", remedy)


def builders_of(
    division: Division, metric: Metric, growth: float, method: str
) -> tuple[dict[str, ChainBuilder], dict[str, Array]]:
    """A builder for each of a method's chains by name, and its other arrays."""
    length = metric.length if metric.exact is None else metric.exact
    what, arcs = f"method {method!r}", metric.topology.arcs(as_floats(length))
    scales = ChainBuilder(division, arcs, growth, f"{what} on {metric.n:,} nodes", USE_EXACT)
    if method == "bounded":
        return {"scales": scales}, {}
    ranked, levels = rank_lengths(Metric(metric.topology, arcs.length))
    history = history_builder(division, ranked, what, USE_EXACT)
    return {"scales": scales, "bottleneck": history}, {"levels": levels}


def chain_arrays(name: str, builder: ChainBuilder, progress: Progress) -> Arrays:
    """Build chains, as a record's arrays whose names start with `name`."""
    arrays = {**builder.directory, **build_pieces(builder, progress)}
    return {f"{name}.{part}": array for part, array in arrays.items()}


def chain_counts(name: str, arrays: Arrays) -> dict[str, int]:
    """The figures of such arrays, for a report."""
    width, rows = arrays[f"{name}.pieces.width"], arrays[f"{name}.pieces.rows"]
    return {
        "pieces": len(width),
        "sets": int((rows - width).sum()),
        "pointers": len(arrays[f"{name}.row"]),
        "longest chain": int(arrays[f"{name}.length"].max(initial=0)),
    }
