"""Keeping Python's garbage collector from walking the user's graph while we make many objects."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    was_collecting = gc.isenabled()
    if was_collecting:  # else another thread may have paused it, and have just resumed
        gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()
