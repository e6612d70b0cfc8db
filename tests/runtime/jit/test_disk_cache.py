"""The disk cache, on a package of one tiny kernel."""

import importlib.util
import os
import shutil
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from llvmlite import binding
from numba.misc.appdirs import AppDirs

from nx_minorfree.runtime.jit import cache_files, disk_cache
from nx_minorfree.runtime.jit import kernels as jit
from nx_minorfree.runtime.jit.cache_files import cache_folders, is_stored

MODULE = "nx_minorfree.tiny"
SOURCE = """from nx_minorfree.runtime.jit.kernels import kernel
from nx_minorfree.runtime.jit.steps import Step, completes
@kernel
@completes(Step("tiny", 1), "length")
def first(length):
    return length[0]
"""


def forget():
    for name in "_target", "_read", "source_fingerprint", "is_stored", "_kernel_files":
        getattr(cache_files, name).cache_clear()


def stored():
    forget()
    return {dtype for dtype in ("int16", "int32", "int64", "float64") if is_stored(f"tiny_{dtype}")}


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The folder of the kernel's source. All its cache folders are empty."""
    (home := tmp_path / "nx_minorfree").mkdir()
    (home / "tiny.py").write_text(SOURCE)
    with monkeypatch.context() as patch:
        patch.setattr(cache_files, "PACKAGE", home)
        patch.setattr(jit, "ready", set())
        patch.setattr(disk_cache, "unsaved", [])
        for name in "HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR":
            patch.setenv(name, str(tmp_path / name))
        forget()
        yield home
    forget()


def is_loaded(home, dtype):
    """Runs a new copy of the kernel, and tells whether its code came from the disk."""
    spec = importlib.util.spec_from_file_location(MODULE, home / "tiny.py")
    module = sys.modules[MODULE] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
        assert module.first(np.array([7], dtype)) == 7
    finally:
        del sys.modules[MODULE]
    return bool(module.first.stats.cache_hits)


def make_read_only(monkeypatch, folders):
    """Permissions would not stop the superuser, so opening a file for writing is refused."""
    plain = os.open

    def refusing(path, flags, *others, **more):
        is_inside = any(Path(path).is_relative_to(folder) for folder in folders)
        if is_inside and flags & (os.O_WRONLY | os.O_RDWR):
            raise OSError(30, "Read-only file system")
        return plain(path, flags, *others, **more)

    monkeypatch.setattr(os, "open", refusing)


def counts(folders):
    return [len(list(folder.glob("*.nbc"))) for folder in folders]


def test_read_only_folders_are_used_and_new_kernels_go_to_the_next(home, monkeypatch):
    folders = cache_folders(home)
    for place, dtype in enumerate(["int16", "int32", "int64"], 1):
        assert not is_loaded(home, dtype)
        assert counts(folders) == [1] * place + [0] * (3 - place)
        make_read_only(monkeypatch, folders[:place])
    assert all(is_loaded(home, dtype) for dtype in ("int16", "int32", "int64"))
    assert not disk_cache.unsaved
    assert not is_loaded(home, "float64")
    assert disk_cache.unsaved == [f"{MODULE}.first"]
    assert stored() == {"int16", "int32", "int64"}
    assert jit.ready == {"tiny_int16", "tiny_int32", "tiny_int64", "tiny_float64"}


def test_a_damaged_file_is_passed_over(home):
    is_loaded(home, "int16")
    first, second, _ = cache_folders(home)
    shutil.copytree(first, second, dirs_exist_ok=True)
    next(first.glob("*.nbc")).write_bytes(b"")
    assert is_loaded(home, "int16")


CHANGES = {
    "cpu": lambda patch, home: patch.setattr(binding, "get_host_cpu_name", lambda: "other"),
    "cpu name": lambda patch, home: patch.setenv("NUMBA_CPU_NAME", "other"),
    "features": lambda patch, home: patch.setenv("NUMBA_CPU_FEATURES", "+other"),
    "triple": lambda patch, home: patch.setattr(binding, "get_process_triple", lambda: "other"),
    "abiflags": lambda patch, home: patch.setattr(sys, "abiflags", "other", raising=False),
    "python": lambda patch, home: patch.setattr(sys.implementation, "cache_tag", "other"),
    "numba": lambda patch, home: patch.setattr(metadata, "version", lambda name: "other"),
    "source": lambda patch, home: (home / "tiny.py").write_text(SOURCE + "# edited\n"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_file_serves_only_what_it_was_compiled_for(home, monkeypatch, change):
    def name():
        forget()
        sources = cache_files.source_fingerprint(home / "tiny.py")
        return cache_files.file_name(f"{MODULE}.first", sources, "tiny_int16", "key")

    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    (cache_files.writable_folder(home) / (before := name())).touch()
    assert stored() == {"int16"}
    CHANGES[change](monkeypatch, home)
    assert name() != before
    assert not stored()


def test_a_named_cpu_makes_the_host_irrelevant(home, monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    before = cache_files._target.__wrapped__()
    monkeypatch.setattr(binding, "get_host_cpu_name", lambda: "other")
    monkeypatch.setattr(binding, "get_host_cpu_features", None)
    assert cache_files._target.__wrapped__() == before


@pytest.mark.parametrize(
    ("platform", "folder"),
    [
        ("linux", "XDG_CACHE_HOME/numba"),
        ("darwin", "HOME/Library/Caches/numba"),
        ("win32", "LOCALAPPDATA/numba/Cache"),
    ],
)
@pytest.mark.skipif(sys.platform == "win32", reason="sets the home folder by HOME")
def test_each_platform_has_numbas_folder(home, monkeypatch, platform, folder):
    assert cache_folders(home)[-1].parent == Path(AppDirs("numba", False).user_cache_dir)
    monkeypatch.setattr(sys, "platform", platform)
    assert cache_folders(home)[-1].parent == home.parent / folder


@pytest.mark.parametrize("place", [0, 0.5, 0.99])
def test_a_damaged_kernel_is_compiled_again(home, place):
    assert not is_loaded(home, "int32")
    [path] = home.parent.rglob("*.nbc")
    data = bytearray(path.read_bytes())
    data[int(place * len(data))] ^= 1
    path.write_bytes(data)
    assert [is_loaded(home, "int32") for _ in range(2)] == [False, True]
