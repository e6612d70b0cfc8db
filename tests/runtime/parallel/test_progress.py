"""Each test has a fresh interpreter, since tqdm and multiprocessing settle things once for all."""

import subprocess
import sys
from textwrap import dedent

import pytest

PRELUDE = """
import sys, threading
from nx_minorfree.runtime.parallel.progress import Progress
"""

# Real widgets without a kernel. tqdm's test for a notebook varies by version, so it is bypassed.
NOTEBOOK = """
import contextlib, ipywidgets, tqdm.auto, tqdm.notebook
tqdm.auto.tqdm = tqdm.notebook.tqdm
shown = []

class RecordedBox(tqdm.notebook.TqdmHBox):
    def __init__(self, **options):
        super().__init__(**options)
        shown.append(self)

tqdm.notebook.TqdmHBox = RecordedBox

def left_over():
    return [box.children[1].bar_style for box in shown if box.comm is not None]

def interrupt_the_next_drawing(progress):
    def interrupt(**_):
        del progress._bar.format_meter
        raise KeyboardInterrupt
    progress._bar.mininterval, progress._bar.format_meter = 0, interrupt
"""


def run(*parts):
    script = "\n".join(map(dedent, (PRELUDE, *parts)))
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_a_bar_leaves_the_start_method_open_and_tqdm_as_it_was():
    done = run("""
        import multiprocessing, tqdm.auto
        classes = tqdm.auto.tqdm.__mro__
        before = [dict(vars(cls)) for cls in classes]
        with Progress(True) as progress:
            progress.stage("work", 2)
        multiprocessing.set_start_method("spawn")
        assert before == [dict(vars(cls)) for cls in classes]
        assert threading.active_count() == 1
    """)
    assert "minorfree: work" in done.stderr


def test_no_ending_leaves_a_bar_in_a_notebook_but_the_users_own_still_turns_red():
    pytest.importorskip("ipywidgets")
    script = """
        with contextlib.suppress(ZeroDivisionError), Progress(True) as progress:
            for amount in 4, 10, 10.3, 25:
                progress.stage("work", 10)
                progress._bar.mininterval = 0
                progress.advance(amount)
                assert shown[-1].children[0].value.endswith(f"{min(10 * amount, 100):.0f}%")
            progress.stage("failing", 10)
            1 / 0
        with contextlib.suppress(KeyboardInterrupt), Progress(True) as progress:
            progress.stage("interrupted", 10)
            interrupt_the_next_drawing(progress)
            progress.advance()
            sys.exit("not interrupted")
        assert (len(shown), left_over()) == (6, [])

        # From another thread, which would wait for ever if the interruption had kept the lock.
        own = threading.Thread(target=lambda: tqdm.auto.tqdm(total=3).close(), daemon=True)
        own.start()
        own.join(60)
        assert left_over() == ["danger"]
    """
    assert run(NOTEBOOK, script).stderr == ""


def test_a_notebook_without_widgets_gets_nothing_on_its_red_stream():
    done = run("""
        import io
        sys.modules["ipywidgets"] = None
        sys.stderr = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})()
        with Progress(True) as progress:
            progress.stage("work", 2)
        red, sys.stderr = sys.stderr.getvalue(), sys.__stderr__
        assert red == ""
    """)
    assert "minorfree: work" in done.stdout
