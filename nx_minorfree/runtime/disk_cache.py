"""A disk cache for compiled kernels that cannot go stale.

Numba's own cache watches only the file that defines a kernel, and its shared index can be
crossed by two processes that compile at once. Here every compiled version is one file, named by
a hash of all that went into it, including the source of each module that the kernel's imports.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import uuid
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_PACKAGE_PARENT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (nx_minorfree[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def attach_disk_cache(dispatcher: Any, sources: str) -> None:
    """Let a Numba dispatcher keep its code on disk, if any cache folder is writable."""
    if isinstance(dispatcher._cache, _Cache):
        return
    # Numba raises RuntimeError when it finds no such folder; the kernel then runs uncached.
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(dispatcher.py_func, sources)


class _Cache(caching.FunctionCache):
    def __init__(self, function: Any, sources: str) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), function, sources)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import its whole compiler and SciPy; loading needs neither."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)


@functools.cache
def source_fingerprint(path: Path) -> str:
    """A hash of a source file and of every file of this package that it imports, at any remove."""
    found = {path}
    pending = [path]
    while pending:
        new = _read(pending.pop())[1] - found
        found |= new
        pending += new
    return _digest(sorted(_read(file)[0] for file in found))


@functools.cache
def _read(path: Path) -> tuple[str, frozenset[Path]]:
    """A file's hash, and the files that it imports directly."""
    source = path.read_bytes()
    candidates = []
    for module, names in _IMPORT.findall(source):
        base = _PACKAGE_PARENT.joinpath(*module.decode().split("."))
        if base.is_dir():
            candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        else:
            candidates.append(base.with_suffix(".py"))
    return hashlib.sha256(source).hexdigest(), frozenset(filter(Path.is_file, candidates))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]


class _Files:
    """Stands in for Numba's index file: one kernel's compiled versions in one folder."""

    def __init__(self, folder: Path, function: Any, sources: str) -> None:
        self._folder = folder
        self._name = re.sub(r"[^\w.]", "", f"{function.__module__}.{function.__qualname__}")
        self._current = f"{self._name}-{sources}"

    def _path(self, key: object) -> Path:
        compiler = numba.__version__, numba.config.PYVERSION, numba.config.BOUNDSCHECK
        return self._folder / f"{self._current}-{_digest((key, compiler))}.nbc"

    def load(self, key: object) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def save(self, key: object, data: object) -> None:
        partial = self._folder / f"{uuid.uuid4().hex}.tmp"
        with contextlib.suppress(OSError):  # a full disk costs only the next start-up
            try:
                partial.write_bytes(serialize.dumps(data))
                os.replace(partial, self._path(key))
            finally:
                partial.unlink(missing_ok=True)
            for path in self._folder.glob(f"{self._name}-*.nbc"):
                if not path.name.startswith(self._current):
                    path.unlink()

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}-*.nbc"):
            path.unlink(missing_ok=True)
