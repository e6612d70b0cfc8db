"""tqdm's bar, made to vanish however its work ends and to leave nothing behind in the process.

All changes are in a subclass, so the user's own bars behave as ever.
"""

import contextlib
import importlib.util
import sys
from typing import Any

from tqdm import std

_IN_NOTEBOOK = type(sys.stderr).__module__.startswith("ipykernel")
# A notebook without widgets gets text, of which tqdm.auto would warn.
if _IN_NOTEBOOK and importlib.util.find_spec("ipywidgets") is None:
    from tqdm.std import tqdm
else:
    from tqdm.auto import tqdm


def stream() -> Any:
    """Where text goes. A notebook would show stderr in red."""
    return sys.stdout if _IN_NOTEBOOK else sys.stderr


class Bar(tqdm):
    """The bar of one stage."""

    # tqdm's default lock includes one from multiprocessing, and making that fixes the start
    # method. This is its other half, so the user's bars and ours still take turns.
    _lock = std.TqdmDefaultWriteLock.th_lock
    monitor_interval = 0  # the monitor's thread would outlive the bar
    update = std.tqdm.update  # the notebook's version turns red for good on Ctrl-C

    def __init__(self, title: str, total: float, done: float) -> None:
        super().__init__(
            desc=f"minorfree: {title}",
            total=total,
            initial=done,
            leave=False,
            miniters=0,  # redraw by the clock alone, which needs no monitor
            file=stream(),
            bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        )

    def move_to(self, done: float) -> None:
        """Show that `done` of the total is finished."""
        self.n = done
        self.update(0)

    def refresh(self, *args: Any, **kwargs: Any) -> None:
        """Redraw. On Ctrl-C tqdm would keep its lock, and so block every other thread's bar."""
        with self._lock:
            super().refresh(nolock=True)

    def close(self) -> None:
        """Remove the bar. A notebook would keep it, in red, if it were short of a total."""
        self.total = None
        with contextlib.suppress(Exception):  # tqdm also calls this when a failed bar is freed
            super().close()
