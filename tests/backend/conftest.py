import networkx as nx
import pytest

from nx_minorfree.runtime.jit import compiled
from tests.backend.forcing import force_engine


@pytest.fixture(autouse=True)
def plain_networkx():
    """References must not dispatch to us, whatever the environment says."""
    with nx.config.backend_priority(algos=[], generators=[]):
        yield


@pytest.fixture
def automatic(plain_networkx):
    with nx.config.backend_priority(algos=["minorfree"], generators=["minorfree"]):
        yield


@pytest.fixture
def engine_runs(monkeypatch):
    """Forces the engine, and counts its runs by method."""
    return force_engine(monkeypatch)


@pytest.fixture
def started(monkeypatch):
    """Automatic dispatch believes that everything is imported."""
    monkeypatch.setattr(compiled, "ready", {"something"})
