import pytest

from nx_minorfree.runtime.resources import memory


@pytest.fixture
def limit_memory(monkeypatch):
    """A function that sets the memory limit, in bytes, for the rest of the test."""
    return lambda size: monkeypatch.setattr(memory, "setting", lambda name: size)
