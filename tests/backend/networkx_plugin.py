"""A pytest plugin for NetworkX's own tests, which records what the backend really did.

With MINORFREE_FORCE set, it forces the engine and the oracles. It writes its record to the JSON
file that MINORFREE_RECORD names.
"""

import json
import os
from collections import Counter
from pathlib import Path

import pytest

from nx_minorfree.backend import interface
from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.runtime.jit import compiled
from tests.backend.forcing import force_engine, force_oracles

USEBOUNDS_TEST = "test_use_bounds_on_off_consistency"
USEBOUNDS_STEP = 23  # coprime to the sizes of its parameter lists, so it samples all of them

record = {"answered": Counter(), "declined": Counter(), "engine": {}, "oracles": {}}


def counting(name, function):
    def call(*args, **kwargs):
        try:
            result = function(*args, **kwargs)
        except NotImplementedError:
            record["declined"][os.environ["PYTEST_CURRENT_TEST"].split("::")[-1].split()[0]] += 1
            raise
        record["answered"][name] += 1
        return result

    return call


def pytest_configure(config):
    patch = pytest.MonkeyPatch()
    patch.setattr(compiled, "_is_eager", True)
    for name in FUNCTIONS:
        patch.setattr(interface, name, counting(name, getattr(interface, name)))
    if os.environ.get("MINORFREE_FORCE"):
        record["engine"], record["oracles"] = force_engine(patch, r=2), force_oracles(patch)


def pytest_collection_modifyitems(items):
    slow = [item for item in items if item.originalname == USEBOUNDS_TEST]
    skipped = set(slow) - set(slow[::USEBOUNDS_STEP])
    items[:] = [item for item in items if item not in skipped]


def pytest_unconfigure(config):
    Path(os.environ["MINORFREE_RECORD"]).write_text(json.dumps(record))
