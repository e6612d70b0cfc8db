"""Stored chains, and the queries of §8.5 and §9 on them. Each also counts the sets it probes."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.oracles.core.record import Record, block_offsets, require
from nx_minorfree.runtime.arrays import Floats, Indices, Integers, Lengths, offsets
from nx_minorfree.runtime.jit.kernels import Compiled, bind, inlined, int64, kernel
from nx_minorfree.search.semiring import no_path

_RANK, _HOME, _COLUMN = range(3)
_WIDTH, _TABLE = range(2)


class Chains(NamedTuple):
    """Checked arrays. A source's chain towards a piece is number piece · n + rank."""

    nodes: Indices  # (n, 3): the rank, and the piece and column that have the node as a target
    pieces: Integers  # (pieces, 2): the width of its table, and where that starts
    first: Integers  # by chain, into `radius` and `row`
    radius: Lengths  # ascending in a chain
    row: Indices  # of the set in the piece's table
    table: Lengths

    @property
    def derived_bytes(self) -> int:
        return self.nodes.nbytes + self.pieces.nbytes + self.first.nbytes


def stored_chains(record: Record, name: str, n: int, dtype: str) -> Chains:
    """The chains of a record. Radii and tables may hold anything: no index rests on them."""
    width = record.indices(f"{name}.pieces.width", "int64", None, n + 1)
    rows = record.indices(f"{name}.pieces.rows", "int64", len(width), 2**31)
    require((width <= rows).all(), "a table lacks the rows of its own targets")
    rank = record.indices(f"{name}.rank", "int32", n, n)
    home = record.indices(f"{name}.home", "int32", n, len(width))
    column = record.indices(f"{name}.column", "int32", n, width[home])
    first = offsets(record.indices(f"{name}.length", ("uint16", "int32"), len(width) * n, n + 1))
    row = record.runs(f"{name}.row", "int32", first[np.arange(len(width) + 1) * n], rows)
    start = block_offsets(rows, width)
    return Chains(
        np.column_stack([rank, home[rank], column[rank]]),
        np.column_stack([width, start[:-1]]),
        first,
        record.array(f"{name}.radius", dtype, len(row)),
        row,
        record.array(f"{name}.table", dtype, int(start[-1])),
    )


@inlined
def _open(chains: Chains, far: Any, source: int, target: int) -> tuple[int, int, int, int, Any]:
    """The chain's two ends, the target's place in row 0, the width, and the distance within."""
    nodes, home = chains.nodes, chains.nodes[target, _HOME]
    width, place = chains.pieces[home, _WIDTH], chains.pieces[home, _TABLE] + nodes[target, _COLUMN]
    if nodes[source, _HOME] == home:
        far = chains.table[place + width * nodes[source, _COLUMN]]
    chain = home * len(nodes) + nodes[source, _RANK]
    return chains.first[chain], chains.first[chain + 1], place, width, far


class BottleneckChains:
    """Bottleneck distances among ranks, with the interface of `Labels`."""

    def __init__(self, record: Record, n: int) -> None:
        self.chains = stored_chains(record, "bottleneck", n, "int32")
        self.far, self.derived_bytes = no_path(np.int32), self.chains.derived_bytes

    @cached_property
    def search(self) -> Compiled:
        """A function from two node numbers to the answer and the number of probes."""
        return bind(_search_history, (self.chains, self.far), 0, 0)

    def one(self, source: int, target: int) -> int:
        """The answer for two node numbers."""
        return self.search(source, target)[0]

    def many(self, sources: Indices, targets: Indices) -> Integers:
        """The answers for pairs of node numbers."""
        found = np.empty(len(sources), np.int64)
        _search_all(self.chains, self.far, sources, targets, found)
        return found


@kernel
def _search_history(chains: Chains, far: int, source: int, target: int) -> tuple[int, int]:
    """Bisect for the first set that reaches the target as soon as the source reaches all of it."""
    low, high, place, width, best = _open(chains, far, source, target)
    probes = 0
    while low < high:
        middle = (low + high) >> 1
        radius, onward = chains.radius[middle], chains.table[place + width * chains.row[middle]]
        best = min(best, max(radius, onward))
        low, high = (middle + 1, high) if radius < onward else (low, middle)
        probes += 1
    return best, probes


@kernel
def _search_all(
    chains: Chains, far: int, sources: Indices, targets: Indices, found: Integers
) -> None:
    for pair in range(len(found)):
        found[pair] = _search_history(chains, far, int64(sources[pair]), int64(targets[pair]))[0]


@kernel
def estimate(
    chains: Chains, growth: float, bottleneck: float, source: int, target: int
) -> tuple[float, int]:
    """The least radius plus onward distance. A `bottleneck` distance of NaN means unknown.

    A known one, β, puts the distance between β and nβ. Only radii from growth · β to 2nβ matter
    then, and the last one before them, whose set is still in force at growth · β.
    """
    if bottleneck == 0 or bottleneck == np.inf:
        return bottleneck, 0
    low, stop, place, width, best = _open(chains, np.inf, source, target)
    limit = np.inf
    if bottleneck > 0:
        limit, high = 2 * len(chains.nodes) * bottleneck, stop
        while high - low > 1:
            middle = (low + high) >> 1
            small = chains.radius[middle] / bottleneck <= growth
            low, high = (middle, high) if small else (low, middle)
    link = low
    while link < stop and chains.radius[link] < min(best, limit):
        best = min(best, chains.radius[link] + chains.table[place + width * chains.row[link]])
        link += 1
    return best, link - low


@kernel
def estimate_all(
    chains: Chains, growth: float, sources: Indices, targets: Indices, values: Floats
) -> None:
    """Replace each pair's bottleneck distance by its estimate."""
    for pair in range(len(values)):
        source, target = int64(sources[pair]), int64(targets[pair])
        values[pair] = estimate(chains, growth, values[pair], source, target)[0]
