"""Exact distances in minor-free graphs, after Karczmarz and Zheng.

The names in `__all__` are the public interface; every submodule is private. NetworkX imports
this package during `import networkx`, so each name is loaded only when first used.
"""

import contextlib
import functools
from importlib import import_module
from typing import TYPE_CHECKING, Any

from nx_minorfree._moved import add_stand_ins

__version__ = "0.1.0"

add_stand_ins()

# SciPy needs this module, which refuses a first import once the main thread has ended.
with contextlib.suppress(RuntimeError):
    import_module("concurrent.futures.thread")

if TYPE_CHECKING:
    from nx_minorfree._api import *  # noqa: F403


@functools.cache
def _homes() -> dict[str, str]:
    """The module of each public name. Running `_api` instead of reading it would load them all."""
    import ast
    import pkgutil

    statements = ast.parse(pkgutil.get_data(__name__, "_api.py") or b"").body
    imports = (line for line in statements if isinstance(line, ast.ImportFrom))
    return {alias.name: str(line.module) for line in imports for alias in line.names}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_homes())
    if name not in _homes():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_homes()[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*_homes(), "__version__"]
