"""The `networkx.backends` entry point. A declined call loads neither NumPy nor Numba."""

from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import Any

import networkx as nx

from nx_minorfree.backend.automatic import call, has_priority, run_or_decline
from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.backend.policy.verdict import verdict_on
from nx_minorfree.runtime.guest import ignoring_underflow


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """What we cannot match shows only in the weights, so the functions decline that themselves."""
    call.is_automatic = False
    if name == "centroid" and not hasattr(nx, "centroid"):
        return "before NetworkX 3.7, this is the dispatch name of nx.tree.centroid"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why NetworkX should answer."""
    try:
        verdict = verdict_on(name, args, kwargs)
    except Exception as error:  # NetworkX may well cope, and else has its own way to say so
        return f"looking at the call raised {error!r}"
    if isinstance(verdict, str):
        return verdict
    call.is_automatic, call.answer = True, verdict if callable(verdict) else None
    return True


def convert_from_nx(G: Any, **options: Any) -> Any:
    """The graph itself. Each function decides how much of it to read.

    NetworkX is about to cache the result, and would warn on each later call that it may be stale.
    Swapping the cache for one that keeps nothing avoids the warning and a reference cycle.
    """
    caches = (getattr(G, "__networkx_cache__", None) or {}).get("backends")
    if caches is not None and not isinstance(caches.get("minorfree"), _Forgetful):
        caches["minorfree"] = _Forgetful()
    return G


def convert_to_nx(obj: Any, *, name: str | None = None) -> Any:
    """A prepared graph as a NetworkX one; anything else as it is."""
    return obj.to_networkx() if _is_prepared(obj) else obj


def _is_prepared(obj: Any) -> bool:
    return getattr(obj, "__networkx_backend__", None) == "minorfree"


class _Forgetful(dict[Any, Any]):
    """A dictionary that stays empty, and that pickles as a plain one."""

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return dict, ()


class _Lazy:
    """A dispatched function that is imported when called, not when NetworkX looks it up."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self.__name__ = module, name

    @cached_property
    def __wrapped__(self) -> Callable[..., Any]:
        module = import_module(f"nx_minorfree.backend.algorithms.{self._module}")
        function: Callable[..., Any] = getattr(module, self.__name__)
        # A single search computes no floats in NumPy, and has no microsecond to spare.
        return function if FUNCTIONS[self.__name__].search else ignoring_underflow(function)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if call.is_automatic:
            answer, call.answer = call.answer, None  # or the thread would keep the graph alive
            return answer() if answer else run_or_decline(self.__wrapped__, args, kwargs)
        G = args[0]
        if not (isinstance(G, nx.Graph) or _is_prepared(G)):
            # NetworkX hands us an object of no backend without asking `should_run`.
            error = NotImplementedError if has_priority(self.__name__) else TypeError
            raise error(f"expected a NetworkX graph or a prepared one, not {type(G).__name__}")
        return self.__wrapped__(*args, **kwargs)


globals().update((name, _Lazy(function.module, name)) for name, function in FUNCTIONS.items())
