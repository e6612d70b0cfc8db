"""Each source's *chain* towards a piece, and a table for every set that occurs in a chain.

A chain lists the boundary nodes within growing radii of the source. Sources share the sets, and
a set's row in the piece's table holds its distance to each target, through the interior alone.

For bottleneck distances a chain has every radius at which the set grows. That is the history of
the source's pattern when arcs are deleted heaviest first, and a row holds the times at which the
pattern loses each target: the data of §8.5, found without replaying the deletions.
For sums, a set takes in every node within 1 + `growth` times the distance of its first new one.
"""

import numpy as np

from nx_minorfree.division.pieces import Division, Piece
from nx_minorfree.graph.adjacency import Adjacency, from_arcs, tails
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import as_floats
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.piecewise import Arrays, build_pieces, counts, narrow
from nx_minorfree.oracles.thresholds.ranks import rank_lengths
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths
from nx_minorfree.runtime.jit import int64, kernel, lowest_bit, uint64
from nx_minorfree.runtime.memory import require_memory
from nx_minorfree.runtime.pool import checkpoint, spans
from nx_minorfree.runtime.progress import Progress
from nx_minorfree.runtime.settings import thread_count
from nx_minorfree.search.heap import heap_drop, heap_push
from nx_minorfree.search.semiring import join, no_path

USE_EXACT = "use DistanceOracle, which is exact and smaller"
_ARCS_PER_CALL = 2**21
_MINIMA_PER_CALL = 2**27
_SCRATCH_BYTES = 48  # for each source and boundary node of a piece that is being built


# It balances the chains, which shrink with r, against the tables.
default_r = PieceSize(4, 1 / 2)


class ChainBuilder:
    """Builds the arrays of `Chains`. Lengths are float64, and with no `growth` whole ranks."""

    def __init__(
        self, division: Division, out: Adjacency, growth: float | None, what: str, remedy: str
    ) -> None:
        rank, n = division.tree.rank, len(division.home)
        self._division, self._growth = division, growth
        self._into = from_arcs(n, rank[out.head], rank[tails(out.first)], out.length)
        self.what, self.remedy = what, remedy
        self.sizes = division.tree.size[division.cells] * (1 + division.boundary_sizes)
        self.least_bytes = 5 * n * len(division)
        column = np.empty(n, np.int32)
        for cell in division.cells:
            targets = division.piece(cell).targets
            column[targets] = np.arange(len(targets))
        self.directory = {"rank": rank, "home": division.home, "column": column}

    def piece(self, number: int) -> Arrays:
        """One piece's arrays. Its table has a row for each target as a source, then the sets."""
        piece = self._division.piece(self._division.cells[number])
        width, size = len(piece.targets), len(piece.boundary)
        scratch = _SCRATCH_BYTES * len(self._division.home) * size + 24 * (size + width) ** 2
        threads = min(thread_count(), len(self.sizes))
        require_memory(threads * scratch, f"{self.what} on {threads} threads", self.remedy)
        distance = self._search(self._into, piece.boundary).T
        order = np.argsort(distance, axis=1)
        distance = np.take_along_axis(distance, order, axis=1)
        closes = _closing(distance, self._growth or 0.0)
        row, sets = _name_sets(order, closes)

        require_memory(8 * (width + len(sets)) * width, self.what, self.remedy)
        inside, adopted = self._inside(piece), np.searchsorted(piece.boundary, piece.adopted)
        table = np.empty((width + len(sets), width))
        table[:width] = inside[np.append(adopted, np.arange(size, len(inside)))]
        for start, stop in spans(len(sets), 1 + _MINIMA_PER_CALL // (1 + size * width)):
            _tabulate(sets[start:stop], inside, table[width + start : width + stop])
            checkpoint()
        return {
            **counts(width=width, rows=len(table)),
            "length": narrow(closes.sum(axis=1)),
            "radius": self._stored(distance[closes]),
            "row": (width + row).astype(np.int32),
            "table": self._stored(table),
        }

    def _stored(self, lengths: Lengths) -> Lengths:
        if self._growth is not None:
            return lengths
        ranks: Lengths = np.minimum(lengths, no_path(np.int32)).astype(np.int32)
        return ranks

    def _inside(self, piece: Piece) -> Lengths:
        """Distances through the interior, from the boundary and the interior to the targets."""
        into, size = self._into, len(piece.boundary)
        nodes = np.append(piece.boundary, np.arange(piece.start, piece.stop))
        first = into.first[piece.start : piece.stop + 1]
        arcs = slice(first[0], first[-1])
        tail, head = np.searchsorted(nodes, into.head[arcs]), size + tails(first)
        local = from_arcs(len(nodes), tail, head, into.length[arcs])
        distance = self._search(local, np.arange(len(nodes)))
        return distance.take(np.searchsorted(nodes, piece.targets), axis=1)

    def _search(self, arcs: Adjacency, sources: Array) -> Lengths:
        n, room = len(arcs.first) - 1, len(arcs.head) + 1
        distance, sources = np.full((len(sources), n), np.inf), sources.astype(np.int32)
        heap, bottleneck = (np.empty(room), np.empty(room, np.int64)), self._growth is None
        for start, stop in spans(len(sources), 1 + _ARCS_PER_CALL // room):
            _dijkstra(arcs, sources[start:stop], bottleneck, *heap, distance[start:stop])
            checkpoint()
        return distance


def history_builder(division: Division, ranked: Snapshot, what: str, remedy: str) -> ChainBuilder:
    """The builder of §8.5's structure, for a graph whose lengths are levels."""
    arcs = ranked.out._replace(length=ranked.out.length.astype(float))
    return ChainBuilder(division, arcs, None, f"{what} on {ranked.n:,} nodes", remedy)


def builders_of(
    division: Division, snapshot: Snapshot, growth: float, method: str
) -> tuple[dict[str, ChainBuilder], dict[str, Array]]:
    """A builder for each of a method's chains by name, and its other arrays."""
    length = snapshot.out.length if snapshot.exact is None else snapshot.exact
    what, arcs = f"method {method!r}", snapshot.out._replace(length=as_floats(length))
    scales = ChainBuilder(division, arcs, growth, f"{what} on {snapshot.n:,} nodes", USE_EXACT)
    if method == "bounded":
        return {"scales": scales}, {}
    ranked, levels = rank_lengths(Snapshot(snapshot.nodes, arcs, snapshot.directed))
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


def _closing(distance: Lengths, growth: float) -> Flags:
    """Which of each row's ascending distances are the last of a set."""
    closes = np.isfinite(distance)
    opening = distance[:, :1].ravel()
    for column in range(1, distance.shape[1]):
        # A quotient, unlike a product, stays precise for the smallest floats. 0 / 0 is not above.
        with np.errstate(all="ignore"):
            beyond = (distance[:, column] - opening) / opening > growth
        closes[:, column - 1] &= beyond
        opening = np.where(beyond, distance[:, column], opening)
    return closes


def _name_sets(order: Integers, closes: Flags) -> tuple[Integers, Integers]:
    """A number for the set at each closing place, and the distinct sets as rows of words."""
    name, example = np.zeros(np.count_nonzero(closes), np.int64), np.zeros(0, np.int64)
    words = np.empty((len(name), -(-order.shape[1] // 64)), np.int64)
    for word in range(words.shape[1]):
        bits = np.where(order >> 6 == word, 1 << (order & 63), 0)
        words[:, word] = key = np.cumsum(bits, axis=1)[closes]
        if word:
            key = name * len(name) + np.unique(key, return_inverse=True)[1]
        distinct, name = np.unique(key, return_inverse=True)
        example = np.empty(len(distinct), np.int64)
        example[name] = np.arange(len(name))
        checkpoint()
    return name, words[example]


@kernel
def _dijkstra(
    arcs: Adjacency,
    sources: Indices,
    bottleneck: bool,
    keys: Lengths,
    items: Integers,
    distance: Lengths,
) -> None:
    for row in range(len(sources)):
        distance[row, sources[row]] = keys[0] = 0
        items[0], size = sources[row], 1
        while size:
            here, node = keys[0], items[0]
            heap_drop(keys, items, size)
            size -= 1
            if here > distance[row, node]:
                continue
            for arc in range(uint64(arcs.first[node]), uint64(arcs.first[node + 1])):
                head, there = int64(arcs.head[arc]), join(here, arcs.length[arc], bottleneck)
                if there < distance[row, head]:
                    distance[row, head] = there
                    heap_push(keys, items, size, there, head)
                    size += 1


@kernel
def _tabulate(sets: Integers, inside: Lengths, table: Lengths) -> None:
    """Give each set the least of its members' rows."""
    for row in range(len(sets)):
        for target in range(table.shape[1]):
            table[row, target] = np.inf
        for word in range(sets.shape[1]):
            members = sets[row, word]
            while members:
                member = 64 * word + lowest_bit(members)
                members &= members - 1
                for target in range(table.shape[1]):
                    table[row, target] = min(table[row, target], inside[member, target])
