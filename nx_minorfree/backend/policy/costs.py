"""What it costs us to start: importing, compiling and reading a graph.

All times are seconds on a slow machine. Policy compares them with one another, or with a wide
margin, so the machine hardly matters.
"""

import sys
from collections.abc import Callable, Iterable
from typing import Any

from nx_minorfree.backend.policy.compiled import COMPILE_SECONDS, is_compiled
from nx_minorfree.backend.policy.widths import Widths
from nx_minorfree.backend.policy.work import NUMBERING, READING
from nx_minorfree.runtime.cache_files import running
from nx_minorfree.runtime.crossovers import COMPILED_READING

# NetworkX must have spent this many times a cost before we risk it, which bounds the loss.
PAYBACK = 6

_IMPORT, _FIRST_KERNEL = 0.9, 0.5
_READ_CALL, _READ_NODE, _READ_ARC, _READ_WEIGHT = 3e-4, 5e-7, 1e-7, 2e-7
_COMPILED_SHARE = 0.6  # of those times, where kernels do the reading


def startup_seconds(
    G: Any, modules: Iterable[str], widths: Callable[[], Widths], budget: float | None = None
) -> float:
    """The time until these modules' kernels run on this graph in this process.

    With a budget, the result may be any on the same side of it. So neither the disk nor the
    weights are looked at for a call that is too short or too long for them to matter.
    """
    loading = 0.0 if running else _FIRST_KERNEL + _IMPORT * ("numba" not in sys.modules)
    needed = [*modules, *_reading_kernels(G)]
    most = loading + sum(COMPILE_SECONDS[module] for module in needed)
    if budget is not None and not loading <= budget <= most:
        return most
    types = widths()
    missing = (module for module in needed if not is_compiled(module, types))
    return loading + sum(COMPILE_SECONDS[module] for module in missing)


def _reading_kernels(G: Any) -> tuple[str, ...]:
    if type(G._adj) is not dict or len(G._adj) < COMPILED_READING:
        return ()
    return (READING, NUMBERING) if hasattr(next(iter(G._adj)), "__index__") else (READING,)


def reading_seconds(nodes: int, arcs: int, weight: Any) -> float:
    """The time to take a snapshot of a plain graph."""
    per_arc = _READ_ARC + _READ_WEIGHT * (weight is not None)
    share = _COMPILED_SHARE if nodes >= COMPILED_READING else 1
    return _READ_CALL + share * (nodes * _READ_NODE + arcs * per_arc)


def count_arcs(G: Any) -> int:
    """The entries of the adjacency; for a view, an estimate from some of its nodes."""
    if type(G._adj) is dict:
        return sum(map(len, G._adj.values()))
    nodes = list(G)
    some = nodes[:: 1 + len(nodes) // 64]
    return sum(len(G._adj[node]) for node in some) * len(nodes) // len(some)
