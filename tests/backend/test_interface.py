"""What NetworkX and a reader of the docs are told about the backend."""

import inspect
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from nx_minorfree.backend import interface
from nx_minorfree.backend.functions import FUNCTIONS
from tests.backend.compare import dispatched_names, function
from tests.backend.functions_table import PAGE, with_current_table

NAMES = list(FUNCTIONS)


def parameters(call):
    found = inspect.signature(call).parameters.values()
    return [(p.name, p.kind, p.default) for p in found if not p.name.startswith("backend")]


@pytest.mark.parametrize("name", NAMES)
def test_signatures_are_networkx_signatures(name):
    theirs = parameters(function(name))
    rules = list(filter(None, (FUNCTIONS[name].loop, FUNCTIONS[name].search)))
    assert rules
    for call in (getattr(interface, name), *rules):
        ours = parameters(call)
        assert ours[: len(theirs)] == theirs
        # Only a keyword that a later NetworkX has may follow.
        assert [p[0] for p in ours[len(theirs) :]] in ([], ["sp"])


def test_no_other_function_is_answered_for_having_one_of_our_names():
    registered = nx.utils.backends._registered_algorithms.keys() & NAMES
    accepted = {name for name in registered if interface.can_run(name, (), {}) is True}
    assert accepted == dispatched_names()
    assert len(accepted) >= len(NAMES) - 2


def test_networkx_knows_the_functions():
    assert "minorfree" in nx.eccentricity.backends
    assert FUNCTIONS["eccentricity"].how in nx.eccentricity.__doc__


def test_the_table_in_the_docs_is_current():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_current_table(page), "run: python -m tests.backend.functions_table"
    assert all(f"`{name}`" in page for name in NAMES)


def test_importing_networkx_and_declined_calls_load_no_array_library():
    script = """
import sys
import networkx as nx
nx.config.backend_priority = ["minorfree"]
for G in nx.path_graph(5), nx.grid_2d_graph(10, 10):
    nx.diameter(G), nx.closeness_centrality(G), [nx.has_path(G, v, v) for v in G]
assert "nx_minorfree.backend.interface" in sys.modules
print(*{"numpy", "scipy", "numba"} & set(sys.modules))
"""
    root = Path(__file__).parents[2]
    output = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True)
    assert output.strip() == ""
