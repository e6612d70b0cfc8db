"""Telling errors apart: refusals, whose cause can be quoted without their advice, and odd input."""

import traceback
from collections.abc import Callable
from types import CodeType
from typing import Any, Self, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_ORDINARY = ArithmeticError, AttributeError, LookupError, TypeError, ValueError
_READERS: set[CodeType] = set()


class Refusal(Exception):
    """A computation that is not carried out. Its message is the `reason`, then any `remedy`."""

    def __new__(cls, *arguments: object, **named: object) -> Self:
        """Dask unpickles errors by this method, and Python refuses a subclass `MemoryError`'s."""
        return Exception.__new__(cls, *arguments)

    def __init__(self, reason: object = "", remedy: str = "") -> None:
        super().__init__(f"{reason}; {remedy}" if remedy else reason)
        self.reason, self.remedy = str(reason), remedy


def reads_input(function: Function) -> Function:
    """Mark a function whose ordinary errors say that the caller's graph or arguments are odd."""
    _READERS.add(function.__code__)
    return function


def is_about_input(error: Exception) -> bool:
    """Whether the error came out of such a function. Any other is a failure of ours."""
    codes = (frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__))
    return isinstance(error, _ORDINARY) and not _READERS.isdisjoint(codes)
