"""Learning from CPython which dictionaries have changed, without looking into them.

From Python 3.12 on a dictionary watcher reports each change as it happens. Python 3.11 stamps a
dictionary with a new version at each change (PEP 509), and the stamps have to be scanned. Either
way is tried on a probe before it is believed.
"""

import atexit
import ctypes
import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from nx_minorfree.runtime.arrays import Array, Integers
from nx_minorfree.runtime.cpython.api import IS_KNOWN, word_at
from nx_minorfree.runtime.cpython.bulk import PLAIN, Bulk
from nx_minorfree.runtime.cpython.native import compile_watcher
from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.memo import Memo

# Given the positions of the dictionaries that have changed, says whether that is harmless.
Judge = Callable[[Integers], bool]

_RING = 2**22  # changes that can be told apart between two checks; a power of two
_BACKLOG = 64  # changes, to any graph, for each of ours; beyond that rereading is faster
_VERSION_OFFSET = 24  # bytes: after the reference count, the type and the size
_SECONDS_PER_VERSION = 3e-9
_chosen = Memo()


class Sensor:
    """Notices changes to plain dictionaries, and keeps them alive so that no address is reused."""

    seconds = 0.0  # about what one check takes

    def __init__(self) -> None:
        self.dictionaries: list[dict[Any, Any]] = []
        self._parts: list[Integers] = []

    def add(self, dictionaries: list[Any], bulk: Bulk = PLAIN) -> bool:
        """Notice from now on, or return False. Add all before the first check.

        Positions count on from the dictionaries that were added before.
        """
        if not bulk.types(dictionaries) <= {dict}:  # a subclass can answer what it likes
            return False
        self.dictionaries += dictionaries
        self._parts.append(bulk.ids(dictionaries))
        return self._start(self._parts[-1])

    @cached_property
    def _addresses(self) -> Integers:
        self._parts = [np.concatenate(self._parts)]
        return self._parts[0]

    def _start(self, addresses: Integers) -> bool:
        raise NotImplementedError

    def is_quiet(self, harmless: Judge) -> bool:
        """Whether all changes were harmless. They are forgotten only then, so threads may race."""
        raise NotImplementedError


class _Log:
    """The process's one dictionary watcher, and the ring of addresses that it writes."""

    def __init__(self) -> None:
        self.ring = np.zeros(_RING, np.int64)
        self.count = ctypes.c_int64(0)
        api = ctypes.pythonapi
        self._code, callback, self._watch_all = compile_watcher(
            ctypes.addressof(self.count), self.ring.ctypes.data, _RING
        )
        add = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(("PyDict_AddWatcher", api))
        self._clear = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_int)(("PyDict_ClearWatcher", api))
        self._slot = add(callback)  # RuntimeError if none is free
        self.is_open = True
        api.Py_IncRef(ctypes.py_object(self))  # the code outlives us even if `atexit` never runs
        atexit.register(self._close)

    def watch(self, addresses: Integers) -> bool:
        at, number = addresses.ctypes.data, len(addresses)
        return self.is_open and not self._watch_all(self._slot, at, number)

    def _close(self) -> None:
        self.is_open = False
        self._clear(self._slot)


class _WatcherSensor(Sensor):
    def __init__(self, log: _Log) -> None:
        super().__init__()
        self._log, self._read = log, log.count.value

    def _start(self, addresses: Integers) -> bool:
        return self._log.watch(addresses)

    @cached_property
    def _directory(self) -> tuple[Integers, Integers]:
        """The distinct addresses, ascending, and the first position of each."""
        return np.unique(self._addresses, return_index=True)

    def is_quiet(self, harmless: Judge) -> bool:
        log, start = self._log, self._read
        stop = log.count.value
        if stop == start or not self.dictionaries:
            return log.is_open
        if stop - start > min(_RING, _BACKLOG * (len(self.dictionaries) + 64)):
            return False
        changed = log.ring.take(np.arange(start, stop) & (_RING - 1))
        if log.count.value - start > _RING or not log.is_open:
            return False
        changed.sort()  # which keeps all that follows in cache
        addresses, position = self._directory
        place = addresses.searchsorted(changed).clip(max=len(addresses) - 1)
        ours = position[place[addresses[place] == changed]]
        if len(ours) and not harmless(ours):
            return False
        self._read = stop
        return True


class _VersionSensor(Sensor):
    def __init__(self) -> None:
        super().__init__()
        self._versions: list[Integers] = []  # in parts, until the first check

    def _start(self, addresses: Integers) -> bool:
        self._versions.append(_versions_of(addresses))
        self.seconds = _SECONDS_PER_VERSION * len(self.dictionaries)
        return True

    def is_quiet(self, harmless: Judge) -> bool:
        if not self.dictionaries:
            return True
        if len(self._versions) > 1:
            self._versions = [np.concatenate(self._versions)]
        [known] = self._versions
        if _scan(self._addresses, known, False):
            return True
        versions = _versions_of(self._addresses)
        if not harmless(np.flatnonzero(versions != known)):
            return False
        self._versions = [versions]
        return True


def _versions_of(addresses: Integers) -> Integers:
    versions = np.empty_like(addresses)
    _scan(addresses, versions, True)
    return versions


@kernel
def _scan(addresses: Integers, versions: Array, overwrite: bool) -> bool:
    """Whether the dictionaries still have these versions."""
    difference = 0
    for position in range(len(addresses)):
        version = word_at(addresses[position] + _VERSION_OFFSET)
        difference |= version ^ versions[position]
        if overwrite:
            versions[position] = version
    return difference == 0


def new_sensor() -> Sensor | None:
    """An empty sensor, or None if this process has no way that works."""
    make = _chosen.get("maker", _maker)  # one thread only may take a watcher's slot
    return None if make is None else make()


def _maker() -> Callable[[], Sensor] | None:
    if not IS_KNOWN:
        return None
    try:
        make = _VersionSensor if sys.version_info < (3, 12) else partial(_WatcherSensor, _Log())
    except (AttributeError, OSError, RuntimeError):
        return None
    return make if _works(make()) else None


def _works(sensor: Sensor) -> bool:
    """Whether the sensor reports each kind of edit, and only where it was made."""
    probe: dict[Any, Any] = {}
    if not sensor.add([{}, probe]):
        return False
    reports: list[set[int]] = []

    def note(positions: Integers) -> bool:
        reports.append(set(positions.tolist()))
        return True

    edits: list[Callable[[], Any]] = [
        partial(probe.update, {0: 0, 1: 0, 2: 0}),  # copies the table whole
        partial(probe.__setitem__, 0, 1),
        partial(probe.setdefault, "new"),
        partial(probe.pop, 1),
        probe.popitem,
        probe.clear,
    ]
    for edit in edits:
        edit()
        sensor.is_quiet(note)
        sensor.is_quiet(note)
    return reports == [{1}] * len(edits)
