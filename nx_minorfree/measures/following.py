"""Carrying every node down the levels, for sums that cannot be handed up with a shift."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.graph.adjacency import Adjacency, arcs_out_of
from nx_minorfree.measures.levels import Levels
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, Patterns, Sources
from nx_minorfree.patterns.interior import KnownSweep, PieceSweep
from nx_minorfree.runtime.arrays import Flags, Indices, Integers, offsets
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


class Followed(NamedTuple):
    """Some patterns, ready to be swept. Their rows last until the next are asked for."""

    sweep: PieceSweep
    targets: Indices
    followers: Followers
    cell: int | None = None  # if the targets are those of a piece of the division


def followed_pieces(levels: Levels, cell: int, limit: int | None = None) -> Iterator[Followed]:
    """Sweeps in which each node meets each target below a cell once, unless beyond `limit`."""
    sources = levels.sources
    n = len(sources.rank)
    everyone = Followers(np.arange(n + 1), sources.rank, np.zeros(n, np.int64))
    return _descend(levels, cell, sources, everyone, levels.finder(), limit)


def _descend(
    levels: Levels,
    cell: int,
    sources: Sources,
    followers: Followers,
    finder: PatternFinder,
    limit: int | None,
) -> Iterator[Followed]:
    piece, parts = levels.division.piece(cell), levels.parts(cell)
    patterns = finder.find(sources, piece, whole=not parts)
    followers = _regrouped(followers, patterns, piece, limit)
    if parts:
        sources = patterns.representatives
        is_popular = np.diff(followers.first) >= _POPULAR * levels.sizes[-1]
        is_popular &= (sources.rank < piece.start) | (sources.rank >= piece.stop)
        for pattern in np.flatnonzero(is_popular).tolist():
            sweep = PieceSweep(levels.shortcuts, piece, _some(patterns, np.array([pattern])))
            yield from _in_sorted_runs(sweep, piece.targets, _of_one(followers, pattern))
        if is_popular.any():
            followers = _without(followers, is_popular)
        if limit is not None:
            sources, followers = _needed(sources, followers)
        del patterns  # which holds the finder's rows
        for part in parts:
            yield from _descend(levels, part, sources, followers, finder, limit)
    else:
        kept = np.flatnonzero(np.diff(followers.first))
        if len(kept) < len(patterns.offset):
            patterns, followers = _some(patterns, kept), _of_some(followers, kept)
        yield Followed(
            PieceSweep(levels.shortcuts, piece, patterns), piece.targets, followers, cell
        )


def _in_sorted_runs(
    sweep: PieceSweep, targets: Indices, followers: Followers
) -> Iterator[Followed]:
    """Serve one pattern's followers at a high level, instead of carrying them to every piece.

    Its targets come in a few long runs by distance. So a radius cuts just one, and nearly all are
    narrow enough for the series of reciprocals. Without this, an apex would cost quadratic time.
    """
    distance = sweep.table(0, 1)[:, 0].copy()
    order = np.argsort(distance, kind="stable")
    for low, high in spans(len(order), _RUN * math.isqrt(len(order))):
        run = order[low:high]
        yield Followed(KnownSweep(distance[run]), targets[run], followers)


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


def _needed(sources: Sources, followers: Followers) -> tuple[Sources, Followers]:
    """Only the sources that have followers, and those that their links lead to."""
    (first, head, length), is_needed = sources.links, np.diff(followers.first) > 0
    _mark_linked(sources.links, is_needed)
    kept = np.flatnonzero(is_needed)
    arcs, number = arcs_out_of(first, kept)[0], offsets(is_needed).astype(np.int32)
    links = Adjacency(offsets(np.diff(first)[kept]), number[head[arcs]], length[arcs])
    return Sources(sources.rank[kept], links), _of_some(followers, kept)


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


def _of_one(followers: Followers, pattern: int) -> Followers:
    return followers._replace(first=followers.first[pattern : pattern + 2])


def _without(followers: Followers, is_dropped: Flags) -> Followers:
    """The same patterns, of which some have lost their followers."""
    sizes = np.diff(followers.first)
    stays = np.flatnonzero(np.repeat(~is_dropped, sizes))
    return Followers(offsets(sizes * ~is_dropped), followers.rank[stays], followers.shift[stays])


def _of_some(followers: Followers, kept: Integers) -> Followers:
    """For a choice that leaves out no follower."""
    return followers._replace(first=np.append(followers.first[kept], followers.first[-1]))
