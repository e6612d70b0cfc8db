"""How much memory and how many cores this process may use.

Only Windows needs psutil. Elsewhere the standard library knows as much, and saves its import.
"""

import functools
import os
import sys
from pathlib import Path

from nx_minorfree.runtime.resources.cgroups import cores_allowed, memory_allowed

_ROOT = Path("/")
_ASSUMED_MEMORY = 8 * 10**9  # where the system does not tell


@functools.cache
def usable_memory() -> int:
    """The machine's memory in bytes, or what the process's control groups allow if that is less."""
    if sys.platform == "win32":
        import psutil

        return int(psutil.virtual_memory().total)
    try:
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (OSError, ValueError):
        installed = 0
    return int(min(installed if installed > 0 else _ASSUMED_MEMORY, memory_allowed(_ROOT)))


def usable_cores() -> int:
    """The cores that the process may run on right now, but no more than its CPU quota."""
    if sys.platform == "win32":
        import psutil

        return len(psutil.Process().cpu_affinity()) or os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        return int(min(len(os.sched_getaffinity(0)), _quota()))
    return os.cpu_count() or 1


@functools.cache
def _quota() -> float:
    return cores_allowed(_ROOT)
