"""Sharing work between calls, without ever answering for an earlier state of the graph.

A snapshot is used again only while its watch holds. Otherwise the graph is read anew, and an
earlier snapshot, with all that was built on it, comes back only if it matches in full.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx

from nx_minorfree.graph.directions import BACKWARD, BOTH_ENDS, FORWARD, Reading, reading_of
from nx_minorfree.graph.metric import Snapshot
from nx_minorfree.graph.notes import Notes, may_watch, notes_of
from nx_minorfree.graph.prepared import PreparedGraph, prepared_snapshot
from nx_minorfree.graph.reading import Weight, read_graph, warn_if_absent
from nx_minorfree.graph.watching import Watch, watch

_KEPT = 4  # snapshots per graph, whether they are still right or not
_WATCHED = 32  # readings per graph; enough for a weight for each hour of the day


class Watched(NamedTuple):
    snapshot: Snapshot
    backward: Snapshot  # the same, unless both ends of a digraph were read
    watch: Watch


def snapshot_of(G: Any, weight: Weight = None, *, reverse: bool = False) -> Snapshot:
    """The graph as it is now, or with `reverse` that of `G.reverse(copy=False)`."""
    if isinstance(G, PreparedGraph):
        return prepared_snapshot(G, weight, reverse=reverse)
    if not isinstance(G, nx.Graph):
        return read_graph(G)  # which says what is wrong
    reading = reading_of(G, weight, BACKWARD if reverse else FORWARD)
    return unchanged_snapshot(G, reading) or read_anew(G, reading)


def requested_snapshot(G: Any, weight: Weight) -> Snapshot:
    """`snapshot_of` for our own functions, which warn of a weight that no edge has."""
    snapshot = snapshot_of(G, weight)
    warn_if_absent(G, weight)
    return snapshot


def unchanged_snapshot(G: Any, reading: Reading) -> Snapshot | None:
    """The last such reading of a NetworkX graph, if it is known to be still right."""
    notes = notes_of(G)
    watched: Watched | None = notes.watches.get(reading) if may_watch(G, reading[0]) else None
    return watched.snapshot if watched and is_current(G, reading, watched) else None


def is_current(G: Any, reading: Reading, watched: Watched) -> bool:
    """Whether a reading is still right. If not, it is forgotten."""
    if watched.watch.holds(G):
        return True
    notes = notes_of(G)
    notes.watches.pop(reading, None)
    notes.ledger = None
    return False


def read_anew(G: Any, reading: Reading) -> Snapshot:
    """Read a NetworkX graph, and watch it from now on if that can be done."""
    (weight, direction), notes = reading, notes_of(G)
    guard = watch(G, direction, weight) if may_watch(G, weight) else None
    snapshot = read_graph(G, weight, reverse=direction == BACKWARD, watch=guard)
    known = _snapshots(notes)
    if same := next(filter(snapshot.matches, known), None):
        snapshot = same
    elif relative := next(filter(snapshot.has_arcs_of, known), None):
        snapshot = replace(snapshot, topology_memo=relative.topology_memo)
    _keep(G, reading, snapshot)
    backward = snapshot
    if direction == BOTH_ENDS and guard is not None:
        backward = read_graph(G, weight, reverse=True, watch=guard)
    if guard is not None and guard.is_sound():
        notes.watches[reading] = Watched(snapshot, backward, guard)
    return snapshot


def release(G: Any, watched: Watched) -> None:
    """Free what was built on an outdated reading, unless another reading still vouches for it."""
    others = notes_of(G).watches.copy().values()
    for snapshot in watched[:2]:
        if not any(snapshot in other[:2] for other in others):
            snapshot.memo.clear()


def _snapshots(notes: Notes) -> list[Snapshot]:
    watched = (watched.snapshot for watched in notes.watches.copy().values())
    return [*notes.snapshots.copy().values(), *watched]


def _keep(G: Any, reading: Reading, snapshot: Snapshot) -> None:
    """Let a snapshot replace the last of its reading. Drop the oldest others, and the outdated."""
    (weight, direction), notes = reading, notes_of(G)
    before = _snapshots(notes)
    if callable(weight):  # a loop may make a new function for every round
        reading = getattr(weight, "__code__", type(weight)), direction
    others = [item for item in notes.snapshots.copy().items() if item[0] != reading]
    kept = dict([*others, (reading, snapshot)][-_KEPT:])
    for age, (other, watched) in enumerate(reversed(notes.watches.copy().items()), 1):
        if age >= _WATCHED:
            notes.watches.pop(other, None)
        elif not is_current(G, other, watched) and other != reading:
            kept.pop(other, None)
    notes.snapshots = kept
    for dropped in set(before).difference(_snapshots(notes)):
        dropped.memo.clear()
