"""`python -m nx_minorfree compile`. Most workloads take too long to run here."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import nx_minorfree as mf
from nx_minorfree.__main__ import main
from nx_minorfree.graph.cache import metric_of
from nx_minorfree.lengths.encoding import encode
from nx_minorfree.precompile import command
from nx_minorfree.precompile.graphs import streets
from nx_minorfree.precompile.workloads import WORKLOADS, Workload
from nx_minorfree.runtime.jit import disk_cache
from nx_minorfree.runtime.jit.steps import LANES


@pytest.fixture
def compile_(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nx_minorfree", "compile", *arguments])
        main()
        return capsys.readouterr().out

    return run


@pytest.fixture
def table(monkeypatch):
    """An empty table of workloads, which run on threads."""
    monkeypatch.setattr(command, "WORKLOADS", {})
    monkeypatch.setattr(command, "ProcessPoolExecutor", lambda jobs, _: ThreadPoolExecutor(1))
    monkeypatch.setattr(disk_cache, "unsaved", [])
    return command.WORKLOADS


@pytest.mark.parametrize(("option", "text"), [("--help", "compile"), ("--version", mf.__version__)])
def test_help_and_version_import_nothing_heavy(option, text):
    arguments = [sys.executable, "-X", "importtime", "-m", "nx_minorfree", option]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert text in done.stdout
    imported = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"networkx", "numpy", "numba"}


def test_a_group_is_compiled_in_another_process(copy):
    command = [sys.executable, "-m", "nx_minorfree", "compile", "reading"]
    printed = subprocess.check_output(command, cwd=copy, text=True)
    assert printed.splitlines()[1:] == ["[1/1] reading"]
    assert all(any(copy.rglob(f"*.{module}.*.nbc")) for module in ("bulk", "integer_table"))


def test_no_call_compiles_anything_that_the_workloads_have_not():
    """The check looks at the versions in one process, so kernels on disk cannot make it pass."""
    command = [sys.executable, "-m", "tests.precompile.after_workloads"]
    assert subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True).strip() == ""


def test_choosing_groups(compile_, capsys):
    assert compile_("--list").split() == list(WORKLOADS)
    chosen = compile_("--list", "balls-int32", "summary").split()
    assert chosen == [*(f"summary-{lanes}" for lanes in LANES), "balls-int32"]
    with pytest.raises(SystemExit, match="2"):
        compile_("everything")
    assert "there is no group 'everything'" in capsys.readouterr().err


def test_every_workload_can_start():
    order = TopologicalSorter({name: workload.after for name, workload in WORKLOADS.items()})
    assert set(order.static_order()) == set(WORKLOADS)


def test_a_workload_waits_for_those_that_it_names(compile_, table):
    ran = []
    table["late"] = Workload(lambda: ran.append("late"), ("early", "not chosen"))
    table["early"] = Workload(lambda: ran.append("early"))
    compile_("--jobs", "2")
    assert ran == ["early", "late"]


def test_failures_are_named_and_stop_nothing_else(compile_, table, capsys):
    table["broken"] = Workload(lambda: 1 / 0)
    table["unsaved"] = Workload(lambda: disk_cache.unsaved.append("kernel"))
    table["sound"] = Workload(lambda: None, ("broken", "unsaved"))
    with pytest.raises(SystemExit, match=r"Could not compile broken, unsaved$"):
        compile_("--jobs", "1")
    printed = capsys.readouterr()
    assert "[3/3] sound\n" in printed.out
    assert "ZeroDivisionError" in printed.err


def test_without_a_writable_folder_nothing_runs(compile_, monkeypatch):
    monkeypatch.setattr(command, "writable_folder", lambda source: None)
    with pytest.raises(SystemExit, match="No cache folder is writable"):
        compile_("reading")


@pytest.mark.parametrize("lanes", LANES)
def test_the_graphs_have_the_lanes_that_they_are_meant_for(lanes):
    assert {encode(metric_of(*street)).length.dtype.name for street in streets(lanes)} == {lanes}
