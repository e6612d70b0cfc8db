"""From nodes to their numbers."""

from functools import cached_property
from typing import Any

import networkx as nx


class Numbered:
    """For a class whose `nodes` stand in the order of their numbers."""

    nodes: tuple[Any, ...]

    @cached_property
    def index(self) -> dict[Any, int]:
        """Each node's number."""
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    def number(self, node: Any) -> int:
        """A node's number, or NodeNotFound."""
        try:
            return self.index[node]
        except (KeyError, TypeError):
            raise nx.NodeNotFound(f"Node {node!r} is not in the graph") from None
