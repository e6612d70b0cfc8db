"""What is remembered about a graph, and whether it can be trusted. Imports no array library."""

import functools
import operator
from typing import Any

import networkx as nx

from nx_minorfree.graph.directions import Reading

_ATTRIBUTE = "_minorfree"
_CLASSES = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph
# How NetworkX's algorithms look at a graph, beside its dictionaries.
_ACCESSORS = (
    *("__contains__", "__getitem__", "__iter__", "__len__", "adj", "degree", "edges"),
    *("is_directed", "is_multigraph", "neighbors", "pred", "predecessors", "succ"),
)


class Notes:
    """An attribute of the graph, so the two are freed together. Pickles and copies get None.

    NetworkX's cache would not do: storing results on the nodes clears it.
    """

    __slots__ = ("accounts", "metrics", "sampler", "topologies", "watches")

    def __init__(self) -> None:
        # By whether the predecessors were read, and whether some weight hid its arc.
        self.topologies: dict[tuple[bool, bool], Any] = {}
        self.metrics: dict[Reading, Any] = {}  # the last few that were taken, right or not
        self.watches: dict[Reading, Any] = {}  # a metric and its watch
        self.accounts: dict[Reading, Any] = {}  # what searching without one has cost
        self.sampler: Any = None  # of automatic dispatch, since the last edit that was seen

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        """None, by a function that every serialiser can find by name, as it cannot `NoneType`."""
        return operator.getitem, ([None], 0)


def notes_of(G: Any) -> Notes:
    """The notes on a NetworkX graph."""
    notes: Notes | None = G.__dict__.get(_ATTRIBUTE)
    if notes is None:
        notes = G.__dict__[_ATTRIBUTE] = Notes()
    return notes


@functools.lru_cache
def is_ordinary(cls: type) -> bool:
    """Whether a class's graphs are just what their dictionaries say."""
    return any(
        issubclass(cls, base)
        and all(getattr(cls, name, None) is getattr(base, name, None) for name in _ACCESSORS)
        for base in _CLASSES
    )


def may_watch(G: Any, weight: Any) -> bool:
    """False where edits could plainly go unseen, as when a filter or a function changes its mind.

    NetworkX's switch for caches turns watching off too.
    """
    return (
        type(G._adj) is dict
        and not callable(weight)
        and is_ordinary(G.__class__)
        and nx.config.cache_converted_graphs
    )


def is_view(G: Any) -> bool:
    """Whether `G` shows another graph through a filter, which makes every look at it slow."""
    return type(G._adj) is not dict and hasattr(G, "_graph")
