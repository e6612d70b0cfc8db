"""NetworkX's last bit and NetworkX's type, for the few nodes where they matter.

NetworkX adds floats outward from the source and compares with `==`, and a path of ints alone has
an int length. The engine knows neither, so the nodes in question are searched again.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nx_minorfree.graph.search import Reached, python_distances, search
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.runtime.arrays import Array, Flags
from nx_minorfree.runtime.pool import run_tasks
from nx_minorfree.runtime.progress import Progress

# One figure of a search, as NetworkX computes it.
Figure = Callable[[Snapshot, Reached], Any]

NEAR = 1e-9  # floats this close, relative, may be in either order in NetworkX
_LEAST_SEARCHES = 100
_SEARCH_WORK = 10**8  # nodes and arcs; a few seconds
_THREADED_WORK = 10**4  # nodes and arcs in a search that is worth handing to a thread
_GRAIN = 1024  # multiples of its reciprocal are added without rounding


def search_cap(snapshot: Snapshot) -> int:
    """The most nodes that one question searches again."""
    return max(_LEAST_SEARCHES, _SEARCH_WORK // (snapshot.n + snapshot.m))


def farthest(snapshot: Snapshot, reached: Reached) -> Any:
    """The largest distance."""
    if snapshot.is_float is not None:
        return max(python_distances(snapshot, reached))
    return reached.distance[-1].item() or 0  # among zeros the source's own, an int, comes first


def total(snapshot: Snapshot, reached: Reached) -> Any:
    """The sum of the distances. Python's own `sum` rounds differently from version to version."""
    return sum(python_distances(snapshot, reached))


def searched(snapshot: Snapshot, sources: Sequence[int], figure: Figure) -> list[Any]:
    """A figure for each source, by one search each. The snapshot remembers them."""
    known: dict[int, Any] = snapshot.memo.get(figure, dict)
    missing = [source for source in dict.fromkeys(sources) if source not in known]

    def task(source: int) -> None:
        known[source] = figure(snapshot, search(snapshot, [source]))

    threaded = len(missing) > 1 and snapshot.n + snapshot.m >= _THREADED_WORK
    with Progress() as progress:
        progress.stage("searches", len(missing))
        for _ in (run_tasks if threaded else map)(task, missing):
            progress.advance()
    return [known[source] for source in sources]


def extreme(
    snapshot: Snapshot, estimate: Array, figure: Figure, pick: Callable[..., Any]
) -> tuple[Any, list[int]]:
    """The `max` or `min` of a figure, and the nodes that have it, given an estimate for each.

    Where more floats are near the best than `search_cap`, they all count as tied.
    """
    best = estimate.max() if pick is max else estimate.min()
    if not snapshot.has_float_lengths:
        return int(best), np.flatnonzero(estimate == best).tolist()
    gap = np.abs(estimate - best)
    near = np.flatnonzero(gap <= NEAR * best)
    cap = search_cap(snapshot)
    if best * NEAR * _GRAIN < 0.5 and not (snapshot.out.length % (1 / _GRAIN)).any():
        return searched(snapshot, near[:1].tolist(), figure)[0], near.tolist()
    if len(near) > cap:
        closest = near[np.argsort(gap[near], kind="stable")[:cap]]
        return pick(searched(snapshot, closest.tolist(), figure)), near.tolist()
    values = searched(snapshot, near.tolist(), figure)
    best = pick(values)
    return best, [node for node, value in zip(near.tolist(), values, strict=True) if value == best]


def python_figures(snapshot: Snapshot, estimate: Array, figure: Figure) -> list[Any]:
    """Each node's figure as an int or a float. Past `search_cap`, doubtful ones stay floats."""
    values: list[Any] = estimate.tolist()
    if snapshot.has_float_lengths:
        mixed = snapshot.is_float is not None
        doubtful = np.flatnonzero(nearly_whole(estimate) if mixed else estimate == 0).tolist()
        if len(doubtful) <= search_cap(snapshot):
            for node, value in zip(doubtful, searched(snapshot, doubtful, figure), strict=True):
                values[node] = value
    return values


def nearly_whole(values: Any) -> Flags:
    """Which floats may stand for an int."""
    whole: Flags = np.abs(np.rint(values) - values) <= NEAR * np.abs(values)
    return whole
