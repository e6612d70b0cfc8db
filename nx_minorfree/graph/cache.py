"""Sharing work between calls on an unchanged graph.

There are three ways to a snapshot. `snapshot_of` rereads the graph, `checked_search` rereads the
weights that one search used, and `trusted_snapshot` rereads nothing until NetworkX reports a
change.

Snapshots are kept beside the user's graph, not on it: pickles and copies carry nothing of ours,
and they outlive the clearing of NetworkX's cache that storing results on nodes causes.
"""

import contextlib
import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

import networkx as nx
import numpy as np

from nx_minorfree.graph.notes import existing_notes, notes_of
from nx_minorfree.graph.prepared import PreparedGraph, prepared_snapshot
from nx_minorfree.graph.reading import Weight, read_graph, read_weights
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.runtime.arrays import Indices, offsets

_KEPT = 4  # snapshots per graph, most recently used first
_snapshots: dict[int, tuple[Snapshot, ...]] = {}  # by id, since a subclass may be unhashable


class _Visit(Protocol):
    @property
    def nodes(self) -> Indices:
        """The nodes whose arcs a search looked at."""


Visit = TypeVar("Visit", bound=_Visit)


def snapshot_of(G: Any, weight: Weight = None, *, reverse: bool = False) -> Snapshot:
    """Reread `G`, and return an earlier snapshot, with all derived from it, if one still fits."""
    if isinstance(G, PreparedGraph):
        return prepared_snapshot(G, weight, reverse=reverse)
    snapshot = read_graph(G, weight, reverse=reverse)
    earlier = _snapshots.get(id(G), ())
    if same := next(filter(snapshot.matches, earlier), None):
        snapshot = same
    elif relative := next(filter(snapshot.has_arcs_of, earlier), None):
        snapshot = replace(snapshot, topology_memo=relative.topology_memo)
    if not earlier:
        weakref.finalize(G, _snapshots.pop, id(G), None)
    others = (other for other in earlier if other is not snapshot)
    _snapshots[id(G)] = (snapshot, *others)[:_KEPT]
    if not callable(weight):
        notes = existing_notes(G)
        noted = notes.get(_key(G, weight, reverse), snapshot)
        if noted is not snapshot and not noted.matches(snapshot):
            notes.clear()
    return snapshot


def trusted_snapshot(G: Any, weight: Weight = None, *, reverse: bool = False) -> Snapshot:
    """A snapshot in constant time, which misses weights edited in place since it was read."""
    notes = _notes_for(G, weight)
    if notes is None:
        return snapshot_of(G, weight, reverse=reverse)
    key = _key(G, weight, reverse)
    snapshot: Snapshot | None = notes.get(key)
    if snapshot is None or snapshot.n != len(G):  # an update that raised midway clears nothing
        snapshot = notes[key] = snapshot_of(G, weight, reverse=reverse)
    return snapshot


def checked_search(
    G: Any, weight: Weight, run: Callable[[Snapshot], Visit], *, reverse: bool = False
) -> tuple[Snapshot, Visit]:
    """Run a search that sees edited weights, at a cost in proportion to what it visits."""
    notes = _notes_for(G, weight)
    needs_check = weight is not None and notes is not None and _key(G, weight, reverse) in notes
    snapshot = trusted_snapshot(G, weight, reverse=reverse)
    if needs_check:
        with contextlib.suppress(UnsupportedWeightError, nx.NetworkXUnbounded):  # mended since?
            visit = run(snapshot)
            if _weighs_as(snapshot, G, weight, np.sort(visit.nodes), reverse):
                return snapshot, visit
        snapshot = snapshot_of(G, weight, reverse=reverse)
    return snapshot, run(snapshot)


def _notes_for(G: Any, weight: Weight) -> dict[Any, Any] | None:
    """A function may answer differently from call to call, so its results are never trusted."""
    return None if callable(weight) or isinstance(G, PreparedGraph) else notes_of(G)


def _key(G: Any, weight: Weight, reverse: bool) -> tuple[Weight, bool]:
    return weight, reverse and G.is_directed()


def _weighs_as(snapshot: Snapshot, G: Any, weight: Weight, nodes: Indices, reverse: bool) -> bool:
    """Whether the arcs out of `nodes` still have the snapshot's weights, in value and in type."""
    adjacency = G._pred if reverse and G.is_directed() else G._adj
    tails = list(map(snapshot.nodes.__getitem__, nodes.tolist()))
    rows = list(map(adjacency.__getitem__, tails))
    values = read_weights(tails, rows, weight, min if G.is_multigraph() else None)
    start = snapshot.out.first[nodes]
    degree = snapshot.out.first[nodes + 1] - start
    before = offsets(degree)
    arcs = np.arange(before[-1]) + np.repeat(start - before[:-1], degree)
    types = set(map(type, values))
    floats = {kind for kind in types if issubclass(kind, float)}
    if not all(issubclass(kind, int | np.integer | np.bool_) for kind in types - floats):
        return False
    if snapshot.is_float is None:
        same_types = floats == (types if snapshot.has_float_lengths else set())
    else:
        same_types = [type(value) in floats for value in values] == snapshot.is_float[arcs].tolist()
    return bool(same_types and values == snapshot.out.length[arcs].tolist())
