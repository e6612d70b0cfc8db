"""Automatic dispatch of calls that make one search: wait until they have paid for a conversion.

NetworkX may answer such a call in microseconds or in seconds, and only running it tells. So a
few of the declined calls are timed. The accounts live in the graph's notes, which means that a
graph that keeps changing never gets converted.
"""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import networkx as nx

from nx_minorfree.backend.costs import (
    BELLMAN_FORD,
    PAYBACK,
    count_arcs,
    reading_seconds,
    startup_seconds,
)
from nx_minorfree.graph.notes import notes_of

_UNCOUNTED = 8  # calls on a new or changed graph that get no attention at all
_REST = 24  # after timing a call, wait this many times as long before timing another
_WORTHWHILE = 1.5e-4  # seconds; we do not beat a call that NetworkX answers sooner
_NOT_YET = "these searches have not yet cost as much as converting the graph"


class Search(NamedTuple):
    """The kind of a call. Calls of one kind are taken to cost about the same."""

    kernels: str
    weight: Any = None
    reverse: bool = False
    reach: int | None = None  # the cutoff's order of magnitude


class _Account:
    """What NetworkX has spent on one kind of call."""

    __slots__ = ("calls", "longest", "opened", "samples", "timed", "verdict")

    def __init__(self) -> None:
        self.opened = perf_counter()
        self.calls = self.samples = 0
        self.timed = self.longest = 0.0
        self.verdict: bool | str | None = None

    def record(self, seconds: float) -> None:
        self.samples += 1
        self.timed += seconds
        self.longest = max(self.longest, seconds)

    def typical(self) -> float:
        """The mean without the longest sample, which a garbage collection may have inflated."""
        return (self.timed - self.longest) / max(1, self.samples - 1)

    def spent(self) -> float:
        return min(self.calls * self.typical(), perf_counter() - self.opened)


def weigh_search(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any], describe: Callable[..., Search | str]
) -> bool | str:
    """True if we should answer this call, else the reason why not."""
    notes = notes_of(args[0])
    if notes is None:
        return "the graph would have to be read again for every call"
    calls = notes["calls"] = notes.get("calls", 0) + 1
    if calls <= _UNCOUNTED:
        return _NOT_YET
    search = describe(*args, **kwargs)
    if isinstance(search, str):
        return search
    if callable(search.weight):
        return "a weight function would have to be called for every edge on every call"
    account = notes.get((name, search)) or notes.setdefault((name, search), _Account())
    if account.verdict is None:
        account.calls += 1
        if (start := perf_counter()) >= notes.get("next sample", 0):
            notes["next sample"] = math.inf  # the calls inside this one come here too
            try:
                with contextlib.suppress(Exception):  # the real call raises it again
                    getattr(nx, name)(*args, **kwargs, backend="networkx")
            finally:
                seconds = perf_counter() - start
                notes["next sample"] = start + _REST * seconds
            account.record(seconds)
            if _has_paid(args[0], notes, search, account):
                account.verdict = _convert(args[0], search)
    return account.verdict or _NOT_YET


def _has_paid(G: Any, notes: dict[Any, Any], search: Search, account: _Account) -> bool:
    if account.typical() < _WORTHWHILE:
        return False
    budget = account.spent() / PAYBACK - startup_seconds(search.kernels)
    if budget < reading_seconds(len(G), 0, search.weight):  # counting the arcs takes time too
        return False
    if "arcs" not in notes:
        notes["arcs"] = count_arcs(G)
    return budget >= reading_seconds(len(G), notes["arcs"], search.weight)


def _convert(G: Any, search: Search) -> bool | str:
    """Read the graph now: a weight that NetworkX never meets must not make a later call fail."""
    from nx_minorfree.backend.arguments import require_searchable

    try:
        require_searchable(G, search.weight, search.reverse, search.kernels == BELLMAN_FORD)
    except (ArithmeticError, MemoryError, NotImplementedError, TypeError, ValueError) as error:
        return str(error) or repr(error)
    return True
