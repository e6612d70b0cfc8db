import _thread
import sys
import threading
from functools import partial

import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.measures.balls import sweeping
from nx_minorfree.measures.betweenness import flows
from nx_minorfree.measures.summary import mirror
from nx_minorfree.runtime.parallel import progress


@pytest.mark.parametrize(
    ("module", "name", "run"),
    [
        (mirror, "fold_both_ways", lambda G, **how: mf.distance_summary(G, **how).eccentricity),
        (flows, "sweep_patterns", lambda G, **how: mf.betweenness(G, **how).node_betweenness),
        (sweeping, "_sweep", lambda G, **how: mf.ball_summary(G, 30, **how).distance_sum),
    ],
    ids=["summary", "betweenness", "balls"],
)
def test_ctrl_c_returns_while_kernels_run_and_leaves_nothing_wrong(module, name, run, monkeypatch):
    G, kernel, calls, resume = (
        nx.grid_2d_graph(40, 40),
        getattr(module, name),
        [],
        threading.Event(),
    )

    def interrupt(*args):
        calls.append(1)
        if len(calls) == 1:
            _thread.interrupt_main()
        assert resume.wait(60)
        return kernel(*args)

    with monkeypatch.context() as patch:
        patch.setattr(module, name, interrupt)
        with pytest.raises(KeyboardInterrupt):
            run(G, r=30, threads=1)
        resume.set()
        for thread in threading.enumerate():
            if thread.name.startswith("minorfree"):
                thread.join()
    assert len(calls) == 1
    assert run(G, r=30) == pytest.approx(run(G, method="search"), rel=1e-12)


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
@pytest.mark.parametrize(
    "measure", [mf.distance_summary, mf.betweenness, partial(mf.ball_summary, radius=50)]
)
def test_the_bar_appears_for_long_work_in_a_terminal(
    measure, monkeypatch, capsys, show, terminal, delay, shown
):
    monkeypatch.setattr(progress, "_DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    measure(nx.grid_2d_graph(40, 40), progress=show)
    assert ("minorfree: sweeping pieces" in capsys.readouterr().err) == shown
