"""The descent for sums that depend on each source's shift, such as those of 1/d or within a radius.

Such sums cannot be handed back up the levels. So every node is carried down as a *follower* of its
pattern, and a measure's kernel serves each follower from that pattern's row of distances.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.graph.adjacency import Adjacency, arcs_out_of
from nx_minorfree.measures.descent import Descent, Visit
from nx_minorfree.patterns.boundary import NO_PATTERN, Patterns, Sources
from nx_minorfree.patterns.interior import KnownSweep, PieceSweep
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths, offsets
from nx_minorfree.runtime.jit.kernels import inlined, kernel, uint32, uint64
from nx_minorfree.runtime.parallel.pool import spans

_ANY_SHIFT = np.iinfo(np.int64).max
_POPULAR = 8  # followers for each node of a lowest piece; they repay sorting a pattern's distances
_RUN = 16  # times the root of the number of targets


class Followers(NamedTuple):
    """By pattern: the nodes whose distances are its own plus a shift."""

    first: Integers  # into the other two
    rank: Indices
    shift: Integers


class _Carried(NamedTuple):
    sources: Sources
    followers: Followers  # by source


@dataclass(frozen=True)
class FollowerDescent(Descent[_Carried]):
    """A subclass supplies `no_sums` and `serve`."""

    limit: int | None  # a follower is dropped where all of a piece is further away than this

    def no_sums(self, n: int) -> list[Array]:
        """The sums of a new task."""
        raise NotImplementedError

    def serve(
        self, sweep: PieceSweep, targets: Indices, followers: Followers, sums: list[Array]
    ) -> None:
        """Add some targets, which are given by rank, to the sums of the patterns' followers."""
        raise NotImplementedError

    def start(self) -> tuple[_Carried, list[Array]]:
        sources = self.levels.sources
        n = len(sources.rank)
        everyone = Followers(np.arange(n + 1), sources.rank, np.zeros(n, np.int64))
        return _Carried(sources, everyone), self.no_sums(n)

    def visit(self, at: Visit[_Carried], outer: _Carried) -> int:
        piece, sweep_of = at.piece, partial(PieceSweep, self.levels.shortcuts, at.piece)
        patterns = self.levels.finder().find(outer.sources, piece, whole=at.is_lowest)
        followers = _regrouped(outer.followers, patterns, piece, self.limit)
        sources, sizes = patterns.representatives, np.diff(followers.first)
        if at.is_lowest:
            if len(kept := np.flatnonzero(sizes)) < len(sizes):
                patterns, followers = _some(patterns, kept), _of_some(followers, kept)
            self.serve(sweep_of(patterns), piece.targets, followers, at.sums)
            return len(kept) - (piece.stop - piece.start)
        at.hold(sources, sizes, followers)
        is_popular = sizes >= _POPULAR * self.levels.sizes[-1]
        is_popular &= (sources.rank < piece.start) | (sources.rank >= piece.stop)
        for pattern in np.flatnonzero(is_popular).tolist():
            distance = sweep_of(_some(patterns, np.array([pattern]))).table(0, 1)[:, 0].copy()
            its_own = followers._replace(first=followers.first[pattern : pattern + 2])
            self._serve_early(distance, piece.targets, its_own, at.sums)
        if is_popular.any():
            followers = _without(followers, is_popular)
        del patterns  # which holds the finder's rows
        if self.limit is not None:
            sources, followers = _needed(sources, followers)
        at.below(_Carried(sources, followers))
        return 0

    def _serve_early(
        self, distance: Lengths, targets: Indices, followers: Followers, sums: list[Array]
    ) -> None:
        """Serve one pattern's many followers at a high level, and carry them no further.

        Its targets come in a few long runs by distance. So a radius cuts just one, and nearly all
        are narrow enough for the series of reciprocals. Else an apex would cost quadratic time.
        """
        order = np.argsort(distance, kind="stable")
        for low, high in spans(len(order), _RUN * math.isqrt(len(order))):
            run = order[low:high]
            self.serve(KnownSweep(distance[run]), targets[run], followers, sums)


def _regrouped(
    followers: Followers, patterns: Patterns, piece: Piece, limit: int | None
) -> Followers:
    """From the followers of some sources to those of their patterns."""
    rank = patterns.representatives.rank
    most = np.full(len(rank), _ANY_SHIFT)
    if limit is not None:
        outside = (rank < piece.start) | (rank >= piece.stop)
        np.subtract(limit, patterns.offset, out=most, where=outside)
    size = followers.first[-1] + 1
    found = Followers(np.zeros(len(rank) + 2, int), np.empty(size, np.int32), np.empty(size, int))
    _regroup(followers, patterns.pattern, patterns.shift, most, found)
    return found._replace(first=found.first[:-1])


@inlined
def _run(followers: Followers, source: int) -> range:
    return range(uint64(followers.first[source]), uint64(followers.first[source + 1]))


@kernel
def _regroup(
    old: Followers, pattern: Indices, shift: Integers, most: Integers, new: Followers
) -> None:
    """A counting sort, which drops a follower whose shift would exceed its pattern's `most`."""
    for source in range(len(pattern)):
        if pattern[source] != NO_PATTERN:
            group, kept = uint32(pattern[source]), old.first[source + 1] - old.first[source]
            if most[group] != _ANY_SHIFT:
                for follower in _run(old, source):
                    kept -= old.shift[follower] + shift[source] > most[group]
            new.first[pattern[source] + 2] += kept
    for place in range(2, len(new.first)):
        new.first[place] += new.first[place - 1]
    for source in range(len(pattern)):
        if pattern[source] != NO_PATTERN:
            free, bound = uint64(new.first[pattern[source] + 1]), most[uint32(pattern[source])]
            for follower in _run(old, source):
                if old.shift[follower] + shift[source] <= bound:
                    new.rank[free] = old.rank[follower]
                    new.shift[free] = old.shift[follower] + shift[source]
                    free += uint64(1)
            new.first[pattern[source] + 1] = free


def _needed(sources: Sources, followers: Followers) -> _Carried:
    """Only the sources that have followers, and those that their links lead to."""
    (first, head, length), is_needed = sources.links, np.diff(followers.first) > 0
    _mark_linked(sources.links, is_needed)
    kept = np.flatnonzero(is_needed)
    arcs, number = arcs_out_of(first, kept)[0], offsets(is_needed).astype(np.int32)
    links = Adjacency(offsets(np.diff(first)[kept]), number[head[arcs]], length[arcs])
    return _Carried(Sources(sources.rank[kept], links), _of_some(followers, kept))


@kernel
def _mark_linked(links: Adjacency, is_needed: Flags) -> None:
    for source in range(len(is_needed) - 1, -1, -1):
        if is_needed[source]:
            for link in range(links.first[source], links.first[source + 1]):
                is_needed[links.head[link]] = True


def _some(patterns: Patterns, kept: Integers) -> Patterns:
    """A choice of patterns to sweep. They keep no links."""
    sources = patterns.representatives._replace(rank=patterns.representatives.rank[kept])
    rows = patterns.rows.reshape(-1, patterns.stride)[kept].ravel()
    return patterns._replace(representatives=sources, offset=patterns.offset[kept], rows=rows)


def _without(followers: Followers, is_dropped: Flags) -> Followers:
    """The same patterns, of which some have lost their followers."""
    sizes = np.diff(followers.first)
    stays = np.flatnonzero(np.repeat(~is_dropped, sizes))
    return Followers(offsets(sizes * ~is_dropped), followers.rank[stays], followers.shift[stays])


def _of_some(followers: Followers, kept: Integers) -> Followers:
    """For a choice that leaves out no follower."""
    return followers._replace(first=np.append(followers.first[kept], followers.first[-1]))
