"""Keeping Python's garbage collector from walking the user's graph while we make many objects."""

import contextlib
import gc
import os
import threading
from collections.abc import Iterator

_pausing: set[int] = set()  # the threads that have stopped the collector, and will restart it


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Stop the collector for a block, unless it is stopped already."""
    if not gc.isenabled():  # by the host, or by another thread, which may be about to restart it
        yield
        return
    try:
        _pausing.add(threading.get_ident())
        gc.disable()
        yield
    finally:
        gc.enable()
        _pausing.discard(threading.get_ident())


def _restart_in_child() -> None:
    """A forked child has none of the other threads, so they would never restart the collector."""
    if others := _pausing - {threading.get_ident()}:
        _pausing.difference_update(others)
        gc.enable()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restart_in_child)
