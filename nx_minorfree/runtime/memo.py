"""Derived data that is built once, whichever thread asks first."""

import os
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memo:
    """A dictionary whose missing values are built under a lock per key. It pickles as empty."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable, build: Callable[[], Value]) -> Value:
        """The value under `key`, built if absent. A failed build stores nothing."""
        values = self._values
        if key not in values:
            # A forked child may have inherited a held lock, so each process uses its own.
            with self._locks.setdefault((os.getpid(), key), threading.Lock()):
                if key not in values:
                    values[key] = build()
        return values[key]

    def latest(self, key: Hashable, variant: object, build: Callable[[], Value]) -> Value:
        """Like `get`, for a value that has many variants, of which only the last is kept."""
        kept: tuple[object, Value] | None = self._values.get(key)
        if kept is None or kept[0] != variant:
            kept = self._values[key] = variant, build()
        return kept[1]

    def peek(self, key: Hashable) -> Any:
        """The value under `key` if it has been built, else None."""
        return self._values.get(key)

    def clear(self) -> None:
        """Let go of all values, even those that refer back to the memo's owner."""
        self._values = {}

    def __reduce__(self) -> tuple[type["Memo"], tuple[()]]:
        return Memo, ()
