import networkx as nx
import pytest


@pytest.fixture
def configure(monkeypatch):
    """Changes backend settings until the test ends."""

    def change(**settings):
        for name, value in settings.items():
            monkeypatch.setattr(nx.config.backends.minorfree, name, value)

    return change
