"""Telling the user of a terminal or notebook that a wait is for the compiler.

No thread watches the clock. The compiler itself checks it before each kernel that is not on disk,
and around each function that such a kernel calls.
"""

import contextlib
import math
from collections.abc import Iterator
from time import monotonic

from nx_minorfree.runtime.jit.cache_files import PACKAGE, writable_folder

_SILENCE = 0.5  # seconds; the next check may be a second or two away
_PAUSE = 3.0  # seconds without the compiler, after which a new wait begins


class _Wait:
    """The caller holds the compiler's lock."""

    def __init__(self) -> None:
        self._due = math.inf  # when to speak
        self._end = -math.inf  # when the compiler last stopped; infinite while it runs

    def check(self) -> None:
        """Note that the compiler is at work, and say so if it has been for a while."""
        now = monotonic()
        if now - self._end > _PAUSE:
            self._due = now + _SILENCE
        self._end = math.inf
        if now >= self._due:
            self._due = math.inf
            _announce()

    @contextlib.contextmanager
    def compiling(self) -> Iterator[None]:
        """Around the loading or compiling of a function."""
        is_outermost = self._end < math.inf
        if not is_outermost:
            self.check()
        try:
            yield
        finally:
            if is_outermost and self._end == math.inf:
                self._end = monotonic()
        if not is_outermost:
            self.check()


def _announce() -> None:
    # Imported here, so that it does not count among every kernel's sources.
    from nx_minorfree.runtime.parallel.progress import say

    if writable_folder(PACKAGE) is None:
        afterwards = "To make this happen only once, set NUMBA_CACHE_DIR to a writable folder."
    else:
        afterwards = "This happens once: the code is kept on disk."
    say(f"minorfree: compiling the code for this kind of call. {afterwards}")


compile_wait = _Wait()
