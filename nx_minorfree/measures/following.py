"""Carrying every node down the levels, for sums that cannot be handed up with a shift."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.graph.adjacency import Adjacency, arcs_out_of
from nx_minorfree.measures.levels import Levels
from nx_minorfree.patterns.boundary import NO_PATTERN, PatternFinder, Patterns, Sources
from nx_minorfree.runtime.arrays import Flags, Indices, Integers, offsets
from nx_minorfree.runtime.jit import inlined, kernel, uint32, uint64

_ANY_SHIFT = np.iinfo(np.int64).max


class Followers(NamedTuple):
    """By pattern: the nodes whose distances are its own plus a shift."""

    first: Integers  # into the other two
    rank: Indices
    shift: Integers


class Followed(NamedTuple):
    """A piece of the division with its patterns, whose rows last until the next is asked for."""

    cell: int
    piece: Piece
    patterns: Patterns
    followers: Followers


def followed_pieces(levels: Levels, cell: int, limit: int | None = None) -> Iterator[Followed]:
    """The pieces at or below a cell. A node is dropped once it is beyond `limit` of them all."""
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
        if limit is not None:
            sources, followers = _needed(sources, followers)
        del patterns  # which holds the finder's rows
        for part in parts:
            yield from _descend(levels, part, sources, followers, finder, limit)
    else:
        yield Followed(cell, piece, *_followed_only(patterns, followers))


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


def _followed_only(patterns: Patterns, followers: Followers) -> tuple[Patterns, Followers]:
    """The patterns that are worth a sweep. They keep no links."""
    kept = np.flatnonzero(np.diff(followers.first))
    if len(kept) == len(patterns.offset):
        return patterns, followers
    sources = patterns.representatives._replace(rank=patterns.representatives.rank[kept])
    rows = patterns.rows.reshape(-1, patterns.stride)[kept].ravel()
    fewer = patterns._replace(representatives=sources, offset=patterns.offset[kept], rows=rows)
    return fewer, _of_some(followers, kept)


def _of_some(followers: Followers, kept: Integers) -> Followers:
    """For a choice that leaves out no follower."""
    return followers._replace(first=np.append(followers.first[kept], followers.first[-1]))
