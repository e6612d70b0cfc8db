"""Exact distances in minor-free graphs, after Karczmarz and Zheng.

The names in `__all__` are the public interface; every submodule is private. NetworkX imports
this package during `import networkx`, so each name is loaded only when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from nx_minorfree._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # Tools probe modules for names such as `__wrapped__`; that must not load Numba.
    if name == "__all__" or not name.startswith("_"):
        api = import_module("nx_minorfree._api")
        if name == "__all__" or name in api.__all__:
            globals()[name] = getattr(api, name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
