"""Sharing work between calls, without ever answering for an earlier state of the graph.

A metric is used again only while its watch holds. Otherwise the graph is read anew, and an
earlier metric, with all that was built on it, comes back only if it matches in full.
"""

from typing import Any, NamedTuple

import networkx as nx

from nx_minorfree.graph.directions import BACKWARD, BOTH_ENDS, FORWARD, Reading, reading_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.notes import Notes, may_watch, notes_of
from nx_minorfree.graph.prepared import PreparedGraph, prepared_metric, warn_if_absent
from nx_minorfree.graph.reading import Weight, read_graph
from nx_minorfree.graph.watching import Watch, watch
from nx_minorfree.runtime.jit.compiled import commit_to
from nx_minorfree.runtime.jit.steps import READING

_KEPT = 4  # metrics per graph, whether they are still right or not
_WATCHED = 32  # readings per graph; enough for a weight for each hour of the day


class Watched(NamedTuple):
    metric: Metric
    backward: Metric  # the same, unless both ends of a digraph were read
    watch: Watch


def metric_of(G: Any, weight: Weight = None, *, reverse: bool = False) -> Metric:
    """The graph as it is now, or with `reverse` that of `G.reverse(copy=False)`."""
    if isinstance(G, PreparedGraph):
        return prepared_metric(G, weight, reverse=reverse)
    if not isinstance(G, nx.Graph):
        return read_graph(G)  # which says what is wrong
    commit_to([READING])  # whatever asks for the whole graph takes far longer than compiling that
    reading = reading_of(G, weight, BACKWARD if reverse else FORWARD)
    return unchanged_metric(G, reading) or read_anew(G, reading)


def requested_metric(G: Any, weight: Weight) -> Metric:
    """`metric_of` for our own functions, which warn of a weight that no edge has."""
    if getattr(weight, "ndim", 0):
        raise TypeError(
            f"weight must name an edge attribute or a column, but it is a {type(weight).__name__}; "
            "pass the name, or give these values to a prepared graph's with_weights"
        )
    metric = metric_of(G, weight)
    warn_if_absent(G, weight)
    return metric


def unchanged_metric(G: Any, reading: Reading) -> Metric | None:
    """The last such reading of a NetworkX graph, if it is known to be still right."""
    notes = notes_of(G)
    watched: Watched | None = notes.watches.get(reading) if may_watch(G, reading[0]) else None
    return watched.metric if watched and is_current(G, reading, watched) else None


def is_current(G: Any, reading: Reading, watched: Watched) -> bool:
    """Whether a reading is still right. If not, it is forgotten."""
    if watched.watch.holds(G):
        return True
    notes = notes_of(G)
    notes.watches.pop(reading, None)
    notes.sampler = None
    return False


def read_anew(G: Any, reading: Reading) -> Metric:
    """Read a NetworkX graph, and watch it from now on if that can be done."""
    (weight, direction), notes = reading, notes_of(G)
    guard = watch(G, direction, weight) if may_watch(G, weight) else None
    metric = read_graph(G, weight, reverse=direction == BACKWARD, watch=guard)
    metric = next(filter(metric.matches, _metrics(notes)), metric)
    _keep(G, reading, metric)
    backward = metric
    if direction == BOTH_ENDS and guard is not None:
        backward = read_graph(G, weight, reverse=True, watch=guard)
    if guard is not None and guard.is_sound():
        notes.watches[reading] = Watched(metric, backward, guard)
    return metric


def release(G: Any, watched: Watched) -> None:
    """Free what was built on an outdated reading, unless another reading still vouches for it."""
    others = notes_of(G).watches.copy().values()
    for metric in watched[:2]:
        if not any(metric in other[:2] for other in others):
            metric.memo.clear()


def _metrics(notes: Notes) -> list[Metric]:
    watched = (watched.metric for watched in notes.watches.copy().values())
    return [*notes.metrics.copy().values(), *watched]


def _keep(G: Any, reading: Reading, metric: Metric) -> None:
    """Let a metric replace the last of its reading. Drop the oldest others, and the outdated."""
    (weight, direction), notes = reading, notes_of(G)
    before = _metrics(notes)
    if callable(weight):  # a loop may make a new function for every round
        reading = getattr(weight, "__code__", type(weight)), direction
    others = [item for item in notes.metrics.copy().items() if item[0] != reading]
    kept = dict([*others, (reading, metric)][-_KEPT:])
    for age, (other, watched) in enumerate(reversed(notes.watches.copy().items()), 1):
        if age >= _WATCHED:
            notes.watches.pop(other, None)
        elif not is_current(G, other, watched) and other != reading:
            kept.pop(other, None)
    notes.metrics = kept
    for dropped in set(before).difference(_metrics(notes)):
        dropped.memo.clear()
