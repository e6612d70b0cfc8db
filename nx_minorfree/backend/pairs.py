"""Questions about one pair of nodes. They trust NetworkX's cache, and may come to use an oracle."""

from typing import Any

from nx_minorfree.backend.arguments import require_wide_floats
from nx_minorfree.graph.search import python_distances, search
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.measures.ties import nearly_whole


def pair_distance(snapshot: Snapshot, u: int, v: int) -> Any:
    reached = search(snapshot, [u], target=v)
    return reached.distance[-1].item() if reached.nodes[-1] == v else None


def pair_reachable(snapshot: Snapshot, u: int, v: int) -> bool:
    return pair_distance(snapshot, u, v) is not None


def pair_length(snapshot: Snapshot, source: Any, target: Any) -> Any:
    """The distance between two nodes of the graph, or None. No weight may be negative."""
    require_wide_floats(snapshot)
    u, v = snapshot.index[source], snapshot.index[target]
    length = pair_distance(snapshot, u, v)
    if snapshot.is_float is not None and length is not None and nearly_whole(length):
        # Whether it is an int depends on the path that NetworkX would take.
        return python_distances(snapshot, search(snapshot, [u], target=v))[-1]
    return length
