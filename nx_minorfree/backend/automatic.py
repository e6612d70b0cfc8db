"""What sets a call in automatic dispatch apart: where NetworkX would answer, it must not fail.

NetworkX does not tell a function how it was chosen. But it asks `can_run` before every call, and
`should_run` only before an automatic one, on the same thread. Imports no array library.
"""

import threading
from collections.abc import Callable
from typing import Any

import networkx as nx

from nx_minorfree.graph.notes import notes_of
from nx_minorfree.runtime.errors import is_about_input
from nx_minorfree.runtime.guest import warn


class _Call(threading.local):
    is_automatic = False
    answer: Callable[[], Any] | None = None  # if NetworkX is to give it after all


call = _Call()


def standby(function: Callable[..., Any]) -> Callable[..., Any] | None:
    """NetworkX's function if the current call is automatic. Ask before dispatching another."""
    return function if call.is_automatic else None


def run_or_decline(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    """The function's outcome, or NotImplementedError for a failure that NetworkX may not share."""
    try:
        return function(*args, **kwargs)
    except nx.NetworkXException:
        raise
    except Exception as error:
        notes_of(args[0]).sampler = None
        if isinstance(error, NotImplementedError):
            raise
        report_failure(function.__name__, error)
        raise NotImplementedError(str(error)) from error


def report_failure(name: str, error: Exception) -> None:
    """Warn that NetworkX has to take over, which may take hours. Odd input needs no warning.

    A bad setting is addressed to us, so it is raised instead.
    """
    from nx_minorfree.runtime.parallel.jobs import Workers
    from nx_minorfree.runtime.parallel.progress import wants_progress
    from nx_minorfree.runtime.resources.memory import memory_limit

    for check in Workers, memory_limit, wants_progress:
        check()
    if not (is_about_input(error) or isinstance(error, nx.NetworkXException | NotImplementedError)):
        warn(f"minorfree leaves {name} to NetworkX, after {error!r}", RuntimeWarning)


def has_priority(name: str) -> bool:
    """Whether NetworkX offers us this function's calls unasked."""
    priority = nx.config.backend_priority
    return "minorfree" in priority.get(name, [*priority.algos, *priority.generators])
