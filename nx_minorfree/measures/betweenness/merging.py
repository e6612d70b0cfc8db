"""Merging sources by structure alone, and handing their flow back afterwards.

Equal distances are not enough here, since equal rows may use different edges. A source *follows*
a pattern only if all its shortest paths into the piece lead through that pattern's representative.
"""

from typing import NamedTuple

import numpy as np

from nx_minorfree.division.pieces import Piece
from nx_minorfree.lengths.fading import Fading, faded
from nx_minorfree.measures.betweenness.circuits import Table, arrival, longest_tied, nearest, place
from nx_minorfree.patterns.boundary import NO_PATTERN, NoRoomError
from nx_minorfree.runtime.arrays import Array, Flags, Floats, Indices, Integers, Lengths
from nx_minorfree.runtime.jit.kernels import inlined, int64, kernel, uint32, uint64
from nx_minorfree.runtime.simd import counts, lanes

ROW_LANES = 16  # boundary nodes that are looked at together
# What a source outside the piece can become. The third is one for which a radius cuts the piece.
DROPPED, OWN_LANE, MAY_FOLLOW_APEX, MAY_FOLLOW = range(4)


class Links(NamedTuple):
    """From each source to earlier ones. A negative head is a row of descents instead."""

    first: Integers
    head: Indices
    length: Lengths
    ways: Array  # the number of paths that a link stands for


class WeightedSources(NamedTuple):
    rank: Indices  # ascending
    links: Links
    follower_weight: Floats  # the weight of the other nodes that each stands for

    def compact(self) -> "WeightedSources":
        """A copy, which does not keep the unused ends of the arrays in memory."""
        links = Links._make(array.copy() for array in self.links)
        return WeightedSources(self.rank.copy(), links, self.follower_weight.copy())


class Merged(NamedTuple):
    """What became of some sources, towards one piece."""

    pattern: Indices  # by source, or NO_PATTERN
    factor: Floats  # by source: the decay over its shift; empty without a decay
    follows: Flags  # by source: whether another one represents its pattern
    shift: Lengths  # by source: its distance to the representative
    paths: Array  # by source: how many shortest paths lead there
    successor: Indices  # by link: the representatives' link that it became part of; -1 if none
    representatives: WeightedSources


class Flows(NamedTuple):
    """What the targets of some pieces draw from some sources."""

    reached: Floats  # by source: the weight of the targets that it reaches
    along: Floats  # by link


def no_flows(sources: WeightedSources) -> Flows:
    return Flows(np.zeros(len(sources.rank)), np.zeros(len(sources.links.head)))


def merge(
    sources: WeightedSources,
    own: Floats,
    piece: Piece,
    table: Table,
    roles: Array,
    apexes: Indices,
    fading: Fading,
) -> Merged:
    """Merge the first `len(own)` sources, which weigh that much themselves.

    The table's rows just before 0 hold the descents of the piece's ancestors. Raises NoRoomError.
    """
    size, (_, _, length, count) = len(own), sources.links
    room = sources.links.first[size] + len(piece.ancestors) + 1
    arrays = (np.empty(room, dtype) for dtype in (np.int32, length.dtype, count.dtype))
    links = Links(np.zeros(size + 1, np.int64), *arrays)
    pattern, rank, last_link = (np.empty(size, np.int32) for _ in range(3))
    merged = Merged(
        pattern=pattern,
        factor=np.empty(size if fading.per_unit else 0),
        follows=np.empty(size, bool),
        shift=np.empty(size, length.dtype),
        paths=np.empty(size, count.dtype),
        successor=np.empty(room, np.int32),
        representatives=WeightedSources(rank, links, np.empty(size)),
    )
    one = count.dtype.type(counts.one(count.dtype))
    tight = np.empty(size + 1, bool)  # for one source: a link to each pattern, and a descent
    kept = _merge(sources, own, piece, table, roles, apexes, fading, one, merged, last_link, tight)
    if kept < 0:
        raise NoRoomError
    used = links.first[kept]
    links = Links(links.first[: kept + 1], *(array[:used] for array in links[1:]))
    weight = merged.representatives.follower_weight[:kept]
    return merged._replace(representatives=WeightedSources(rank[:kept], links, weight))


@inlined
def _redirect(links: Links, source: int, merged: Merged, last_link: Indices, begin: int) -> int:
    """List from `begin` on the shortest link to each pattern. Returns the list's end."""
    kept, end, far = merged.representatives.links, begin, lanes.unreachable(links.length)
    for link in range(uint64(links.first[source]), uint64(links.first[source + 1])):
        merged.successor[link], linked = -1, uint32(links.head[link])
        if links.head[link] < 0 or merged.pattern[linked] == NO_PATTERN:
            continue
        other, length = merged.pattern[linked], min(links.length[link] + merged.shift[linked], far)
        at = int64(last_link[uint32(other)])
        repeated = (at >= begin) & (at < end) and kept.head[uint32(at)] == other
        at = uint32(at if repeated else end)
        kept.length[at] = min(length, kept.length[at] if repeated else length)
        kept.head[at], kept.ways[at], last_link[uint32(other)] = other, 0, at
        merged.successor[link] = other
        end += not repeated
    return end


@inlined
def _keep_tight(
    table: Table, kept: Links, begin: int, end: int, row: int, last_link: Indices, tight: Flags
) -> int:
    """Fill a row from some links, and drop those that attain it in no lane. Returns the new end."""
    shape = lanes.sixteen()
    for at in range(0, table.stride, ROW_LANES):
        least = nearest(shape, table, kept, begin, end, at)
        lanes.store(table.distance, place(table, row) + at, least)
        tied = longest_tied(table, least)
        for link in range(begin, end):
            attains = lanes.any_at_most(arrival(shape, table, kept, link, at), tied)
            tight[uint64(link - begin)] = attains | ((at > 0) & tight[uint64(link - begin)])
    stop = uint64(begin)
    for link in range(uint64(begin), uint64(end)):
        head, stays = kept.head[link], tight[link - uint64(begin)]
        kept.head[stop] = head
        kept.length[stop] = kept.length[link]
        kept.ways[stop] = kept.ways[link]
        if head >= 0:
            last_link[uint32(head)] = int64(stop) if stays else -1
        stop += uint64(stays)
    return int64(stop)


@inlined
def _count_paths(
    links: Links, source: int, merged: Merged, last_link: Indices, tolerance: int
) -> None:
    """Add each link's paths to the kept link for its pattern, if the two tie."""
    kept = merged.representatives.links
    for link in range(uint64(links.first[source]), uint64(links.first[source + 1])):
        if merged.successor[link] < 0:
            continue
        at, linked = last_link[uint32(merged.successor[link])], uint32(links.head[link])
        length = links.length[link] + merged.shift[linked]
        if at >= 0 and length <= kept.length[uint32(at)] + tolerance:
            paths = counts.times(links.ways[link], merged.paths[linked])
            kept.ways[uint32(at)] = counts.plus(kept.ways[uint32(at)], paths)
        else:
            at = -1
        merged.successor[link] = at


@inlined
def _reaches(table: Table, row: int) -> bool:
    start, far = place(table, row), lanes.unreachable(table.distance)
    for lane in range(start, start + table.stride):  # noqa: SIM110
        if table.distance[lane] < far:
            return True
    return False


@inlined
def _is_among(rank: int, ranks: Indices) -> bool:
    for other in ranks:  # noqa: SIM110
        if other == rank:
            return True
    return False


@kernel
def _merge(
    sources: WeightedSources,
    own: Floats,
    piece: Piece,
    table: Table,
    roles: Array,
    apexes: Indices,
    fading: Fading,
    one: float,
    merged: Merged,
    last_link: Indices,
    tight: Flags,
) -> int:
    """Fill `merged`, and the distances of the patterns outside the piece. Returns their number.

    That is -1 if the table's rows run out.
    """
    pattern, factor, follows, shift, paths, _, (kept_rank, kept, follower_weight) = merged
    depth, count, level = len(piece.ancestors), 0, 0
    for source in range(len(own)):
        rank, begin = sources.rank[source], kept.first[count]
        if roles[source] == DROPPED:
            pattern[source] = NO_PATTERN
            continue
        may_follow = roles[source] == MAY_FOLLOW
        end = _redirect(sources.links, source, merged, last_link, begin)
        while level < depth and piece.ancestors[level] < rank:
            level += 1
        descends = level < depth and piece.ancestors[level] == rank
        if descends and _reaches(table, level - depth):
            kept.head[end], kept.length[end], kept.ways[end] = level - depth, 0, one
            end += 1
        # The boundary does not decide which links matter to a source in the interior.
        outside = rank < piece.start or rank >= piece.stop
        if outside and end > begin and (end > begin + 1 or descends or not may_follow):
            if place(table, count) >= len(table.distance):
                return -1
            end = _keep_tight(table, kept, begin, end, count, last_link, tight)
        _count_paths(sources.links, source, merged, last_link, table.tolerance)

        follows[source] = outside and end == begin + 1 and kept.head[begin] >= 0
        if follows[source] and not may_follow:
            leader = kept_rank[uint32(kept.head[begin])]
            follows[source] = roles[source] == MAY_FOLLOW_APEX and _is_among(leader, apexes)
        if follows[source]:
            pattern[source], shift[source] = kept.head[begin], kept.length[begin]
            paths[source] = kept.ways[begin]
            weight = may_follow * (own[source] + sources.follower_weight[source])
            if len(factor):
                factor[source] = faded(fading, shift[source])
                weight *= factor[source]
            follower_weight[uint32(kept.head[begin])] += weight
        elif outside and end == begin:
            pattern[source] = NO_PATTERN
        else:
            pattern[source], shift[source], paths[source] = count, 0, one
            kept_rank[count], follower_weight[count] = rank, sources.follower_weight[source]
            last_link[count] = -1
            count += 1
            kept.first[count] = end
    return count


def hand_back(
    sources: WeightedSources,
    own: Floats,
    merged: Merged,
    inner: Flows,
    outer: Flows,
    through: Floats,
) -> None:
    """Add to the sources' flows what the representatives' flows imply.

    Here `inner.reached` is by source, and `through` is by rank.
    """
    _hand_back(sources, own, merged, inner, outer, through, np.zeros(len(own)))


@kernel
def _hand_back(
    sources: WeightedSources,
    own: Floats,
    merged: Merged,
    inner: Flows,
    outer: Flows,
    through: Floats,
    arriving: Floats,
) -> None:
    links, kept = sources.links, merged.representatives.links
    for source in range(len(own) - 1, -1, -1):
        if merged.pattern[source] == NO_PATTERN:
            continue
        reached, follows = inner.reached[source], merged.follows[source]
        if follows and len(merged.factor):
            reached *= merged.factor[source]
        outer.reached[source] += reached
        passing = sources.follower_weight[source] * reached + arriving[source]
        if follows:
            through[uint32(sources.rank[source])] += passing
        for link in range(uint64(links.first[source]), uint64(links.first[source + 1])):
            if merged.successor[link] < 0:
                continue
            at, linked = uint32(merged.successor[link]), uint32(links.head[link])
            flow = passing + own[source] * reached if follows else inner.along[at]
            among = merged.paths[source] if follows else kept.ways[at]
            paths = counts.times(links.ways[link], merged.paths[linked])
            if paths != among:
                flow *= counts.as_float(counts.times(paths, counts.inverse(among)))
            outer.along[link] += flow
            arriving[linked] += flow
