"""The memory limit: what one computation may allocate, beyond the graph itself."""

import math
import numbers
import sys
import threading
from pathlib import Path

from nx_minorfree.runtime.errors import Refusal
from nx_minorfree.runtime.resources.host import usable_memory
from nx_minorfree.runtime.resources.settings import setting

_THREAD_ADDRESS_SPACE = 72 * 2**20  # that glibc reserves for each


class MemoryLimitError(Refusal, MemoryError):
    """A computation would need more than `nx.config.backends.minorfree.memory_limit` allows."""


def memory_limit() -> int:
    """The limit in bytes: the setting, or half of what this process could possibly use."""
    configured = setting("memory_limit")
    if configured is None:
        return int(min(usable_memory(), _address_space_left()) // 2)
    is_number = isinstance(configured, numbers.Real) and not isinstance(configured, bool)
    if not (is_number and configured > 0):
        raise ValueError(
            "nx.config.backends.minorfree.memory_limit must be a positive number of bytes "
            f"or None, not {configured!r}"
        )
    return int(min(configured, _address_space_left(), sys.maxsize))


def require_memory(need: float, what: str, remedy: str = "") -> None:
    """Raise MemoryLimitError unless `need` bytes fit. Call it before allocating them."""
    limit = memory_limit()
    if need > limit:
        raise MemoryLimitError(
            f"{what} needs about {format_bytes(need)}, but the memory limit is "
            f"{format_bytes(limit)}",
            f"{remedy + ', or ' if remedy else ''}raise nx.config.backends.minorfree.memory_limit",
        )


class Budget:
    """The limit, for a result whose size shows only as it is made. Any thread may spend."""

    def __init__(self, what: str, remedy: str = "") -> None:
        self._what, self._remedy = what, remedy
        self._limit, self._spent, self._lock = memory_limit(), 0, threading.Lock()

    def spend(self, size: int) -> None:
        """Call it before allocating so many more bytes."""
        with self._lock:
            self._spent += size
        if self._spent > self._limit:
            require_memory(self._spent, f"the first part of {self._what}", self._remedy)


def affordable_threads(wanted: int) -> int:
    """At most `wanted`, and few enough for their stacks and heaps to fit under `ulimit -v`."""
    return int(max(1, min(wanted, _address_space_left() / (2 * _THREAD_ADDRESS_SPACE))))


def format_bytes(size: float) -> str:
    """A size such as '1.25 GB'."""
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def _address_space_left() -> float:
    """What `ulimit -v` still allows."""
    if sys.platform != "linux":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return math.inf
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    return max(limit - used, 0)
