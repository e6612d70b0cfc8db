"""The limits that Linux's control groups, v1 or v2, put on this process.

Containers, SLURM and systemd all work through them, and often limit a group above the process's
own. psutil ignores them, and Dask and loky look at one group only, so they are read here.
"""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_USUAL_MOUNT = "sys/fs/cgroup"


def memory_allowed(root: Path) -> float:
    """The tightest limit in bytes, or infinity. `root` holds `proc` and `sys`."""
    limits = []
    for group in _groups(root, "memory"):
        # Above `memory.high` a process is not killed, but throttled to a crawl.
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":
            limits.append(_read(group / name).strip())
        # In v1 this also tells of the groups above a container, which it cannot see.
        limits += re.findall(r"hierarchical_memory_limit (\d+)", _read(group / "memory.stat"))
    return min((int(limit) for limit in limits if limit.isdecimal()), default=math.inf)


def cores_allowed(root: Path) -> float:
    """The tightest CPU quota, rounded up to whole cores, or infinity."""
    cores = math.inf
    for group in _groups(root, "cpu"):
        words = _read(group / "cpu.max").split() or [
            _read(group / name) for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        ]
        with contextlib.suppress(ValueError):  # no quota is "max" in v2, and -1 in v1
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                cores = min(cores, math.ceil(quota / period))
    return cores


def _groups(root: Path, controller: str) -> list[Path]:
    """The folders of this process's group and of all that it can see above it."""
    version, own = _membership(root, controller)
    for top, mount_point in _mounts(root, version, controller):
        # Without a cgroup namespace, a container knows its group by the host's path, but has only
        # the end of that path mounted.
        if own.is_relative_to(top) and ".." not in (below := own.relative_to(top)).parts:
            return [mount_point / group for group in (below, *below.parents)]
    # Where /proc does not tell, a container's own group is most likely at the usual place.
    return [root / _USUAL_MOUNT, root / _USUAL_MOUNT / controller]


def _membership(root: Path, controller: str) -> tuple[int, PurePosixPath]:
    """The version that governs a controller, and our group. On a host with both, v1 has it."""
    unified = ""
    for controllers, path in re.findall(r"(?m)^\d+:(.*?):(.*)", _read(root / "proc/self/cgroup")):
        if controller in controllers.split(","):
            return 1, PurePosixPath(path)
        if not controllers:
            unified = path
    return 2, PurePosixPath(unified)


def _mounts(root: Path, version: int, controller: str) -> Iterator[tuple[str, Path]]:
    """Each mount's top group and folder; the latest first, since it may hide an earlier one."""
    # The columns are described in proc_pid_mountinfo(5).
    columns = r"(?m)^\S+ \S+ \S+ (\S+) /(\S*) .* - (cgroup2?) \S* (\S+)"
    mounts = re.findall(columns, _read(root / "proc/self/mountinfo"))
    for top, mount_point, kind, options in reversed(mounts):
        if kind == "cgroup2" if version == 2 else controller in options.split(","):
            yield _unescape(top), root / _unescape(mount_point)


def _unescape(path: str) -> str:
    """Spaces, and the backslashes in systemd's names, are listed in octal."""
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
