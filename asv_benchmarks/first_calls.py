"""First calls on a fresh install: each script runs in a new process, and imports are timed too.

As a program it times the calls that its arguments name, on a pickled graph. It uses only released
names, so that any commit can run it.
"""

import compileall
import contextlib
import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[1]
FUNCTIONS = {
    "closeness": lambda G, weight, **how: nx.closeness_centrality(G, distance=weight, **how),
    "betweenness": lambda G, weight, **how: nx.betweenness_centrality(G, weight=weight, **how),
}
MODES = "automatic", "named"


def town():
    """2,116 nodes in the shape that OSMnx gives, with floats under "length", and "metres"."""
    from asv_benchmarks import datasets  # which loads SciPy

    G = datasets.town(46)
    for *_, data in G.edges(data=True):
        data["metres"] = round(data["length"])
    return G


class Install:
    """A copy of the package with nothing compiled, and a graph for it to work on."""

    def __init__(self, folder, G, source):
        self.folder = folder
        uncompiled = shutil.ignore_patterns("__pycache__")
        for part in source / "nx_minorfree", *source.glob("*.dist-info"):
            shutil.copytree(part, folder / part.name, ignore=uncompiled)
        compileall.compile_dir(folder, quiet=1)  # as pip does
        (folder / "graph.pickle").write_bytes(pickle.dumps(G))

    def run(self, mode, function, *weights):
        """The seconds of a call for each weight, in one new process. "networkx" is a mode too."""
        environment = os.environ | {"PYTHONPATH": str(self.folder), "NUMBA_CACHE_DIR": ""}
        environment["NETWORKX_BACKEND_PRIORITY"] = "minorfree" if mode == "automatic" else ""
        command = [sys.executable, "-P", __file__, mode, function, json.dumps(weights)]
        return json.loads(subprocess.check_output(command, cwd=self.folder, env=environment))

    def has_engine(self):
        """Whether the kernels that find separators are compiled, which only the engine needs."""
        return any(self.folder.rglob("*.dissection.*.nbc"))


@contextlib.contextmanager
def fresh_install(G, source=ROOT):
    with tempfile.TemporaryDirectory() as folder:
        yield Install(Path(folder), G, source)


class FirstCalls:
    params = (list(FUNCTIONS), MODES)
    param_names = ("function", "mode")
    unit, timeout = "seconds", 600

    def track_town(self, function, mode):
        with fresh_install(town()) as install:
            return install.run(mode, function, "length")[0]

    def track_town_by_integers_and_hops_after_floats(self, function, mode):
        with fresh_install(town()) as install:
            return sum(install.run(mode, function, "length", "metres", None)[1:])

    def track_road_ny(self, function, mode):
        from asv_benchmarks import datasets

        with fresh_install(datasets.real("road_ny")) as install:
            return install.run(mode, function, "weight")[0]


def until_the_engine(function, most=400):
    """The seconds of each run of a script, up to the one that compiles the engine, and one more."""
    with fresh_install(town()) as install:
        times = []
        while len(times) < most and not install.has_engine():
            times += install.run("automatic", function, "length")
        return times + install.run("automatic", function, "length")


class RepeatedScript:
    params = (list(FUNCTIONS),)
    param_names = ("function",)
    unit, timeout = "seconds", 1200

    def track_time_until_the_engine(self, function):
        return sum(until_the_engine(function))


def _main(mode, function, weights):
    G, times = pickle.loads(Path("graph.pickle").read_bytes()), []
    for weight in json.loads(weights):
        start = time.perf_counter()
        FUNCTIONS[function](G, weight, **({"backend": "minorfree"} if mode == "named" else {}))
        times.append(time.perf_counter() - start)
    print(json.dumps(times))


if __name__ == "__main__":
    _main(*sys.argv[1:])
