"""The certificate of a lower bound, and its check, which shares no search with the library."""

import math
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np

from nx_minorfree.dimension.reals import rational
from nx_minorfree.graph.prepared import recorded_weight
from nx_minorfree.graph.reading import Weight


@dataclass(frozen=True)
class ShatteringWitness:
    """Some nodes, and for each subset of them a ball that holds that subset and no more.

    Attributes
    ----------
    system : str
        "multiballs", "balls", "li-parter" or "bottleneck".
    nodes : tuple of nodes
        The shattered nodes.
    thresholds : tuple of int
        One for each node. A ball holds a node with threshold y if the node's distance from the
        centre is at most the radius plus ``shifts[y - 1]``. For multiballs, that is to say that
        its entry in the vector is at most y.
    shifts : tuple of real numbers
        In ascending order; ``(0,)`` for balls and bottleneck balls.
    balls : dict
        From every subset of `nodes`, as a frozenset, to a pair (centre, radius).
    weight : None, edge attribute or function
        The lengths that were used.
    base : node or None
        For Li–Parter sets, the base node: each radius is the distance from its centre to this.

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> G = nx.path_graph(2)
    >>> witness = mf.vc_dimension(G).witness
    >>> witness.nodes, witness.balls[frozenset({1})], witness.verify(G)
    ((0, 1), (1, 0), True)
    """

    system: str
    nodes: tuple[Any, ...]
    thresholds: tuple[int, ...]
    shifts: tuple[Any, ...]
    balls: dict[frozenset[Any], tuple[Any, Any]] = field(repr=False, hash=False)
    weight: Weight = None
    base: Any = None

    def verify(self, G: Any) -> bool:
        """Return whether the nodes are shattered in `G`, going by NetworkX's own Dijkstra.

        No backend takes part, whatever the priority list says.

        Parameters
        ----------
        G : NetworkX graph or prepared graph

        Returns
        -------
        bool
        """
        length, G = recorded_weight(G, self.weight), plain_graph(G)
        length = _weight_function(G, length)
        ground = frozenset(self.nodes)
        centres = {centre for centre, _ in self.balls.values()}
        is_complete = (
            len(ground) == len(self.nodes) == len(self.thresholds)
            and all(1 <= threshold <= len(self.shifts) for threshold in self.thresholds)
            and len(self.balls) == 2 ** len(ground)
            and all(subset <= ground for subset in self.balls)
            and all(node in G for node in ground | centres)
        )
        held = self._held_by_bottleneck if self.system == "bottleneck" else self._held
        return is_complete and all(
            held(G, length, *ball) == subset for subset, ball in self.balls.items()
        )

    def _held(self, G: Any, length: Any, centre: Any, radius: Any) -> set[Any] | None:
        distance = _dijkstra(G, centre, length)
        if self.system == "li-parter" and radius != distance.get(self.base, math.inf):
            return None
        reach = radius if abs(radius) == math.inf else rational(radius)
        return {
            node
            for node, threshold in zip(self.nodes, self.thresholds, strict=True)
            if node in distance
            and rational(distance[node]) - rational(self.shifts[threshold - 1]) <= reach
        }

    def _held_by_bottleneck(self, G: Any, length: Any, centre: Any, radius: Any) -> set[Any]:
        def free_if_light(u: Any, v: Any, data: Any) -> int | None:
            value = length(u, v, data)
            return 0 if value is not None and value <= radius else None

        return _dijkstra(G, centre, free_if_light).keys() & set(self.nodes)


def plain_graph(G: Any) -> Any:
    """`G` itself, or the NetworkX graph that a prepared one stands for."""
    if hasattr(G, "to_networkx"):
        return G.to_networkx()
    if not isinstance(G, nx.Graph):
        raise TypeError(f"expected a NetworkX graph or a prepared one, not {type(G).__name__}")
    return G


def _dijkstra(G: Any, centre: Any, length: Any) -> dict[Any, Any]:
    # `backend` binds only the outer call. Unlike its single-source siblings, this function makes
    # no inner call that could be dispatched.
    return dict(
        nx.multi_source_dijkstra_path_length(G, [centre], weight=length, backend="networkx")
    )


def _weight_function(G: Any, weight: Weight) -> Any:
    """NetworkX's rules, but in Python's numbers: NumPy's narrow ones would overflow or round."""
    is_multigraph = G.is_multigraph()

    def length(u: Any, v: Any, data: Any) -> Any:
        if weight is None:
            return 1
        if callable(weight):
            value = weight(u, v, data)
        elif is_multigraph:
            value = min(record.get(weight, 1) for record in data.values())
        else:
            value = data.get(weight, 1)
        return value.item() if isinstance(value, np.generic) else value

    return length
