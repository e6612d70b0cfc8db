"""A guess at the types in which kernels would get a graph's lengths, from a small part of it.

It follows `graph/encoding.py`, which bounds all distances along breadth-first trees.
"""

import math
from typing import Any, NamedTuple

_EXPLORED = 1000  # nodes
_ARCS = 8000
_LANES = (("int16", 2**14), ("int32", 2**30), ("int64", math.inf))  # and what each stays below
_DECIMAL_SCALES = [10**places for places in range(7)]
_CLOSED = 2**14  # times the median weight


class Widths(NamedTuple):
    """For each of two forms of the lengths, the types that it may have."""

    hops: bool  # no weight is read
    unit: bool  # every length is 1
    as_read: tuple[str, ...]
    encoded: tuple[str, ...]

    @property
    def for_ties(self) -> tuple[str, ...]:
        """The types in which betweenness compares paths, which have at least 32 bits."""
        return tuple("int32" if lanes == "int16" else lanes for lanes in self.encoded)


# The narrowest lanes are left out, since counting hops compiles those.
_UNKNOWN = Widths(False, False, ("int64", "float64"), ("int32", "int64"))


def guess_widths(G: Any, weight: Any) -> Widths:
    """Calls no weight function, and leaves bad weights for the call itself to find."""
    if weight is None:
        return Widths(True, True, ("int64",), _lanes_between(0, 2 * len(G)))
    if callable(weight):
        return _UNKNOWN
    try:
        return _from_weights(G, *_explore(G, weight))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        return _UNKNOWN


def _explore(G: Any, weight: Any) -> tuple[list[tuple[int, Any]], list[Any]]:
    """Each node's parent and the weight from it in a breadth-first forest, and all weights met."""
    adjacency, is_multigraph = G._adj, G.is_multigraph()
    forest: list[tuple[int, Any]] = []
    nodes: list[Any] = []
    weights: list[Any] = []
    seen, roots, done = set(), iter(adjacency), 0
    while done < min(len(adjacency), _EXPLORED) and len(weights) < _ARCS:
        if done == len(nodes):
            nodes.append(next(root for root in roots if root not in seen))
            seen.add(nodes[-1])
            forest.append((-1, 0))
        for other, data in adjacency[nodes[done]].items():
            if is_multigraph:
                weights.append(min(edge.get(weight, 1) for edge in data.values()))
            else:
                weights.append(data.get(weight, 1))
            if other not in seen:
                seen.add(other)
                nodes.append(other)
                forest.append((done, weights[-1]))
        done += 1
    return forest, weights


def _from_weights(G: Any, forest: list[tuple[int, Any]], weights: list[Any]) -> Widths:
    are_integers = all(hasattr(kind, "__index__") for kind in set(map(type, weights)))
    as_read = ("int64" if are_integers else "float64",)
    some = sorted(abs(float(weight)) for weight in weights[:: 1 + len(weights) // 64])
    closed = _CLOSED * max(1.0, some[len(some) // 2])
    scale = _decimal_scale([weight for weight in some if weight < closed])
    if scale is None:
        return Widths(False, False, as_read, ("int64",))
    depths: list[float] = []
    for parent, weight in forest:
        step = abs(float(weight))
        depths.append(0.0 if parent < 0 else depths[parent] + (step if step < closed else 0))
    there_and_back = 2 * max(depths) * scale
    doubt = 2 if G.is_directed() else 1  # the way back is another
    most = math.inf if max(weights) >= closed else there_and_back * doubt * len(G) / len(forest)
    unit = weights.count(1) == len(weights)
    return Widths(False, unit, as_read, _lanes_between(there_and_back / doubt, most))


def _decimal_scale(weights: list[float]) -> int | None:
    for scale in _DECIMAL_SCALES:
        if all(math.isclose(round(w * scale), w * scale, rel_tol=1e-15) for w in weights):
            return scale
    return None


def _lanes_between(least: float, most: float) -> tuple[str, ...]:
    """The lanes for a bound on distances that lies in this range."""
    first, last = (sum(bound >= limit for _, limit in _LANES[:-1]) for bound in (least, most))
    return tuple(name for name, _ in _LANES[first : last + 1])
