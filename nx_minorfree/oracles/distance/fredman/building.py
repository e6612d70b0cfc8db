"""Building the oracle for real weights of Theorem 1.1 (§3 and §6).

The way from s to t through boundary node i beats that through j if d(s, i) - d(s, j) is less than
d(j, t) - d(i, t). The right sides, over all i and t, are j's *shifts*. Ranking the left sides
among them gives the *multiball vector* of s and j, which many sources share, and which decides
for every t the set X_t of the boundary nodes that beat j.
"""

import itertools
import math

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core.choices import PieceSize
from nx_minorfree.oracles.core.piecewise import counts
from nx_minorfree.oracles.distance.entries.building import Entered, EntryBuilder, Tables
from nx_minorfree.patterns.boundary import NO_PATTERN
from nx_minorfree.patterns.distinct import distinct_rows
from nx_minorfree.runtime.arrays import Array, Integers, Lengths, infinity
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.parallel.pool import checkpoint
from nx_minorfree.runtime.parallel.progress import Progress

# Ranks that no difference of two finite distances has.
_UNREACHED = np.iinfo(np.int64).max
_BELOW_ALL = -1

_SHORT_BOUNDARY = 4  # up to about here, a larger r saves more bytes than its sets cost


def round_limit(n: int) -> int:
    """The most rounds of a deterministic query: 2⌈log₂ n⌉ + 2.

    Under a random order the rounds are the records of a random permutation of fewer than n items.
    By Chernoff's bound, the chance that any of n sources exceeds this limit is below one half.
    """
    return 2 * math.ceil(math.log2(max(n, 1))) + 2


class FredmanBuilder(EntryBuilder):
    """Keeps each entry's vectors, and for each distinct vector and target its set X_t."""

    method = "fredman"

    # The directory takes n²/r, so r must grow. Like the paper's, it grows slowly on planar graphs,
    # where the sets grow faster than r. Trees and the like have next to no sets, so there r
    # balances the directory against the n·r distances within pieces.
    default_r = PieceSize(5, 1 / 6)
    treelike_r = PieceSize(2, 1 / 2)

    def _choose_r(self, metric: Metric, progress: Progress | None) -> int:
        """`treelike_r`, halved until the boundaries are short, but at least `default_r`."""
        least, r = self.default_r(metric.n), self.treelike_r(metric.n)
        tree = separator_tree(metric.topology, least, progress=progress)
        while r > least:
            boundary = Division(tree, r).boundary_sizes.astype(float)
            # Entries, vectors per entry and bits per set all grow with the boundary.
            if np.mean(boundary**3) <= _SHORT_BOUNDARY**3:
                return r
            r //= 2
        return least

    def figures(self) -> dict[str, int]:
        return {
            **super().figures(),
            "rounds": max(self._by_piece("rounds")),
            "round_limit": round_limit(self._indexed.metric.n),
        }

    def _tables(self, entered: Entered) -> Tables:
        outside, size = entered.outside, len(entered.piece.boundary)
        self._require(outside.size * (40 + len(entered.piece.targets) * (2 + size // 4)))
        onward = self._onward(entered)
        order, rounds, redraws = _orders(outside, onward, round_limit(self._indexed.metric.n))
        vector = np.empty(outside.shape, np.int32)
        sets = [np.empty((0, len(onward), -(-size // 8)), np.uint8)]
        count = 0
        for node in range(size):
            vectors, thresholds = _ranks(outside, onward, node)
            number, example = distinct_rows(vectors)
            vector[:, node] = count + number
            count += len(example)
            sets.append(_sets(vectors[example], thresholds, order))
            checkpoint()
        tally = {"pointers": vector.size, "redraws": redraws, "vectors": count, "rounds": rounds}
        arrays = {
            **counts(boundary=size, shared=len(outside), vectors=count),
            "outside": outside,
            "vector": vector,
            "onward": onward,
            "order": order.astype(np.int32),
            "sets": np.concatenate(sets),
            "inside": entered.inside,
        }
        return Tables(arrays, tally)

    def _onward(self, entered: Entered) -> Lengths:
        """The distances with a row per target and a column per boundary node."""
        boundary, patterns = entered.piece.boundary, entered.patterns
        assert (patterns.pattern[boundary] != NO_PATTERN).all()  # each reaches itself
        table = entered.sweep.table(0, int(patterns.pattern[boundary].max(initial=0)) + 1)
        table, far = table[:, patterns.pattern[boundary]], infinity(self._dtype)
        return np.where(table < far, table + patterns.shift[boundary], far).astype(self._dtype)


def _ranks(outside: Lengths, onward: Lengths, node: int) -> tuple[Integers, Integers]:
    """Each entry's vector for one boundary node, and each target's thresholds.

    Another boundary node beats this one exactly if its rank is below its threshold.
    """
    far = infinity(outside.dtype)
    reached, leads = outside < far, onward < far
    differences = onward[:, node, None] - onward
    shifts = np.union1d(differences[leads & leads[:, node, None]], [0])  # never empty
    vectors = _rank(shifts, outside - outside[:, node, None])
    thresholds = _rank(shifts, differences)
    # Where the way through `node` is infinite, every finite way beats it; an infinite way never.
    vectors[~reached[:, node]], thresholds[~leads[:, node]] = _BELOW_ALL, _UNREACHED
    vectors[~reached], thresholds[~leads] = _UNREACHED, _BELOW_ALL
    return vectors, thresholds


def _rank(shifts: Lengths, values: Lengths) -> Integers:
    """Twice the number of lesser shifts, plus 1 for an equal one: a tie must not look shorter."""
    lesser = np.searchsorted(shifts, values)
    return 2 * lesser + (shifts.take(lesser, mode="clip") == values)


def _sets(vectors: Integers, thresholds: Integers, order: Integers) -> Array:
    """X_t by vector and target, as bits in the target's order of the boundary."""
    sets = np.zeros((len(order), -(-order.shape[1] // 8), len(vectors)), np.uint8)
    _compare(np.ascontiguousarray(vectors.T), np.ascontiguousarray(thresholds), order, sets)
    return sets.transpose(2, 0, 1)


@kernel
def _compare(ranks: Integers, thresholds: Integers, order: Integers, sets: Array) -> None:
    for target in range(len(order)):
        for position in range(order.shape[1]):
            node, bit = order[target, position], np.uint8(1 << (position & 7))
            threshold = thresholds[target, node]
            mine = ranks[node]
            byte = sets[target, position >> 3]
            for vector in range(len(mine)):
                byte[vector] |= bit if mine[vector] < threshold else np.uint8(0)


def _orders(outside: Lengths, onward: Lengths, limit: int) -> tuple[Integers, int, int]:
    """For each target, an order of the boundary under which no query exceeds `limit` rounds.

    Also returns the most rounds of any query, and the number of orders that were rejected.
    """
    far, generator = infinity(outside.dtype), np.random.default_rng(0)
    orders = np.empty(onward.shape, np.int64)
    most = redraws = 0
    for target, lengths in enumerate(onward):
        ways = np.minimum(outside + lengths, far).T
        for attempt in itertools.count():
            orders[target] = _draw(generator, len(lengths))
            best = np.minimum.accumulate(ways[orders[target]])
            rounds = 1 + int((best[1:] < best[:-1]).sum(axis=0).max(initial=0))
            if rounds <= limit:
                most, redraws = max(most, rounds), redraws + attempt
                break
        checkpoint()
    return orders, most, redraws


def _draw(generator: np.random.Generator, size: int) -> Integers:
    return generator.permutation(size)
