"""The one place that owns Numba's options. Nothing compiles before its first call."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.cpython.unsafe.numbers import trailing_zeros

from nx_minorfree.runtime.cpython.collector import collector_paused
from nx_minorfree.runtime.jit.cache_files import source_fingerprint
from nx_minorfree.runtime.jit.compiled import ready
from nx_minorfree.runtime.jit.disk_cache import attach_disk_cache, completed_step
from nx_minorfree.runtime.jit.waiting import compile_wait

# Kernels mix NumPy scalars, Python numbers and vector registers, which mypy cannot follow.
Compiled = Callable[..., Any]
# Casts for kernels. An unsigned index spares Numba its test for a negative one.
int64: Any = np.int64
uint32: Any = np.uint32
uint64: Any = np.uint64
lowest_bit: Compiled = trailing_zeros  # of an integer other than 0, in kernels only

# A child that was forked in the midst of another thread's compiling could never compile or load a
# kernel: it would inherit the held lock, and the compiler half way through its work.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=global_compiler_lock._lock.acquire,
        after_in_parent=global_compiler_lock._lock.release,
        after_in_child=global_compiler_lock._lock.release,
    )


def _compile(function: Compiled, cached: bool = False, **options: Any) -> Compiled:
    options = {"nogil": True, "error_model": "numpy", **options}
    dispatcher: Any = numba.njit(function, _nrt=False, no_cfunc_wrapper=True, **options)
    if not numba.config.DISABLE_JIT:
        # The sources are hashed now, while the files still hold the code that was imported.
        path = Path(function.__code__.co_filename)
        sources = source_fingerprint(path) if cached and path.is_file() else None
        dispatcher.compile = partial(_compile_now, dispatcher, sources)
    return dispatcher


def _compile_now(dispatcher: Any, sources: str | None, signature: Any) -> Any:
    if dispatcher.targetoptions.get("forceinline"):
        # Numba would compile it again for each constant argument, which LLVM folds anyway.
        signature = tuple(map(numba.types.unliteral, signature))
    with global_compiler_lock, collector_paused(), compile_wait.compiling():
        if sources is not None:
            attach_disk_cache(dispatcher, sources)
        entry = type(dispatcher).compile(dispatcher, signature)
        ready.add(completed_step(dispatcher.py_func, signature))
        return entry


def kernel(function: Compiled) -> Compiled:
    """Compile a function that Python calls, and that fills arrays which it is given.

    It releases the GIL and is cached on disk. It cannot allocate, which spares it all
    reference counting and makes it compile faster.
    """
    return _compile(function, cached=True)


def object_kernel(function: Compiled) -> Compiled:
    """Like `kernel`, but it keeps the GIL, so that it can call CPython."""
    return _compile(function, cached=True, nogil=False)


def subroutine(function: Compiled) -> Compiled:
    """Compile a function that only kernels call. It cannot allocate."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Compiled) -> Compiled:
    """Like `subroutine`, for a few lines in a hot loop: the call always disappears."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def bind(function: Any, leading: tuple[Any, ...], *examples: Any) -> Compiled:
    """A kernel with its leading arguments fixed, and without Numba's dispatch.

    Dispatch costs microseconds for a tuple of arrays. The other arguments of every call must have
    exactly the types of the examples.
    """
    return partial(function.compile(tuple(map(numba.typeof, leading + examples))), *leading)
