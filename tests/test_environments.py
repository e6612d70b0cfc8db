"""The package in fresh processes, under conditions that users' machines impose."""

import importlib
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

import nx_minorfree as mf

START = "import networkx as nx, nx_minorfree as mf\n"
REACHED = START + "print(mf.distance_summary(nx.path_graph(5)).reached.sum())"


def launch(code, folder, **environment):
    environment = {**os.environ, **environment}
    command = [sys.executable, "-c", code]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def output(process):
    text, _ = process.communicate()
    assert process.returncode == 0
    return text.strip()


def test_importing_networkx_loads_nothing_heavy(tmp_path):
    code = """import sys, networkx as nx
print(nx.config.backends.minorfree.threads, {"numpy", "scipy", "numba"} & set(sys.modules))"""
    assert output(launch(code, tmp_path)) == "None set()"


def test_a_kernel_is_cached_until_code_that_it_calls_changes(copy):
    code = REACHED + "\nfrom nx_minorfree.measures.searching import _search_together as kernel"
    code += "\nprint(len(kernel.stats.cache_hits))"
    assert output(launch(code, copy)).split() == ["25", "0"]
    assert output(launch(code, copy)).split() == ["25", "1"]
    callee = copy / "nx_minorfree/runtime/simd/lanes.py"
    callee.write_text(
        callee.read_text().replace('_reduce(builder, "add", counts)', "ir.IntType(64)(0)")
    )
    assert output(launch(code, copy)).split() == ["5", "0"]  # each node finds just itself


def test_nothing_needs_to_be_writable(copy):
    # A file in the place of each folder stops the superuser too, which permissions do not.
    for init in copy.rglob("__init__.py"):
        (init.parent / "__pycache__").touch()
    (home := copy / "home").touch()
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(home))
    assert output(launch(REACHED, copy, **places)) == "25"
    assert not list(copy.rglob("*.nbc"))


def test_two_processes_compile_different_types_at_once(copy):
    code = "G = nx.Graph([(0, 1, {'w': %s})]); print(mf.distance_summary(G, 'w').eccentricity[0])"
    for _ in "compiling", "loading":
        processes = [launch(START + code % weight, copy) for weight in ("3", "2.5")]
        assert list(map(output, processes)) == ["3", "2.5"]


@pytest.mark.skipif(platform.machine() not in {"x86_64", "AMD64"}, reason="AVX is for x86")
def test_a_cpu_without_avx(tmp_path):
    code = """G = nx.grid_2d_graph(20, 20)
a, b = (mf.distance_summary(G, method=method, r=40) for method in ("patterns", "search"))
print((a.distance_sum == b.distance_sum).all(), a.eccentricity.max())"""
    process = launch(START + code, tmp_path, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    assert output(process) == "True 38"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the address space's size from /proc")
def test_ulimit_gives_an_answer_or_a_clear_error(tmp_path):
    code = """import resource
mf.distance_summary(nx.grid_2d_graph(40, 40))
G = mf.prepare(nx.grid_2d_graph(200, 200))
for spare, method in (6e6, "patterns"), (300e6, "auto"):
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (int(used + spare), resource.RLIM_INFINITY))
    try:
        print(mf.distance_summary(G, method=method).eccentricity.max())
    except mf.MemoryLimitError as error:
        print(error)"""
    refusal, answer = output(launch(START + code, tmp_path)).splitlines()
    assert "needs about" in refusal
    assert "the memory limit is" in refusal
    assert answer == "398"


def test_the_demonstration(monkeypatch, capsys):
    from nx_minorfree.__main__ import main

    monkeypatch.setattr(sys, "argv", ["nx_minorfree", "--nodes", "2000"])
    main()
    printed = capsys.readouterr().out
    assert "20 sampled sources agree with NetworkX" in printed
    assert "extrapolated" in printed


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(mf, name).__doc__ for name in mf.__all__)
    assert set(mf.__all__) == set(importlib.import_module("nx_minorfree._api").__all__)
    assert set(mf.__all__) <= set(dir(mf))
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        mf.nothing  # noqa: B018


@pytest.mark.parametrize(
    "kind", ["labels", "reachability", "bottleneck-labels", "approximate-bounded"]
)
def test_a_process_that_only_loads_a_file(tmp_path, kind):
    path = Path(__file__).parent / f"fixtures/v1-{kind}.mfo"
    code = f"import nx_minorfree as mf; print(type(mf.load({str(path)!r})).__name__)"
    assert output(launch(code, tmp_path)) == type(mf.load(path)).__name__


def test_a_thread_that_outlives_the_main_one(tmp_path):
    code = """import threading
def work():
    threading.main_thread().join()
    print(mf.distance_summary(nx.path_graph(5)).reached.sum())
threading.Thread(target=work).start()"""
    assert output(launch(START + code, tmp_path)) == "25"


def test_importing_after_the_main_thread_has_ended(tmp_path):
    code = """import threading, warnings
def work():
    threading.main_thread().join()
    warnings.simplefilter("error")
    import networkx
    print("minorfree" in networkx.config.backends)
threading.Thread(target=work).start()"""
    assert output(launch(code, tmp_path)) == "True"
