"""Errors whose cause can be quoted without their advice."""

from typing import Self


class Refusal(Exception):
    """A computation that is not carried out. Its message is the `reason`, then any `remedy`."""

    def __new__(cls, *arguments: object, **named: object) -> Self:
        """Dask unpickles errors by this method, and Python refuses a subclass `MemoryError`'s."""
        return Exception.__new__(cls, *arguments)

    def __init__(self, reason: object = "", remedy: str = "") -> None:
        super().__init__(f"{reason}; {remedy}" if remedy else reason)
        self.reason, self.remedy = str(reason), remedy
