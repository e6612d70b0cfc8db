"""What it costs us to start: importing, compiling and reading a graph.

Times are rough seconds. The policy compares them with one another, or with a wide margin, so the
machine hardly matters.
"""

import sys
from collections.abc import Callable
from typing import Any

from nx_minorfree.runtime.break_even import Account
from nx_minorfree.runtime.jit import compiled
from nx_minorfree.runtime.jit.steps import COMPILED_READING, READING, Step

# The patience of an account for what one edit makes worthless.
PAYBACK = 6

_IMPORT, _FIRST_KERNEL = 0.35, 0.2
_READ_CALL, _READ_NODE, _READ_ARC, _READ_WEIGHT = 3e-4, 5e-7, 1e-7, 2e-7
_COMPILED_SHARE = 0.6  # of those times, where kernels do the reading

_loading = Account()  # what declined calls would have saved, had we been loaded


def is_worth_starting(
    needed: Callable[[], list[Step]] = list, *, saving: float = 0.0, lost: float = 0.0
) -> bool:
    """Whether to load the backend and compile some steps, which are asked for only if needed.

    `saving` is what the call at hand would gain, and `lost` what earlier calls would have gained.
    """
    seconds = 0.0 if compiled.ready else _FIRST_KERNEL + _IMPORT * ("numba" not in sys.modules)
    _loading.add(lost)
    if not _loading.offer(seconds, saving):
        return False
    left = saving - seconds if saving > seconds else saving
    return compiled.is_worth_compiling(needed(), saving=left, lost=lost)


def reading_steps(G: Any) -> list[Step]:
    """What reading a graph would compile."""
    return [READING] if type(G._adj) is dict and len(G._adj) >= COMPILED_READING else []


def reading_seconds(nodes: int, arcs: int, weight: Any) -> float:
    """The time to read a NetworkX graph that is no view into arrays."""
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
