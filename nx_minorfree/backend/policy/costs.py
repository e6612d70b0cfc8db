"""What it costs us to start: importing, compiling and reading a graph.

All times are seconds on a slow machine. Policy compares them with one another, or with a wide
margin, so the machine hardly matters.
"""

import functools
import hashlib
import os
import sys
from pathlib import Path
from typing import Any

from nx_minorfree.backend.policy.work import (
    BELLMAN_FORD,
    BRANDES,
    ENGINE,
    FLOWS,
    HOP_SEARCHES,
    LABELS,
    REACHABILITY,
    REPLAY,
    SEARCH,
)
from nx_minorfree.runtime.crossovers import COMPILED_READING

# NetworkX must have spent this many times a cost before we risk it, which bounds the loss.
PAYBACK = 6

_COMPILE = {
    SEARCH: 3,
    HOP_SEARCHES: 2,
    BELLMAN_FORD: 3,
    ENGINE: 18,
    LABELS: 18,
    REACHABILITY: 12,
    REPLAY: 4,
    BRANDES: 4,
    FLOWS: 30,
}
_IMPORT, _FIRST_KERNEL = 0.9, 0.5
_READ_CALL, _READ_NODE, _READ_ARC, _READ_WEIGHT = 3e-4, 5e-7, 1e-7, 2e-7
_COMPILED_SHARE = 0.6  # of those times, where kernels do the reading
_PACKAGE = Path(__file__).parents[2]
_running: set[str] = set()


def startup_seconds(*modules: str) -> float:
    """The time until these modules' kernels run in this process."""
    if not _running.issuperset(modules):
        _running.update(filter(_has_run, _COMPILE))
    seconds: float = sum(
        _COMPILE[module] for module in modules if module not in _running and not _on_disk(module)
    )
    if not _running:
        seconds += _FIRST_KERNEL + _IMPORT * ("numba" not in sys.modules)
    return seconds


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


def _has_run(module: str) -> bool:
    name = f"nx_minorfree.{module}"
    members = list(vars(sys.modules[name]).values()) if name in sys.modules else []
    own = (member for member in members if getattr(member, "__module__", None) == name)
    return any(getattr(member, "overloads", None) for member in own)


@functools.cache
def _on_disk(module: str) -> bool:
    """Whether one of Numba's cache folders has the module's kernels. Only Numba can tell more."""
    source = _PACKAGE.joinpath(*module.split(".")).parent
    digest = hashlib.sha1(str(source).encode(), usedforsecurity=False).hexdigest()
    subfolder = f"{source.name}_{digest}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders = [Path(chosen, subfolder)]
    else:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        folders = [source / "__pycache__", Path(home, "numba", subfolder)]
    try:
        return any(any(folder.glob(f"nx_minorfree.{module}.*.nbc")) for folder in folders)
    except OSError:
        return False
