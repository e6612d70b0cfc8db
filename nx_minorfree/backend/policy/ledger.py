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

from nx_minorfree.backend.policy.costs import PAYBACK, count_arcs, reading_seconds, startup_seconds
from nx_minorfree.backend.policy.widths import Widths, guess_widths
from nx_minorfree.backend.policy.work import Search, Verdict
from nx_minorfree.graph.directions import reading_of
from nx_minorfree.graph.notes import may_watch, notes_of

_UNTIMED = 8  # calls on a new or changed graph that are only counted
_LARGE = 10_000  # nodes; making such a graph takes far longer than timing its first call
_REST = 2e-3  # seconds between timed calls; each costs about a fiftieth of that in dispatch
_LONGEST_REST = 20  # the rest grows with each sample of a kind, up to this factor
_WORTHWHILE = 1.5e-4  # seconds; we do not beat a call that NetworkX answers sooner
_UNSEEN = "an edit would go unseen, so the graph would have to be read for every call"
_NOT_YET = "these searches have not yet cost as much as converting the graph"


class _Account:
    """The timed calls of one kind."""

    def __init__(self) -> None:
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


class _Ledger:
    """The calls on one graph."""

    def __init__(self, calls: int) -> None:
        self.calls = calls
        self.opened = self.next_sample = perf_counter()
        self.accounts: defaultdict[tuple[str, Search], _Account] = defaultdict(_Account)
        self.has_accepted = False
        self._arcs = 0

    def time_call(self, account: _Account, call: Callable[[], Any]) -> Any:
        """Let NetworkX answer, and note how long it takes."""
        calls, self.next_sample = self.calls, math.inf  # the calls inside are dispatched too
        start = perf_counter()
        try:
            return call()
        finally:
            now = perf_counter()
            account.record(now - start)
            self.calls, self.next_sample = calls, now + _REST * min(account.samples, _LONGEST_REST)

    def has_paid(self, G: Any, search: Search, typical: float) -> bool:
        """Whether converting now would slow the work so far by little, even if it then stops."""
        if typical < _WORTHWHILE:
            return False
        spent = min((self.calls - 1) * typical, perf_counter() - self.opened)
        budget = spent / PAYBACK
        least = len(search.direction) * reading_seconds(len(G), self._arcs, search.weight)
        widths = partial(_widths_of, G, search.weight)
        budget -= startup_seconds(G, [search.kernels], widths, budget - least)
        if not self._arcs and budget >= reading_seconds(len(G), 0, search.weight):
            self._arcs = count_arcs(G)  # not sooner, since this takes time too
        return budget >= len(search.direction) * reading_seconds(len(G), self._arcs, search.weight)


def _widths_of(G: Any, weight: Any) -> Widths:
    guesses: dict[Any, Widths] = notes_of(G).widths
    if weight not in guesses:
        guesses[weight] = guess_widths(G, weight)
    return guesses[weight]


def weigh_search(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any], describe: Callable[..., Search | str]
) -> Verdict:
    """True if we should answer this call, the reason why not, or NetworkX's call under a timer."""
    if type(args[0]._adj) is not dict:
        return _UNSEEN
    notes = notes_of(args[0])
    ledger = notes.ledger
    if type(ledger) is not _Ledger:  # so far only a count, which is cheaper
        calls = (ledger or 0) + 1
        if calls < _UNTIMED and len(args[0]._adj) < _LARGE:
            notes.ledger = calls
            return _NOT_YET
        ledger = notes.ledger = _Ledger(calls - 1)
    ledger.calls += 1
    is_due = (now := perf_counter()) >= ledger.next_sample
    if not (is_due or ledger.has_accepted):
        return _NOT_YET
    search = describe(*args, **kwargs)
    if isinstance(search, str) or not may_watch(args[0], search.weight):
        if is_due:
            ledger.next_sample = now + _WORTHWHILE
        return search if isinstance(search, str) else _UNSEEN
    account: _Account = ledger.accounts[name, search]
    if account.is_accepted or not is_due:
        return account.is_accepted or _NOT_YET
    if not ledger.has_paid(args[0], search, account.typical()):
        theirs = partial(getattr(nx, name).orig_func, *args, **kwargs)
        return partial(ledger.time_call, account, theirs)
    if (verdict := _convert(args[0], search)) is not True:
        ledger.calls, ledger.opened = 0, perf_counter()  # it may be mended by the next try
        return verdict
    account.is_accepted = ledger.has_accepted = True
    notes.ledger = ledger  # the conversion may have met an edit
    return True


def _convert(G: Any, search: Search) -> bool | str:
    """Read the graph now: a weight that NetworkX never meets must not make a later call fail."""
    from nx_minorfree.backend.lengths import obstacle_to_searching

    reading = reading_of(G, search.weight, search.direction)
    try:
        return obstacle_to_searching(G, reading, search.any_sign) or True
    except (ArithmeticError, MemoryError, NotImplementedError, TypeError, ValueError) as error:
        return str(error) or repr(error)
