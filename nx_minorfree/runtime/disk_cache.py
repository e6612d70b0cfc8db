"""A disk cache for compiled kernels that cannot go stale.

Numba's own cache watches only the file that defines a kernel, its shared index can be crossed by
two processes that compile at once, and it passes over a folder that it cannot write to. Here every
compiled version is one file, named by all that went into it, including the source of each module
that the kernel's imports. It is looked for in every cache folder, and saved in the first that can.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import re
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize, sigutils, types
from numba.core.runtime import rtsys
from numba.core.types.containers import BaseNamedTuple

from nx_minorfree.runtime.cache_files import NO_LENGTHS, cache_folders, file_name, writable_folder

# The names of arguments and fields that hold lengths, the most telling first.
_LENGTHS = ("rows", "entries", "distance", "length")
_CHECKSUM_BYTES = hashlib.sha256().digest_size

unsaved: list[str] = []  # the kernels that this process has compiled and could not save


def attach_disk_cache(dispatcher: Any, sources: str) -> None:
    """Let a Numba dispatcher keep its code on disk."""
    if not isinstance(dispatcher._cache, _Cache):
        dispatcher._cache = _Cache(dispatcher.py_func, sources)


def type_of_lengths(function: Any, signature: Any) -> str:
    """Such as "int16": the type of the lengths among a kernel's arguments."""
    arguments = sigutils.normalize_signature(signature)[0]
    arrays = list(_arrays(inspect.signature(function).parameters, arguments))
    found = (dtype for wanted in _LENGTHS for name, dtype in arrays if name == wanted)
    return next(found, NO_LENGTHS)


def _arrays(names: Iterable[str], kinds: Iterable[Any]) -> Iterator[tuple[str, str]]:
    for name, kind in zip(names, kinds, strict=False):
        if isinstance(kind, BaseNamedTuple):
            yield from _arrays(kind.fields, kind.types)
        elif isinstance(kind, types.Array):
            yield name, str(kind.dtype)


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
        return file_name(self._name, self._sources, type_of_lengths(self._function, signature), key)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import its whole compiler and SciPy; loading needs neither."""
        rtsys.initialize(context)
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders(self._home):
            if (data := _read_whole(folder / name)) is not None:
                return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A failure, such as a full disk, costs only the next start-up."""
        folder = writable_folder(self._home)
        if folder is None or compiled.library.has_dynamic_globals:  # addresses of this process
            unsaved.append(self._name)
            return
        name = self._file_name(signature, compiled.codegen)
        try:
            _write_whole(folder / name, serialize.dumps(compiled._reduce()))
        except OSError:
            unsaved.append(self._name)
        with contextlib.suppress(OSError):
            for path in folder.glob(f"{self._name}-*.nbc"):
                if not path.name.startswith(f"{self._name}-{self._sources}-"):
                    path.unlink()


def _read_whole(path: Path) -> bytes | None:
    """What `_write_whole` wrote. None if it is missing or damaged: such code would crash us."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    data, checksum = stored[:-_CHECKSUM_BYTES], stored[-_CHECKSUM_BYTES:]
    return data if hashlib.sha256(data).digest() == checksum else None


def _write_whole(path: Path, data: bytes) -> None:
    """Write the data and its checksum. No other process ever sees a part of the file."""
    partial = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        partial.write_bytes(data + hashlib.sha256(data).digest())
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
