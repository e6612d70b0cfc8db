"""A fresh install: every call here is in a new process, and starts with nothing compiled."""

import statistics

from asv_benchmarks.first_calls import FUNCTIONS, MODES, fresh_install, town, until_the_engine
from asv_benchmarks.targets import Row

_WEIGHTS = {"length": "floats", "metres": "integers", None: "hops"}
_INSTALLS = 3


def _first_and_second(G, mode, function):
    """For each weight in turn: its time in the first process, and in the second."""
    with fresh_install(G) as install:
        return [install.run(mode, function, *_WEIGHTS) for _ in range(2)]


def a_town():
    G = town()
    for function in FUNCTIONS:
        with fresh_install(G) as install:
            [theirs] = install.run("networkx", function, "length")
        for mode in MODES:
            runs = sorted(_first_and_second(G, mode, function) for _ in range(_INSTALLS))
            first, second = runs[_INSTALLS // 2]
            what = f"first {function} of a town, {mode}"
            yield Row(what, f"{first[0]:.1f} s", f"NetworkX {theirs:.0f} s", theirs / first[0], 8)
            for kind, cold, warm in list(zip(_WEIGHTS.values(), first, second, strict=True))[1:]:
                times = f"{cold:.2f} s", f"in a later process {warm:.2f} s"
                yield Row(f"  then by {kind}", *times, cold - warm, 1, "s of compiling", True)


def a_repeated_script():
    """Hindsight would have compiled the engine in the first run, or else never."""
    for function in FUNCTIONS:
        times = until_the_engine(function)
        searching, engine, later = statistics.median(times[1:-2]), times[-2], times[-1]
        best = min(times[0] + searching * (len(times) - 1), engine + later * (len(times) - 1))
        what = f"{function} of a town, on the engine from run {len(times) - 1}"
        ours = f"{sum(times):.0f} s; a run {searching:.2f} s, then {later:.2f} s"
        yield Row(what, ours, f"hindsight {best:.0f} s", sum(times) / best, 2, "× time", True)


TARGETS = [a_town, a_repeated_script]
