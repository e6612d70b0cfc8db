"""Whether the kernels for a kind of work are compiled, in this process or on disk."""

import functools

from nx_minorfree.backend.policy.widths import Widths
from nx_minorfree.backend.policy.work import (
    BELLMAN_FORD,
    BOUND,
    BRANDES,
    ENGINE,
    FLOWS,
    FOLDING,
    HOP_SEARCHES,
    LABELS,
    MOMENTS,
    NUMBERING,
    REACHABILITY,
    READING,
    REPLAY,
    SEARCH,
)
from nx_minorfree.runtime.cache_files import running, stored

# On a slow machine, with all the other kernels that such work needs.
COMPILE_SECONDS = {
    SEARCH: 3,
    HOP_SEARCHES: 2,
    BELLMAN_FORD: 3,
    BOUND: 2,
    ENGINE: 14,
    FOLDING: 4,
    MOMENTS: 8,
    LABELS: 18,
    REACHABILITY: 12,
    REPLAY: 4,
    BRANDES: 4,
    FLOWS: 30,
    READING: 2,
    NUMBERING: 1,
}
_AS_READ = BELLMAN_FORD, BOUND
_ENCODED = ENGINE, FOLDING, MOMENTS, LABELS

_stored = functools.cache(stored)


def is_compiled(module: str, widths: Widths) -> bool:
    """Whether the module has a kernel for such lengths. The disk is looked at once at most."""
    name = f"nx_minorfree.{module}"

    def serves(version: tuple[str, str]) -> bool:
        kernel, lengths = version
        if module in (SEARCH, REPLAY):
            if widths.unit if module == SEARCH else widths.hops:
                return kernel.endswith("breadth_first")
            return kernel.endswith("dijkstra") and lengths in widths.as_read
        if module == FLOWS:
            return lengths in widths.for_ties
        if module in _AS_READ:
            return lengths in widths.as_read
        return module not in _ENCODED or lengths in widths.encoded

    return any(map(serves, running.get(name, ()))) or any(map(serves, _stored(name)))
