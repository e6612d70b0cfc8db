"""A call that makes one search: run it on a snapshot, or in plain Python on the graph itself.

Reading a graph costs as much as thousands of short searches. So after an edit the searches are
plain until they have cost several readings, and they stay plain where edits cannot be seen.
"""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from nx_minorfree.backend.policy.costs import PAYBACK, reading_seconds
from nx_minorfree.graph.cache import Watched, is_current, read_anew, release, snapshot_of
from nx_minorfree.graph.directions import BACKWARD, Direction, Reading, reading_of
from nx_minorfree.graph.notes import may_watch, notes_of
from nx_minorfree.graph.prepared import PreparedGraph
from nx_minorfree.graph.reading import Weight

_FREE_CHECK = 2e-5  # seconds; no plain search is worth trying instead of so short a check
_WORTH_READING = 3  # calls; one from a single source costs NetworkX about two readings
_CHECKS_PER_TRIAL = 32  # checks may cost this many times the last plain search, until the next


class _Rent:
    """What plain searches have cost, under one way of reading one graph."""

    def __init__(self) -> None:
        self.spent = 0.0  # since the snapshot last answered
        self.price = 0.0  # of a reading; building the graph cost more than the first one does
        self.patience = PAYBACK  # in readings; it grows while they are made in vain
        self.served = _WORTH_READING  # calls that the last reading has answered
        self.check = 0.0  # what the watch takes
        self.credit = 0.0  # for such checks

    def pay(self, seconds: float) -> None:
        self.spent += seconds
        if seconds > self.check:
            self.credit = _CHECKS_PER_TRIAL * seconds

    def has_paid(self) -> bool:
        patience = PAYBACK if self.served >= _WORTH_READING else self.patience
        return self.spent >= patience * self.price


def one_search(
    G: Any,
    weight: Weight,
    direction: Direction,
    compiled: Callable[..., Any],
    plain: Callable[[], Any],
) -> Any:
    """The result of either function. `compiled` may return NotImplemented to pass the call on.

    It gets a snapshot for each adjacency of the direction.
    """
    if isinstance(G, PreparedGraph):
        sides = (snapshot_of(G, weight, reverse=(side,) == BACKWARD) for side in direction)
        result = compiled(*sides)
        return plain() if result is NotImplemented else result
    if not may_watch(G, weight):
        return plain()
    reading, rents = reading_of(G, weight, direction), notes_of(G).rents
    rent = rents.get(reading) or rents.setdefault(reading, _Rent())
    known = _worthwhile_snapshot(G, reading, rent)
    if known and (result := compiled(*known[: len(direction)])) is not NotImplemented:
        return result
    start = perf_counter()
    try:
        return plain()
    finally:
        rent.pay(perf_counter() - start)


def _worthwhile_snapshot(G: Any, reading: Reading, rent: _Rent) -> Watched | None:
    watches, (weight, direction) = notes_of(G).watches, reading
    watched: Watched | None = watches.get(reading)
    if watched is None:
        if not rent.has_paid():
            return None
        snapshot = read_anew(G, reading)
        rent.patience = 4 * (PAYBACK if rent.served >= _WORTH_READING else rent.patience)
        rent.served, watched = 0, watches.get(reading)
    else:
        rent.check = watched.watch.seconds
        if rent.check > _FREE_CHECK:  # on Python 3.11 a near search beats checking a large graph
            if rent.credit <= 0:
                return None
            rent.credit -= rent.check
        snapshot = watched.snapshot
        if is_current(G, reading, watched):
            rent.served += 1
            if not rent.spent and rent.price:
                return watched
        else:
            release(G, watched)
            watched = None
    rent.spent, rent.price = 0.0, len(direction) * reading_seconds(snapshot.n, snapshot.m, weight)
    return watched
