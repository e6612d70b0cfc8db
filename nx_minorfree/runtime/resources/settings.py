"""Checked access to `nx.config.backends.minorfree`, and checks for common arguments."""

import operator
from collections.abc import Collection
from typing import Any

import networkx as nx

from nx_minorfree.runtime.resources.host import usable_cores


def setting(name: str) -> Any:
    """A setting's current value; None, which means automatic, if the backend is not installed."""
    return getattr(getattr(nx.config.backends, "minorfree", None), name, None)


def positive_integer(name: str, value: Any) -> int:
    """`value` as an int, or an error that names it."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a positive integer, not {value!r}")
    if value < 1:
        raise ValueError(f"{name} must be a positive integer, not {value!r}")
    return operator.index(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """`value`, or an error that lists the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def thread_count(threads: int | None = None) -> int:
    """The argument if given, else the setting, else the cores that this process may use."""
    if threads is not None:
        return positive_integer("threads", threads)
    if (configured := setting("threads")) is not None:
        return positive_integer("nx.config.backends.minorfree.threads", configured)
    return usable_cores()
