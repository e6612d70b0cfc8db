"""From nodes to their numbers."""

from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.runtime.arrays import Array, Indices


class Numbered:
    """For a class whose `nodes` stand in the order of their numbers."""

    nodes: tuple[Any, ...]

    @cached_property
    def index(self) -> dict[Any, int]:
        """Each node's number."""
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    def named(self, numbers: Indices) -> list[Any]:
        """The nodes that have these numbers."""
        if self._atoms is None:
            return list(map(self.nodes.__getitem__, numbers.tolist()))
        nodes: list[Any] = self._atoms.take(numbers).tolist()
        return nodes

    @cached_property
    def _atoms(self) -> Array | None:
        """The nodes as an array, unless one might refer to its graph: arrays hide such cycles."""
        are_atoms = set(map(type, self.nodes)) <= {int, float, str, np.int64}
        return np.fromiter(self.nodes, object, len(self.nodes)) if are_atoms else None

    def number(self, node: Any) -> int:
        """A node's number, or NodeNotFound."""
        try:
            return self.index[node]
        except (KeyError, TypeError):
            raise nx.NodeNotFound(f"Node {node!r} is not in the graph") from None
