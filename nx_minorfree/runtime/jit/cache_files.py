"""Where compiled kernels are kept, and under which names. Imports no array library.

A file is named `kernel-sources-target-step-key.nbc`. Only Numba can work out the key. The rest
tells which steps of `steps.py` are compiled, without loading Numba.
"""

import contextlib
import functools
import hashlib
import os
import re
import sys
import tempfile
import uuid
from importlib import metadata
from pathlib import Path

PACKAGE = Path(__file__).parents[2]
NO_STEP = "none"  # in the name of a kernel that completes no step
_IMPORT = re.compile(rb"^from (nx_minorfree[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_KERNEL_FILE = re.compile(r"(nx_minorfree[\w.]*)\.\w+-(\w+)-(\w+)-(\w+)-\w+\.nbc")


def cache_folders(source: Path) -> list[Path]:
    """Numba's folders for the kernels of a folder of sources, the preferred one first."""
    place = hashlib.sha1(os.fsencode(source.absolute()), usedforsecurity=False).hexdigest()
    subfolder = f"{source.name}_{place}"
    folders = [source / "__pycache__", _user_folder() / subfolder]
    configured = getattr(sys.modules.get("numba.core.config"), "CACHE_DIR", "")
    chosen = os.environ.get("NUMBA_CACHE_DIR") or configured
    return [Path(chosen, subfolder), *folders] if chosen else folders


def _user_folder() -> Path:
    if sys.platform == "win32":
        local = os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/AppData/Local")
        return Path(local, "numba", "Cache")
    if sys.platform == "darwin":
        return Path(os.path.expanduser("~/Library/Caches"), "numba")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "numba")


def writable_folder(source: Path) -> Path | None:
    """The first of the cache folders that takes a file. It is made if need be."""
    for folder in cache_folders(source):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that no other process ever sees a part of it."""
    partial = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        partial.write_bytes(data)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def file_name(kernel: str, sources: str, step: str, key: object) -> str:
    """For a kernel's full name, its `source_fingerprint`, and one of its compiled versions."""
    return f"{kernel}-{sources}-{_target()}-{step}-{_digest(key)}.nbc"


def account_file(name: str) -> Path | None:
    """Where an account of lost time is kept; None if no folder is writable."""
    folder = writable_folder(PACKAGE)
    return None if folder is None else folder / f"{name}-{_target()}.seconds"


@functools.cache
def is_stored(step: str) -> bool:
    """Whether this process could load the kernel that completes a step."""
    for path, match in _kernel_files().get(step, ()):
        module, sources, target, _ = match.groups()
        with contextlib.suppress(OSError):  # the module may be gone
            fingerprint = source_fingerprint(_path_of(module).with_suffix(".py"))
            if (sources, target) == (fingerprint, _target()) and os.access(path, os.R_OK):
                return True
    return False


@functools.cache
def _kernel_files() -> dict[str, list[tuple[Path, re.Match[str]]]]:
    """By step. The disk is looked at once, so what other processes compile later goes unseen."""
    found: dict[str, list[tuple[Path, re.Match[str]]]] = {}
    for source, subfolders, _ in os.walk(PACKAGE):
        subfolders[:] = set(subfolders) - {"__pycache__"}
        for folder in cache_folders(Path(source)):
            with contextlib.suppress(OSError):
                for match in filter(None, map(_KERNEL_FILE.fullmatch, os.listdir(folder))):
                    found.setdefault(match[4], []).append((folder / match.string, match))
    return found


@functools.cache
def _target() -> str:
    """A hash of the interpreter, the compiler, and the CPU as Numba's variables describe it."""
    import llvmlite.binding

    name, features, avx, checks = (
        os.environ.get(f"NUMBA_{setting}")
        for setting in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK")
    )
    if features is None:
        features = ""
        if str(name).lower() != "generic":
            with contextlib.suppress(RuntimeError):  # LLVM cannot tell on some platforms
                features = llvmlite.binding.get_host_cpu_features().flatten()
    name = llvmlite.binding.get_host_cpu_name() if name is None else name
    cpu = llvmlite.binding.get_process_triple(), name, features, avx
    python = sys.implementation.cache_tag, getattr(sys, "abiflags", "")
    numba = None
    with contextlib.suppress(metadata.PackageNotFoundError):
        numba = metadata.version("numba")
    return _digest((cpu, python, numba, llvmlite.__version__, checks))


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
        base = _path_of(module.decode())
        if base.is_dir():
            candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        else:
            candidates.append(base.with_suffix(".py"))
    return hashlib.sha256(source).hexdigest(), frozenset(filter(Path.is_file, candidates))


def _path_of(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split("."))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]  # Windows limits a path's length
