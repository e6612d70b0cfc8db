"""Sweeping a piece's patterns a batch at a time, where the rows of all would not fit the memory.

A source links only to its ancestors. So a run of sources needs no others but the ancestors of its
first, and flows add up over the runs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_minorfree.division.tree import SeparatorTree
from nx_minorfree.graph.adjacency import arcs_out_of
from nx_minorfree.measures.betweenness.merging import Links, WeightedSources
from nx_minorfree.patterns.boundary import NoRoomError
from nx_minorfree.runtime.arrays import Integers, offsets


class SourceBatch(NamedTuple):
    """A run of sources, after the earlier ones that it needs."""

    source: Integers | slice  # their places among all sources
    link: Integers | slice  # likewise
    links: Links  # among themselves
    borrowed: int  # how many come before the run


def batches_of(sources: WeightedSources, tree: SeparatorTree, size: int) -> Iterator[SourceBatch]:
    """Batches of at most `size` sources. Raises NoRoomError if the ancestors alone are as many."""
    rank, (first, head, length, ways), start = sources.rank, sources.links, 0
    if len(rank) <= size:
        yield SourceBatch(slice(None), slice(None), sources.links, 0)
        return
    while start < len(rank):
        cell = tree.cell[rank[start]]
        ancestors = np.append(tree.ancestors_of(cell), np.arange(tree.start[cell], rank[start]))
        place = np.searchsorted(rank, ancestors.astype(np.int32))
        borrowed = place[rank[place] == ancestors]
        if (stop := min(start + size - len(borrowed), len(rank))) <= start:
            raise NoRoomError
        source = np.append(borrowed, np.arange(start, stop))
        link = arcs_out_of(first, source)[0]
        linked = np.where(head[link] < 0, head[link], np.searchsorted(source, head[link]))
        degree = first[source + 1] - first[source]
        links = Links(offsets(degree), linked.astype(np.int32), length[link], ways[link])
        yield SourceBatch(source, link, links, len(borrowed))
        start = stop
