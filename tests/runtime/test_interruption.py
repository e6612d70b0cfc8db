import _thread
import sys
import threading

import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.measures.summary import mirror
from nx_minorfree.runtime import progress


def test_ctrl_c_returns_while_kernels_run_and_leaves_nothing_wrong(monkeypatch):
    G, fold, calls, resume = nx.grid_2d_graph(40, 40), mirror.fold_both_ways, [], threading.Event()

    def interrupt(*args):
        calls.append(1)
        if len(calls) == 1:
            _thread.interrupt_main()
        assert resume.wait(60)
        return fold(*args)

    with monkeypatch.context() as patch:
        patch.setattr(mirror, "fold_both_ways", interrupt)
        with pytest.raises(KeyboardInterrupt):
            mf.distance_summary(G, r=30, threads=1)
        resume.set()
        for thread in threading.enumerate():
            if thread.name.startswith("minorfree"):
                thread.join()
    assert len(calls) == 1
    assert mf.distance_summary(G, r=30).eccentricity.max() == 78


@pytest.mark.parametrize(
    ("show", "terminal", "delay", "shown"),
    [
        (True, False, 100, True),
        (False, True, 0, False),
        (None, True, 0, True),
        (None, True, 100, False),
        (None, False, 0, False),
    ],
)
def test_the_bar_appears_for_long_work_in_a_terminal(
    monkeypatch, capsys, show, terminal, delay, shown
):
    monkeypatch.setattr(progress, "_DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    mf.distance_summary(nx.grid_2d_graph(40, 40), progress=show)
    assert ("minorfree: sweeping pieces" in capsys.readouterr().err) == shown
