"""The terms in which a rule says what NetworkX would do for a call."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from nx_minorfree.graph.directions import FORWARD, Direction
from nx_minorfree.runtime.jit.steps import SUMS, Tiers

# True, the reason why NetworkX should answer, or a function that gives NetworkX's answer.
Verdict = bool | str | Callable[[], Any]


class Search(NamedTuple):
    """A call that makes one search. Calls of one kind are taken to cost about the same."""

    weight: Any = None
    direction: Direction = FORWARD
    reach: int | None = None  # the cutoff's order of magnitude
    any_sign: bool = False  # of the weights


class Loop(NamedTuple):
    """A call for which NetworkX searches from several nodes."""

    weight: Any
    sources: Collection[Any] | None = None  # None for all nodes
    reverse: bool = False
    most: int | None = None  # searches, if NetworkX can stop early
    spanning: bool = False  # it stops at the first search that misses a node
    checked: bool = False  # it does not start unless the graph is strongly connected
    quotes: bool = False  # its error for such a graph describes the graph
    on_trees: str | None = None  # the function of `nx.tree` that it prefers, if that exists
    views: int = 0  # it repeats all this on so many views of the graph
    copies: bool = False  # it first makes a deep copy of the graph
    cubic: bool = False  # it runs Floyd–Warshall on a matrix instead
    streams: bool = False  # its results come one by one, and the graph may be edited between
    spurs_to: Collection[Any] = ()  # it searches to this node from each node of a path to it
    tiers: Tiers = SUMS  # how we would answer
