"""A call that makes one search: run it compiled, or in plain Python on the graph itself.

A compiled search needs the graph read into arrays, which costs as much as thousands of short
searches. So after an edit the searches are plain until they have cost several such readings, and
they stay plain where edits cannot be seen. They are also plain until they have cost as much as
compiling their kernel. A *check* asks the watch whether the arrays are still right.
"""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from nx_minorfree.backend.policy.costs import PAYBACK, reading_seconds, reading_steps
from nx_minorfree.graph.cache import Watched, is_current, metric_of, read_anew, release
from nx_minorfree.graph.directions import BACKWARD, Direction, Reading, reading_of
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.notes import may_watch, notes_of
from nx_minorfree.graph.prepared import PreparedGraph, table_of
from nx_minorfree.graph.reading import Weight
from nx_minorfree.runtime.break_even import Account
from nx_minorfree.runtime.jit.compiled import account_for, commit_to, is_worth_compiling
from nx_minorfree.runtime.jit.steps import Step
from nx_minorfree.search.single_source import search_step

Needs = Callable[[Metric], Step]

_USUAL_DEGREE = 4
_FREE_CHECK = 2e-5  # seconds; a check this short is always made
_WORTH_READING = 3  # calls; a search of the whole graph costs NetworkX about two readings
# Once slow checks have cost this many times the last plain search, a plain one is timed again.
_CHECKS_PER_TRIAL = 32


class _ReadingAccount(Account):
    """What plain searches have cost, for one weight and direction, since arrays last served."""

    def __init__(self, G: Any, weight: Weight) -> None:
        super().__init__(PAYBACK)  # the patience grows while edits waste the readings
        # The first reading counts as free, as building the graph cost more. Making a view did not.
        is_view = hasattr(G, "_graph")
        self.price = reading_seconds(len(G), _USUAL_DEGREE * len(G), weight) if is_view else 0.0
        self.served = _WORTH_READING  # calls that the last reading has answered
        self.check = 0.0  # what the watch takes
        self.credit = 0.0  # for such checks
        self.ready: set[Needs] = set()  # the kinds of search that are compiled for that reading

    def add(self, seconds: float) -> None:
        self.lost += seconds
        if seconds > self.check:
            self.credit = _CHECKS_PER_TRIAL * seconds


def one_search(
    G: Any,
    weight: Weight,
    direction: Direction,
    compiled: Callable[..., Any],
    plain: Callable[[], Any],
    needs: Needs = search_step,
) -> Any:
    """The result of either function. `compiled` may return NotImplemented to let `plain` run.

    It gets a metric for each adjacency of the direction. `needs` names the step that it runs.
    """
    if isinstance(G, PreparedGraph):
        if callable(weight) and table_of(G):  # it would be asked about every edge
            return plain()
        sides = (metric_of(G, weight, reverse=(side,) == BACKWARD) for side in direction)
        result = compiled(*sides)
        return plain() if result is NotImplemented else result
    if not may_watch(G, weight):
        return plain()
    reading, accounts = reading_of(G, weight, direction), notes_of(G).accounts
    account = accounts.get(reading) or accounts.setdefault(reading, _ReadingAccount(G, weight))
    known = _worthwhile_metric(G, reading, account)
    unpaid = None if known is None or needs in account.ready else _unpaid(G, known.metric, needs)
    if known and not unpaid:
        account.ready.add(needs)
        if (result := compiled(*known[: len(direction)])) is not NotImplemented:
            return result
    start = perf_counter()
    try:
        return plain()
    finally:
        account.add(seconds := perf_counter() - start)
        if unpaid:
            unpaid.add(seconds)


def _unpaid(G: Any, metric: Metric, needs: Needs) -> Account | None:
    """The account for compiling a kind of search, unless that is worth it by now.

    Weights that might be refused always go to the compiled search, so that no error depends on
    what is compiled.
    """
    steps = [*reading_steps(G), needs(metric)]
    if metric.has_negative_lengths or metric.has_hidden_arcs or is_worth_compiling(steps):
        commit_to(steps[:-1])
        return None
    return account_for(steps)


def _worthwhile_metric(G: Any, reading: Reading, account: _ReadingAccount) -> Watched | None:
    watches, (weight, direction) = notes_of(G).watches, reading
    watched: Watched | None = watches.get(reading)
    if watched is None:
        if not account.covers(account.price):
            return None
        metric = read_anew(G, reading)
        account.patience, account.served, watched = 4 * account.patience, 0, watches.get(reading)
        account.ready.clear()
    else:
        account.check = watched.watch.seconds
        if account.check > _FREE_CHECK:  # on Python 3.11 it may cost more than a short search
            if account.credit <= 0:
                return None
            account.credit -= account.check
        metric = watched.metric
        if is_current(G, reading, watched):
            account.served += 1
            if account.served >= _WORTH_READING:
                account.patience = PAYBACK
            if not account.lost and account.price:  # closed and priced already
                return watched
        else:
            release(G, watched)
            watched = None
    account.reset()
    account.price = len(direction) * reading_seconds(metric.n, metric.m, weight)
    return watched
