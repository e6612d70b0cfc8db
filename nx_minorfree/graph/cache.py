"""Sharing work between calls on an unchanged graph, without ever being stale.

Snapshots are kept beside the user's graph, not on it: pickles and copies carry nothing of ours,
and they outlive the clearing of NetworkX's cache that storing results on nodes causes.
"""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from nx_minorfree.graph.prepared import PreparedGraph, prepared_snapshot
from nx_minorfree.graph.reading import Weight, read_graph
from nx_minorfree.graph.snapshot import Snapshot

_KEPT = 4  # snapshots per graph, most recently used first
_snapshots: WeakKeyDictionary[Any, tuple[Snapshot, ...]] = WeakKeyDictionary()


def snapshot_of(G: Any, weight: Weight = None, *, reverse: bool = False) -> Snapshot:
    """Reread `G`, and return an earlier snapshot, with all derived from it, if one still fits."""
    if isinstance(G, PreparedGraph):
        return prepared_snapshot(G, weight, reverse=reverse)
    snapshot = read_graph(G, weight, reverse=reverse)
    earlier = _snapshots.get(G, ())
    if same := next(filter(snapshot.matches, earlier), None):
        snapshot = same
    elif relative := next(filter(snapshot.has_arcs_of, earlier), None):
        snapshot = replace(snapshot, topology_memo=relative.topology_memo)
    others = (other for other in earlier if other is not snapshot)
    _snapshots[G] = (snapshot, *others)[:_KEPT]
    return snapshot
