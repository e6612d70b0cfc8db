"""The working tree against any commit, which is installed beside it. The two run in turns."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from asv_benchmarks.calls import CALLS
from asv_benchmarks.targets import Row

ROOT = Path(__file__).parents[2]
_FIRST_RELEASE = "3ec0782"  # the targets are against this commit
_SPEED_UPS = dict(zip(CALLS, (1.5, 1.5, 1.7, 1.5, 2.5, 2.5, 8, 3, 15), strict=True))
_TURNS = 3
_FIRST_CALL = """import time, networkx as nx
G = nx.grid_2d_graph(45, 45)
start = time.perf_counter()
nx.{}(G, backend="minorfree")
print(time.perf_counter() - start)"""


def _installed(commit):
    """The folder stays, so that the commit's kernels are compiled only once."""
    folder = ROOT / ".asv" / "commits" / commit
    if not folder.is_dir():
        source = f"git+{ROOT.as_uri()}@{commit}"
        install = ["pip", "install", "--quiet", "--no-deps", "--target", folder, source]
        subprocess.run([sys.executable, "-m", *install], check=True)
    return folder


def _start(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-P", *arguments], env=environment, **pipes)


def _next_time(process):
    if not (line := process.stdout.readline()):
        raise NotImplementedError("the call failed, as printed above")
    return float(line)


def _turn(process):
    print(file=process.stdin, flush=True)
    return _next_time(process)


def _whole_call(name, folder, label, judged):
    program = "-m", "asv_benchmarks.calls", name
    with _start(ROOT, *program) as ours, _start(folder, *program) as theirs:
        _next_time(ours), _next_time(theirs)
        turns = [(_turn(ours), _turn(theirs)) for _ in range(_TURNS)]
    new, old = map(statistics.median, zip(*turns, strict=True))
    target = _SPEED_UPS[name] if judged else None
    yield Row(name, f"{new:.3g} s", f"{label} {old:.3g} s", old / new, target)


def first_calls(folder, function, count=1):
    """In so many processes, one after another, on a copy of the package that has no kernels yet."""
    with tempfile.TemporaryDirectory() as copy:
        for part in folder / "nx_minorfree", *folder.glob("*.dist-info"):
            shutil.copytree(part, Path(copy, part.name), ignore=shutil.ignore_patterns("*.nbc"))
        compileall.compile_dir(copy, quiet=1)  # as pip does
        for _ in range(count):
            with _start(copy, "-c", _FIRST_CALL.format(function)) as process:
                yield _next_time(process)


def _compiling(folder, label, judged):
    targets = {"closeness_centrality": 1, "betweenness_centrality": 2}
    calls = [(folder, "closeness_centrality"), *((ROOT, function) for function in targets)]
    turns = [[took for call in calls for took in first_calls(*call)] for _ in range(_TURNS)]
    old, *ours = map(statistics.median, zip(*turns, strict=True))
    for (function, target), new in zip(targets.items(), ours, strict=True):
        what, peer = f"first {function} ever, 2,025 nodes", f"closeness at {label} {old:.1f} s"
        yield Row(what, f"{new:.1f} s", peer, new / old, target if judged else None, "× time", True)


def comparisons(revision):
    """Names and functions, like those in a module's `TARGETS`."""
    command = ["git", "-C", ROOT, "rev-parse", "--verify", f"{revision}^{{commit}}"]
    commit = subprocess.check_output(command, text=True).strip()
    versus = _installed(commit), commit[:7], commit.startswith(_FIRST_RELEASE)
    for name in CALLS:
        yield name, lambda name=name: _whole_call(name, *versus)
    yield "first calls", lambda: _compiling(*versus)
