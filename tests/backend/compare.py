"""Calling a function with the backend and without it, and comparing all that a caller can see."""

import math
from collections.abc import Iterator

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.backend.functions import FUNCTIONS
from nx_minorfree.measures.driver import kept_result
from nx_minorfree.measures.summary.computing import Summary


def weighted(edges, cls=nx.Graph):
    """A graph from (u, v, weight) triples, weighted under "w"."""
    G = cls()
    G.add_weighted_edges_from(edges, weight="w")
    return G


def dispatched_names():
    """Our functions that the installed NetworkX dispatches under the same name."""
    return {name for name in FUNCTIONS if getattr(getattr(nx, name, None), "name", None) == name}


def function(name):
    """The NetworkX function; skips the test if this version has none."""
    if not hasattr(nx, name):
        pytest.skip(f"NetworkX {nx.__version__} has no {name}")
    return getattr(nx, name)


def outcome(call, *args, **kwargs):
    """The result, with a generator run to its end, or the exception."""
    try:
        result = call(*args, **kwargs)
        return ("generated", list(result)) if isinstance(result, Iterator) else result
    except Exception as error:
        return error


def assert_same(ours, theirs, rel=0.0):
    """Equal in type, order and value; floats to within `rel`."""
    if isinstance(ours, Exception) and type(ours) is not type(theirs):
        raise ours
    assert type(ours) is type(theirs), (ours, theirs)
    if isinstance(theirs, nx.Graph):
        assert repr((ours.graph, ours._node, ours._adj)) == repr(
            (theirs.graph, theirs._node, theirs._adj)
        )
        assert repr(getattr(ours, "_pred", None)) == repr(getattr(theirs, "_pred", None))
    elif isinstance(theirs, np.ndarray):
        assert ours.dtype == theirs.dtype
        np.testing.assert_allclose(ours, theirs, rtol=rel, atol=0)
    elif isinstance(theirs, dict):
        assert list(ours) == list(theirs)
        assert_same(list(ours.values()), list(theirs.values()), rel)
    elif isinstance(theirs, list | tuple | set):
        if repr(ours) != repr(theirs):
            assert len(ours) == len(theirs), (ours, theirs)
            for mine, other in zip(ours, theirs, strict=True):
                assert_same(mine, other, rel)
    elif isinstance(theirs, float) and not math.isnan(theirs):
        assert math.isclose(ours, theirs, rel_tol=rel), (ours, theirs)
    elif isinstance(theirs, nx.NetworkXNoPath) and "barycentricity" in str(theirs):
        assert "infinite barycentricity" in str(ours)
    else:
        assert str(ours) == str(theirs)


def check(name, G, *args, rel=0.0, prepared=(), **kwargs):
    """Assert that the backend gives NetworkX's outcome, also for `mf.prepare(G, *prepared)`."""
    call = function(name)
    expected = outcome(call, G, *args, **kwargs, backend="networkx")
    assert_same(outcome(call, G, *args, **kwargs, backend="minorfree"), expected, rel)
    if prepared:
        assert_same(outcome(call, mf.prepare(G, *prepared), *args, **kwargs), expected, rel)
    return expected


def kept_report(metric):
    """The report of the summary that some call has left on a metric, if any."""
    kept = kept_result(Summary(metric))
    return kept and kept[1]
