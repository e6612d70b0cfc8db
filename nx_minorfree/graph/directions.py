"""The ways in which NetworkX follows a graph's adjacencies. Imports nothing."""

from typing import Any

Direction = tuple[str, ...]  # the attributes that hold them
FORWARD, BACKWARD, BOTH_ENDS = ("_adj",), ("_pred",), ("_adj", "_pred")

Reading = tuple[Any, Direction]  # a weight, and a direction that the graph has


def reading_of(G: Any, weight: Any, direction: Direction) -> Reading:
    return weight, direction if G.is_directed() else FORWARD
