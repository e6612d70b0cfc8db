"""The one rule for when a preparation pays: compiling, importing, reading a graph, indexing it.

Nobody knows how many calls will follow. So an account adds up the time that calls have lost for
want of the preparation, and that is made once the loss has reached its price. However the program
goes on, it then spends at most about twice what it would have spent with hindsight.
"""

import contextlib
import math
from pathlib import Path

from nx_minorfree.runtime.jit.cache_files import write_whole

_UNSAVED = 0.01  # seconds; a smaller loss is not worth writing a file for


class Account:
    """The seconds that calls have lost for want of one preparation.

    With a `patience` above 1 they must lose so many times the price. That suits a preparation
    which the next edit may waste: wasted, it then adds only 1/patience to the time lost.
    """

    def __init__(self, patience: float = 1) -> None:
        self.patience = patience
        self.lost = 0.0

    def add(self, seconds: float) -> None:
        self.lost += seconds

    def covers(self, price: float, saving: float = 0.0) -> bool:
        """Whether to prepare now. `saving` is what the call at hand is sure to gain by it."""
        return self.lost >= self.patience * (price - saving)

    def offer(self, price: float, saving: float) -> bool:
        """Like `covers`, but if the answer is no, the saving is added to the loss."""
        if not (is_due := self.covers(price, saving)):
            self.add(saving)
        return is_due

    def reset(self) -> None:
        """Start again from nothing."""
        self.lost = 0.0


class StoredAccount(Account):
    """An account that later processes continue. Without a usable file, it lasts for this one."""

    def __init__(self, path: Path | None) -> None:
        super().__init__()
        self._path = path
        self.lost = self._saved = self._read()

    def add(self, seconds: float) -> None:
        self.lost += seconds
        if (unsaved := self.lost - self._saved) >= _UNSAVED:
            self._write(max(self._saved, self._read()) + unsaved)  # others may have added to it

    def reset(self) -> None:
        self._write(0.0)

    def _read(self) -> float:
        with contextlib.suppress(OSError, ValueError):
            if self._path is not None and 0 <= (lost := float(self._path.read_bytes())) < math.inf:
                return lost
        return 0.0

    def _write(self, lost: float) -> None:
        self.lost = self._saved = lost
        if self._path is not None:
            with contextlib.suppress(OSError):
                write_whole(self._path, f"{lost:.4f}".encode())
