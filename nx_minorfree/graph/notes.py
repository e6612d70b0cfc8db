"""What is remembered about a graph until NetworkX next changes it. Imports no array library."""

from typing import Any

import networkx as nx

_SLOT = "minorfree"


class Notes(dict[Any, Any]):
    """Lives in `G.__networkx_cache__`, which mutation clears. Pickles and copies get None."""

    __slots__ = ()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(None), ()


def notes_of(G: Any) -> Notes | None:
    """The graph's notes, or None where nothing would tell us that they are out of date."""
    cache = getattr(G, "__networkx_cache__", None)
    if cache is None or not nx.config.cache_converted_graphs:
        return None
    notes: Notes | None = cache.get(_SLOT)
    if notes is None and not is_view(G):
        notes = cache[_SLOT] = Notes()
    return notes


def existing_notes(G: Any) -> dict[Any, Any]:
    """Like `notes_of`, but it leaves a graph without notes as it is."""
    return (getattr(G, "__networkx_cache__", None) or {}).get(_SLOT) or {}


def is_view(G: Any) -> bool:
    """Whether `G` shows another graph, whose changes do not clear the cache of `G`."""
    return hasattr(G, "_graph")
