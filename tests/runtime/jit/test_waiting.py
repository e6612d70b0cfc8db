"""The notice that a wait is for the compiler."""

import os
import subprocess
import sys

import networkx as nx
import pytest

from nx_minorfree.runtime.jit import waiting
from nx_minorfree.runtime.parallel import progress
from nx_minorfree.runtime.parallel.progress import Progress


@pytest.fixture
def compile_for(monkeypatch, capsys):
    """Pretends to compile kernels that take so long each, after a pause. Returns what was said."""
    now, wait = [0.0], waiting._Wait()
    monkeypatch.setattr(waiting, "monotonic", lambda: now[0])
    monkeypatch.setattr(progress, "_interactive", lambda: True)

    def run(*seconds, pause=60, is_on_disk=False):
        now[0] += pause
        for each in seconds:
            with wait.compiling():
                if not is_on_disk:
                    wait.check()
                now[0] += each
        return capsys.readouterr().err

    return run


def test_a_long_wait_is_announced_once(compile_for):
    assert compile_for(0.1, 0.1) == compile_for(1, 1, 1, is_on_disk=True) == ""
    assert compile_for(0.3, 0.3, 9, 9, 1).count("compiling") == 1
    assert compile_for(1, 1, pause=0.1) == ""
    assert "This happens once" in compile_for(1, 1)


def test_it_is_silent_wherever_a_bar_would_be(compile_for, monkeypatch):
    with Progress(False):
        assert compile_for(1, 1) == ""
    with nx.config.backends.minorfree(progress=False):
        assert compile_for(1, 1) == ""
    monkeypatch.setattr(progress, "_interactive", lambda: False)
    assert compile_for(1, 1) == ""


def test_it_does_not_promise_a_cache_that_is_not_there(compile_for, monkeypatch):
    monkeypatch.setattr(waiting, "writable_folder", lambda source: None)
    assert "set NUMBA_CACHE_DIR" in compile_for(1, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no pseudo-terminals")
def test_a_terminal_is_told_by_the_first_process_alone(copy):
    code = """import threading, networkx as nx, nx_minorfree.runtime.jit.waiting as waiting
waiting._SILENCE = 0
nx.wiener_index(nx.path_graph(5), backend="minorfree")
assert threading.active_count() == 1"""
    for expected in 1, 0:
        screen, terminal = os.openpty()
        subprocess.run([sys.executable, "-c", code], cwd=copy, stderr=terminal, check=True)
        os.write(terminal, b"end")
        assert os.read(screen, 10**4).count(b"minorfree: compiling") == expected
        os.close(screen)
        os.close(terminal)
