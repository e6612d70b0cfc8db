"""Scratch space that is costly to make, and that each use leaves clean for the next."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Space = TypeVar("Space")
Result = TypeVar("Result")


class ScratchPool(Generic[Space]):
    """Lends a space to any thread, and makes another when all are in use."""

    def __init__(self, make: Callable[[], Space]) -> None:
        self._make = make
        self._idle: list[Space] = []

    def use(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """`work(space, *arguments)`. If that raises, the space may be dirty, and is dropped."""
        try:
            space = self._idle.pop()
        except IndexError:
            space = self._make()
        result = work(space, *arguments)
        self._idle.append(space)
        return result
