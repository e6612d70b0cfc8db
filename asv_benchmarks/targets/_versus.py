"""The working tree against any commit, which is installed beside it. The two run in turns."""

import os
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

from asv_benchmarks import datasets
from asv_benchmarks.calls import CALLS
from asv_benchmarks.first_calls import FUNCTIONS, fresh_install
from asv_benchmarks.targets import Row

ROOT = Path(__file__).parents[2]
_FIRST_RELEASE = "3ec0782"  # the targets are against this commit
_SPEED_UPS = {
    "summary of road_ny": 1.5,
    "summary of street_ny": 1.5,
    "summary of Delaunay, 100,000 nodes, floats": 1.7,
    "summary of Delaunay, 1,000,000 nodes": 1.5,
    "harmonic_centrality of road_ny": 2.5,
    "harmonic_centrality of street_ny": 2.5,
    "matrix of 3,000 × 3,000 on road_ny": 8,
    "100 times closeness_centrality of a 20×20 grid": 3,
    "100 times DistanceOracle.path on street_ny": 15,
}
_TURNS, _SECONDS = 7, 20  # the least for each comparison, in turns and in all their times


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


def _in_turns(ours, theirs):
    """The median times, and the median of their ratio. The two go first alternately."""
    turns = []
    while len(turns) < _TURNS or sum(map(sum, turns)) < _SECONDS:
        order = -1 if len(turns) % 2 else 1
        turns.append([call() for call in (ours, theirs)[::order]][::order])
    new, old = map(statistics.median, zip(*turns, strict=True))
    return new, old, statistics.median(first / second for first, second in turns)


def _whole_call(name, folder, label, judged):
    program = "-m", "asv_benchmarks.calls", name
    with _start(ROOT, *program) as ours, _start(folder, *program) as theirs:
        _next_time(ours), _next_time(theirs)
        new, old, ratio = _in_turns(partial(_turn, ours), partial(_turn, theirs))
    target = _SPEED_UPS.get(name) if judged else None
    yield Row(name, f"{new:.3g} s", f"{label} {old:.3g} s", 1 / ratio, target)


def _first_calls(folder, label):
    G = datasets.real("road_ny")

    def first(source, function):
        with fresh_install(G, source) as install:
            return install.run("automatic", function, "weight")[0]

    for function in FUNCTIONS:
        new, old, ratio = _in_turns(*(partial(first, each, function) for each in (ROOT, folder)))
        what = f"first {function} of road_ny on a fresh install"
        yield Row(what, f"{new:.1f} s", f"{label} {old:.1f} s", ratio, 1, "× time", True)


def comparisons(revision):
    """Names and functions, like those in a module's `TARGETS`."""
    command = ["git", "-C", ROOT, "rev-parse", "--verify", f"{revision}^{{commit}}"]
    commit = subprocess.check_output(command, text=True).strip()
    versus = _installed(commit), commit[:7], commit.startswith(_FIRST_RELEASE)
    for name in CALLS:
        yield name, lambda name=name: _whole_call(name, *versus)
    yield "first calls", lambda: _first_calls(*versus[:2])
