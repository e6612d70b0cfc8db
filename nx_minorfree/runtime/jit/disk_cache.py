"""A disk cache for compiled kernels that cannot go stale.

Numba's own cache watches only the file that defines a kernel, its shared index can be crossed by
two processes that compile at once, and it passes over a folder that it cannot write to. Here every
compiled version is one file, named by all that went into it, including the source of each module
that the kernel's imports. It is looked for in every cache folder, and saved in the first that can.
"""

import contextlib
import hashlib
import inspect
import pickle
import re
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize, sigutils
from numba.core.runtime import rtsys

from nx_minorfree.runtime.jit.cache_files import (
    NO_STEP,
    cache_folders,
    file_name,
    writable_folder,
    write_whole,
)
from nx_minorfree.runtime.jit.waiting import compile_wait

_CHECKSUM_BYTES = hashlib.sha256().digest_size

unsaved: list[str] = []  # the kernels that this process has compiled and could not save


def attach_disk_cache(dispatcher: Any, sources: str) -> None:
    """Let a Numba dispatcher keep its code on disk."""
    if not isinstance(dispatcher._cache, _Cache):
        dispatcher._cache = _Cache(dispatcher.py_func, sources)


def completed_step(function: Any, signature: Any) -> str:
    """The name of the step, such as "shortcuts_int16", that this version of a kernel completes."""
    if not hasattr(function, "completes"):
        return NO_STEP
    (step, arrays), names = function.completes, inspect.signature(function).parameters
    arguments = dict(zip(names, sigutils.normalize_signature(signature)[0], strict=True))
    return step.on(*(_element_type(arguments, array) for array in arrays)).name


def _element_type(arguments: dict[str, Any], array: str) -> Any:
    """For a name such as "arcs.length", in which a number stands for a place in a tuple."""
    argument, *fields = array.split(".")
    kind = arguments[argument]
    for field in fields:
        kind = kind[int(field) if field.isdigit() else kind.fields.index(field)]
    return getattr(kind, "dtype", None)


class _Cache(caching.NullCache):
    """One kernel's compiled versions."""

    def __init__(self, function: Any, sources: str) -> None:
        self._function, self._sources = function, sources
        self._home = Path(function.__code__.co_filename).parent
        self._name = re.sub(r"[^\w.]", "", f"{function.__module__}.{function.__qualname__}")

    def _file_name(self, signature: Any, codegen: Any) -> str:
        closure = [cell.cell_contents for cell in self._function.__closure__ or ()]
        settings = codegen.magic_tuple(), numba.__version__, numba.config.BOUNDSCHECK
        key = signature, settings, closure and serialize.dumps(closure)
        return file_name(self._name, self._sources, completed_step(self._function, signature), key)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import its whole compiler and SciPy; loading needs neither."""
        rtsys.initialize(context)
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders(self._home):
            if (data := _read_checked(folder / name)) is not None:
                return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        compile_wait.check()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A failure, such as a full disk, costs only the next start-up."""
        folder = writable_folder(self._home)
        if folder is None or compiled.library.has_dynamic_globals:  # addresses of this process
            unsaved.append(self._name)
            return
        name = self._file_name(signature, compiled.codegen)
        data = serialize.dumps(compiled._reduce())
        try:
            write_whole(folder / name, data + hashlib.sha256(data).digest())
        except OSError:
            unsaved.append(self._name)
        with contextlib.suppress(OSError):
            for path in folder.glob(f"{self._name}-*.nbc"):
                if not path.name.startswith(f"{self._name}-{self._sources}-"):
                    path.unlink()


def _read_checked(path: Path) -> bytes | None:
    """A file without its checksum. None if it is missing or damaged: such code would crash us."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    data, checksum = stored[:-_CHECKSUM_BYTES], stored[-_CHECKSUM_BYTES:]
    return data if hashlib.sha256(data).digest() == checksum else None
