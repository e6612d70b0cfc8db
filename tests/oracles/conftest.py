import networkx as nx
import pytest

from nx_minorfree.oracles.distance.fredman import queries as fredman


@pytest.fixture
def configure(monkeypatch):
    """Changes backend settings until the test ends."""

    def change(**settings):
        for name, value in settings.items():
            monkeypatch.setattr(nx.config.backends.minorfree, name, value)

    return change


@pytest.fixture
def bits_in_python(monkeypatch):
    """Stands in for the machine instructions in the kernels of "fredman", to run them as Python."""

    def count_bits(word):
        return (int(word) % 2**64).bit_count()

    monkeypatch.setattr(fredman, "count_bits", count_bits)
    monkeypatch.setattr(
        fredman, "lowest_bit", lambda word: count_bits(~int(word) & (int(word) - 1))
    )
