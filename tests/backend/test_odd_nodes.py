"""A node that is unhashable or unknown gets NetworkX's own error, and no warning."""

import inspect
from itertools import product

import networkx as nx
import pytest

from tests.backend.compare import dispatched_names, outcome
from tests.backend.forcing import force_compiled

ONE = {"source", "target", "u", "v", "node"}
MANY = {"sources", "targets", "center_nodes", "nbunch", "nodelist", "topo_order"}


def calls(name):
    """Arguments of which one is odd."""
    parameters = inspect.signature(getattr(nx, name)).parameters
    usual = {key: 0 if key in ("source", "u") else 2 for key in parameters if key in ONE}
    usual |= {key: [0, 1, 2] for key in parameters if key in MANY}
    others = [{"distance": 1} if name == "descendants_at_distance" else {}]
    others += [{"weight": "w"}] * ("weight" in parameters)
    others += [{"weight": "w", "method": "bellman-ford"}] * ("method" in parameters)
    for key, odd, more in product(usual, [[2], "stranger"], others):
        given = more | {key: odd if key in ONE else [0, odd]}
        yield usual | given
        yield {k: v for k, v in usual.items() if parameters[k].default is inspect._empty} | given


@pytest.mark.filterwarnings("error:minorfree")
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("name", sorted(dispatched_names()))
def test_an_odd_node(monkeypatch, name, cls):
    force_compiled(monkeypatch)
    monkeypatch.setattr("nx_minorfree.backend.interface.verdict_on", lambda *call: True)
    function = getattr(nx, name)
    for arguments in calls(name):
        theirs = outcome(function, nx.path_graph(3, cls), **arguments, backend="networkx")
        named = outcome(function, nx.path_graph(3, cls), **arguments, backend="minorfree")
        with nx.config.backend_priority(algos=["minorfree"], generators=["minorfree"]):
            automatic = outcome(function, nx.path_graph(3, cls), **arguments)
        assert type(named) is type(automatic) is type(theirs), arguments
