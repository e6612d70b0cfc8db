"""A progress bar that appears only when work turns out to be long."""

import contextlib
import sys
import threading
import time
from typing import Any, Self

from nx_minorfree.runtime.resources.settings import setting

_DELAY = 2.0  # seconds of silence before an automatic bar appears


class Progress:
    """Counts and times work from any thread, stage after stage. Use it in a `with` block.

    `show` is True for a bar at once, False for none, and None to follow the setting, whose own
    None means: after a short delay, in a terminal or notebook.
    """

    def __init__(self, show: bool | None = None) -> None:
        show = wants_progress(show)
        self._enabled = _interactive() if show is None else show
        self._due = time.monotonic() + (0 if show else _DELAY)
        self._lock = threading.Lock()
        self._bar: Any = None
        self._title, self._total, self._done = "", 0.0, 0.0
        self._since = time.perf_counter()
        self.seconds: dict[str, float] = {}  # by stage, up to the last one that ended

    def stage(self, title: str, total: float) -> None:
        """Start counting a new kind of work."""
        self.close()
        self._title, self._total, self._done = title, total, 0.0
        self.advance(0)

    def advance(self, amount: float = 1) -> None:
        """Record that `amount` more of the stage's total is finished."""
        with self._lock:
            self._done = min(self._done + amount, self._total)  # some totals are estimates
            if self._enabled and self._total and time.monotonic() >= self._due:
                self._draw()

    def _draw(self) -> None:
        try:
            if self._bar is None:
                from nx_minorfree.runtime.parallel.bar import Bar

                self._bar = Bar(self._title, self._total, self._done)
            else:
                self._bar.move_to(self._done)
        except Exception:  # the host's stream may be closed, or anything; the answer comes first
            self._enabled = False

    def close(self) -> None:
        """End the stage, and remove its bar if there is one."""
        now = time.perf_counter()
        if self._title:
            self.seconds[self._title] = self.seconds.get(self._title, 0.0) + now - self._since
        self._title, self._since = "", now
        with self._lock:
            bar, self._bar = self._bar, None
            if bar is not None:
                bar.close()

    def __enter__(self) -> Self:
        _open.append(self)
        return self

    def __exit__(self, *error: object) -> None:
        self._enabled = False  # interrupted workers may still report
        self.close()
        _open.remove(self)


_open: list[Progress] = []  # of all threads, the oldest first


def say(message: str) -> None:
    """Print a line wherever the call at work would show a bar. It cannot fail."""
    with contextlib.suppress(Exception):
        [progress] = _open[:1] or [Progress()]
        if progress._enabled:
            from nx_minorfree.runtime.parallel.bar import Bar, stream

            Bar.write(message, stream())
            stream().flush()


def wants_progress(show: bool | None = None) -> bool | None:
    """The argument if given, else the setting; or an error that names it."""
    if show is None:
        show = setting("progress")
    if show not in (None, True, False):
        raise TypeError(f"progress must be True, False or None, not {show!r}")
    return show


def format_seconds(seconds: float) -> str:
    """A duration such as '2.5 min'."""
    for unit, length in ("days", 86400), ("h", 3600), ("min", 60):
        if seconds >= 1.5 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"


def _interactive() -> bool:
    try:
        return "ipykernel" in sys.modules or bool(sys.stderr.isatty())
    except Exception:  # it is None, closed, or no file
        return False
