"""The groups of kernels that are compiled together, and the tiers that are made of them.

A *step* is such a group. Its last kernel is marked with `completes`, and stands for it. A *tier* is
one way to do some work, with its own time to run and its own steps to compile. This file is read
during `import networkx`, so it imports next to nothing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

LANES = "int16", "int32", "int64"  # the integer types that the engine is compiled for
HOPS = "hops"  # in place of the type of the lengths, for a breadth-first search
COMPILED_READING = 20_000  # nodes; a smaller graph is read before more kernels could be loaded


class Step(NamedTuple):
    name: str
    seconds: float  # to compile it, on the machine of docs/performance.md

    def on(self, *types: object) -> "Step":
        """The version for some types of array. Each version is compiled apart."""
        return self._replace(name="_".join([self.name, *map(str, types)]))


def completes(step: Step, *arrays: str) -> Callable[[Function], Function]:
    """Mark a kernel. `arrays` name the arguments, or their fields, whose types make a version."""

    def mark(function: Function) -> Function:
        vars(function)["completes"] = step, arrays
        return function

    return mark


# These have one version.
READING = Step("reading", 1.0)  # of a large graph
HOP_SEARCHES = Step("hop_searches", 0.7)
BRANDES = Step("brandes", 2.3)
TREE = Step("tree", 3.0)
REACHABILITY = Step("reachability", 0.8)
# These have one for HOPS, and one for each type of the lengths as they were read.
SEARCH = Step("search", 1.0)
PAIR_SEARCH = Step("pair_search", 1.0)
REPLAY = Step("replay", 1.7)
BELLMAN_FORD = Step("bellman_ford", 0.7)
# These have one for each of the LANES.
SHORTCUTS = Step("shortcuts", 2.2)
PATTERNS = Step("patterns", 2.1)
FOLD = Step("fold", 1.6)
FOLD_BOTH_WAYS = Step("fold_both_ways", 1.6)
MOMENTS = Step("moments", 4.4)  # and for each, one with weights for the targets and one without
FLOWS = Step("flows", 11.0)
LABELS = Step("labels", 1.0)
CORRIDOR = Step("corridor", 1.2)  # and for each, one for each type of the lengths as read


class Tiers(NamedTuple):
    """The steps for some work on all sources: by a search from each, or by the engine."""

    name: str
    by_hops: Step
    by_weight: tuple[Step, ...]  # the one for the type of the lengths
    by_engine: tuple[Step, ...] = ()  # all of them and the tree, beside any that the graph decides

    def engine(self, lanes: str) -> list[Step]:
        return [TREE, *(step.on(lanes) for step in self.by_engine)]


_DIJKSTRA = SEARCH.on("int64"), SEARCH.on("float64")
_ANY_SIGN = BELLMAN_FORD.on("int64"), BELLMAN_FORD.on("float64")

SEARCHES = Tiers("searches", SEARCH.on(HOPS), _DIJKSTRA)
SIGNED_SEARCHES = Tiers("signed_searches", _ANY_SIGN[0], _ANY_SIGN)
REPLAYS = Tiers("replays", REPLAY.on(HOPS), (REPLAY.on("int64"), REPLAY.on("float64")))
SUMS = Tiers("sums", HOP_SEARCHES, _DIJKSTRA, (SHORTCUTS, PATTERNS))
TOTALS = SUMS._replace(name="totals")
BETWEENNESS = Tiers("betweenness", BRANDES, (BRANDES,), (SHORTCUTS, FLOWS))
