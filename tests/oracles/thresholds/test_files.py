"""Saved bottleneck and approximate oracles."""

import math
import os
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.core import storage
from nx_minorfree.oracles.thresholds import approximate, queries
from tests.oracles.core.test_storage import fixture, mutations, town
from tests.oracles.thresholds.test_approximate import assert_guarantee
from tests.oracles.thresholds.test_bottleneck import assert_answers, naive, oracle_by

EXACT = [Fraction(-1, 3), 2**70, Decimal("0.1"), 0.5, math.inf]
# A fixture's name: its method, its graph, and whether it is of widest paths. Never change one.
KINDS = {
    "bottleneck-labels": ("labels", town(lambda x, y: 3 * x - y), False),
    "bottleneck-patterns": ("patterns", town(lambda x, y: EXACT[(x + 2 * y) % 5]), True),
    "bottleneck-search": ("search", town(lambda x, y: x / 3 + y), False),
    "approximate-bounded": ("bounded", town(lambda x, y: x * y), None),
    "approximate-unbounded": ("unbounded", town(lambda x, y: 1.1 * 1e30 ** (x - y)), None),
}


def fresh(kind):
    method, G, widest = KINDS[kind]
    if widest is None:
        return mf.ApproximateDistanceOracle(G, "w", epsilon=0.5, method=method, r=4)
    return oracle_by(method, G, widest=widest, r=4)


@pytest.mark.parametrize("kind", KINDS)
def test_files_of_the_first_release_and_of_this_one_open(kind, tmp_path):
    (method, G, widest), built = KINDS[kind], fresh(kind)
    built.save(tmp_path / "new")
    for oracle in mf.load(fixture(kind)), mf.load(tmp_path / "new"):
        assert (type(oracle), oracle.report.method) == (type(built), method)
        if widest is None:
            assert_guarantee(oracle, G, "w", 0.5)
        else:
            assert_answers(oracle, G, naive(G, "w", widest))


class Strict(np.ndarray):
    """An array that refuses a negative index as it does one past its end."""

    def __getitem__(self, index):
        assert np.min(index) >= 0
        return super().__getitem__(index)


@pytest.fixture
def interpreted(monkeypatch):
    """Runs the queries on chains as Python, where reading out of bounds raises an error."""

    def as_python(kernel):
        def run(chains, *arguments):
            return kernel.py_func(chains._make(part.view(Strict) for part in chains), *arguments)

        return run

    for module in queries, approximate:
        monkeypatch.setattr(module, "bind", lambda kernel, leading, *_: partial(kernel, *leading))
        for name, value in list(vars(module).items()):
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, as_python(value))
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.usefixtures("interpreted")
def test_damaged_arrays_with_right_checksums_are_refused_or_harmless(kind, tmp_path):
    name, record = storage.read_record(fixture(kind))
    rng, nodes, outcomes = np.random.default_rng(0), list(KINDS[kind][1]), set()
    for damaged in mutations(record, rng):
        storage.write_record(tmp_path / "damaged", name, damaged)
        try:
            oracle = mf.load(tmp_path / "damaged")
        except mf.OracleFileError:
            outcomes.add("refused")
            continue
        sources = [nodes[number] for number in rng.permutation(len(nodes))]
        assert len(oracle.distances(sources, nodes)) == len(nodes)
        assert all(oracle.distance(u, nodes[5]) is not None for u in sources[:4])
        outcomes.add("answered")
    assert outcomes == {"refused", "answered"}


@pytest.mark.parametrize("text", [b"q1/0", b"x3", b"dwet", b"i", b"\xff", b"q1"])
def test_unreadable_weights_are_refused(text, tmp_path):
    name, record = storage.read_record(fixture("bottleneck-patterns"))
    record.arrays["levels"] = np.frombuffer(text, np.uint8)
    storage.write_record(tmp_path / "damaged", name, record)
    with pytest.raises(mf.OracleFileError, match="weights are invalid"):
        mf.load(tmp_path / "damaged")
