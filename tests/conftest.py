import re
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import nx_minorfree as mf
from nx_minorfree.runtime.jit.compiled import compiling_eagerly

# Seeded, so that a failure repeats; no deadline, because a first example compiles.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The modules that `-m quick` leaves out, as each takes over ten seconds.
SLOW = re.compile(
    r"backend/test_(aliases|betweenness|closed_roads|compiled|irregular|networkx_suite|never_stale"
    r"|osmnx|paths)|balls/test_ball_summary|betweenness/test_(betweenness|decay|ties)"
    r"|summary/test_summary|test_(allowance|apexes|command|dimensions|environments|growth|jobs|memory"
    r"|multilevel|products|tables|trips|docs)|decremental/test_oracle|distance/test_(closures|hops)"
)


def pytest_itemcollected(item):
    if not SLOW.search(item.path.as_posix()):
        item.add_marker("quick")


@pytest.fixture(scope="session", autouse=True)
def _fastest_tiers():
    """What a test runs must not depend on what earlier ones happen to have compiled."""
    with compiling_eagerly():
        yield


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A folder with an uncompiled copy of the package, which `python -c` there will import."""
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(mf.__file__).parent, tmp_path / "nx_minorfree", ignore=ignore)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path
