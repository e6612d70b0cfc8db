"""Living in the user's process: warning its author, and keeping clear of its global state."""

import contextlib
import functools
import inspect
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARIES = "nx_minorfree", "networkx"


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's that called us. A broken `sys.stderr` is no reason to fail."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        level, frame = level + 1, frame.f_back
    with contextlib.suppress(AttributeError, TypeError, ValueError):
        warnings.warn(message, category, stacklevel=level)


def ignoring_underflow(function: Function) -> Function:
    """Let tiny floats round to 0, as NumPy does unless the host has called `numpy.seterr`.

    NumPy's other float errors show by default, so the code that meets one deals with it there.
    """
    import numpy as np  # not before it is needed: the policy imports this module

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        with np.errstate(under="ignore"):
            return function(*args, **kwargs)

    return cast(Function, call)


@contextlib.contextmanager
def rewinding_on_failure(generator: Any) -> Iterator[None]:
    """If the block fails, give one of NetworkX's random generators its state back.

    NetworkX may then answer the call itself, and must draw what it would have drawn.
    """
    inner = getattr(generator, "_rng", generator)  # NetworkX wraps NumPy's generators
    rewind: Callable[[], object]
    if hasattr(inner, "bit_generator"):
        rewind = functools.partial(setattr, inner.bit_generator, "state", inner.bit_generator.state)
    elif hasattr(inner, "get_state"):
        rewind = functools.partial(inner.set_state, inner.get_state(legacy=False))
    else:
        try:
            rewind = functools.partial(inner.setstate, inner.getstate())
        except NotImplementedError:  # the system's generator has no state
            rewind = int
    try:
        yield
    except BaseException:
        rewind()
        raise
