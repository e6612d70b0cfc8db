"""Automatic dispatch of calls that make one search: wait until they have paid for a conversion.

NetworkX may answer such a call in microseconds or in seconds, and only running it tells. So a
few of the declined calls are timed. An edit to a converted graph starts the accounts afresh.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import networkx as nx

from nx_minorfree.backend.automatic import report_failure
from nx_minorfree.backend.policy.costs import (
    PAYBACK,
    count_arcs,
    is_worth_starting,
    reading_seconds,
)
from nx_minorfree.backend.policy.work import Search, Verdict
from nx_minorfree.graph.directions import reading_of
from nx_minorfree.graph.notes import may_watch, notes_of
from nx_minorfree.runtime.break_even import Account

_UNTIMED = 8  # calls on a new or changed graph that are only counted
_LARGE = 10_000  # nodes; making such a graph takes far longer than timing its first call
_REST = 2e-3  # seconds between timed calls; each costs about a fiftieth of that in dispatch
_LONGEST_REST = 20  # the rest grows with each sample of a kind, up to this factor
_WORTHWHILE = 1.5e-4  # seconds; we do not beat a call that NetworkX answers sooner
_UNSEEN = "an edit would go unseen, so the graph would have to be read for every call"
_NOT_YET = "these searches have not yet cost as much as converting the graph"


class _Kind(Account):
    """What NetworkX has spent on the calls of one kind, as far as the timed ones tell."""

    def __init__(self) -> None:
        super().__init__(PAYBACK)
        self.samples = 0
        self.total = self.longest = 0.0
        self.is_accepted = False

    def record(self, seconds: float) -> None:
        self.samples += 1
        self.total += seconds
        self.longest = max(self.longest, seconds)

    def typical(self) -> float:
        """The mean without the longest sample, which a garbage collection may have inflated."""
        return (self.total - self.longest) / max(1, self.samples - 1)


class _Sampler:
    """The calls on one graph."""

    def __init__(self) -> None:
        self.calls = 0  # since the last that was due to be timed
        self.last_sample = self.next_sample = perf_counter()
        self.kinds: defaultdict[tuple[str, Search], _Kind] = defaultdict(_Kind)
        self.has_accepted = False
        self._arcs = 0

    def time_call(self, kind: _Kind, call: Callable[[], Any]) -> Any:
        """Let NetworkX answer, and note how long it takes."""
        self.next_sample, start = math.inf, perf_counter()  # the calls inside are dispatched too
        try:
            return call()
        finally:
            now = perf_counter()
            kind.record(now - start)
            self.calls, self.next_sample = 0, now + _REST * min(kind.samples, _LONGEST_REST)

    def has_paid(self, G: Any, search: Search, kind: _Kind, now: float) -> bool:
        """Book the calls since the last sample on this one's kind. Says whether to convert."""
        spent = min(self.calls * kind.typical(), now - self.last_sample)
        self.last_sample = now
        if kind.typical() < _WORTHWHILE:
            return False
        kind.add(spent)
        if not self._arcs and kind.covers(self._price(G, search)):
            self._arcs = count_arcs(G)  # not sooner, since this takes time too
        return kind.covers(self._price(G, search)) and is_worth_starting(lost=spent)

    def _price(self, G: Any, search: Search) -> float:
        return len(search.direction) * reading_seconds(len(G), self._arcs, search.weight)


def weigh_search(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any], describe: Callable[..., Search | str]
) -> Verdict:
    """True if we should answer this call, the reason why not, or NetworkX's call under a timer."""
    if type(args[0]._adj) is not dict:
        return _UNSEEN
    notes = notes_of(args[0])
    sampler = notes.sampler
    if type(sampler) is not _Sampler:  # so far only a count, which is cheaper
        calls = (sampler or 0) + 1
        if calls < _UNTIMED and len(args[0]._adj) < _LARGE:
            notes.sampler = calls
            return _NOT_YET
        sampler = notes.sampler = _Sampler()
    sampler.calls += 1
    is_due = (now := perf_counter()) >= sampler.next_sample
    if not (is_due or sampler.has_accepted):
        return _NOT_YET
    search = describe(*args, **kwargs)
    if isinstance(search, str) or not may_watch(args[0], search.weight):
        if is_due:
            sampler.calls, sampler.next_sample = 0, now + _WORTHWHILE
        return search if isinstance(search, str) else _UNSEEN
    kind: _Kind = sampler.kinds[name, search]
    if kind.is_accepted:
        sampler.calls -= 1
        return True
    if not is_due:
        return _NOT_YET
    if not sampler.has_paid(args[0], search, kind, now):
        theirs = partial(getattr(nx, name).orig_func, *args, **kwargs)
        return partial(sampler.time_call, kind, theirs)
    if (verdict := _convert(args[0], search)) is not True:
        kind.reset()  # it may be mended by the next try
        return verdict
    kind.is_accepted = sampler.has_accepted = True
    notes.sampler = sampler  # the conversion may have met an edit
    return True


def _convert(G: Any, search: Search) -> bool | str:
    """Read the graph now: a weight that NetworkX never meets must not make a later call fail."""
    from nx_minorfree.backend.lengths import obstacle_to_searching

    reading = reading_of(G, search.weight, search.direction)
    try:
        return obstacle_to_searching(G, reading, search.any_sign) or True
    except Exception as error:
        report_failure("searches", error)
        return str(error) or repr(error)
