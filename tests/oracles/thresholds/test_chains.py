import numpy as np
import pytest

from nx_minorfree.oracles.thresholds import chains


def naive_chain(row, growth):
    radii, links = sorted(row[row < np.inf]), []
    while radii:
        radius = max(value for value in radii if value <= (1 + growth) * radii[0])
        links.append((radius, tuple(np.flatnonzero(row <= radius))))
        radii = [value for value in radii if value > radius]
    return links


@pytest.mark.parametrize("growth", [0.0, 0.25])
@pytest.mark.parametrize("size", [0, 1, 5, 64, 150])
def test_chains_and_tables_of_unrelated_rows(size, growth, monkeypatch):
    monkeypatch.setattr(chains, "_SORTED_PER_CALL", 500)
    monkeypatch.setattr(chains, "_MINIMA_PER_CALL", 5000)
    rng = np.random.default_rng(size)
    distance = rng.choice([*range(40), *[np.inf] * 9], (30, size))[rng.integers(30, size=40)]
    found, expected = (
        chains.chains_of(distance, growth),
        [naive_chain(row, growth) for row in distance],
    )
    bits = found.sets[:, np.arange(size) // 64] >> np.arange(size) % 64 & 1
    sets = [tuple(np.flatnonzero(row)) for row in bits]
    assert len(set(sets)) == len(sets)
    assert found.length.tolist() == [len(chain) for chain in expected]
    links = [(radius, sets[name]) for radius, name in zip(found.radius, found.name, strict=True)]
    assert links == [link for chain in expected for link in chain]

    onward, table = rng.random((size, 3)), np.empty((len(sets), 3))
    chains.tabulate(found, onward, table)
    assert table.tolist() == [onward[list(members)].min(axis=0).tolist() for members in sets]
