import gc
import sys
from concurrent.futures import ThreadPoolExecutor

from nx_minorfree.runtime.cpython.collector import collector_paused


def test_threads_that_pause_the_collector_leave_it_running():
    """One thread's pause may end just after another has found the collector paused."""

    def pause_often(_):
        for _ in range(100_000):
            with collector_paused():
                pass

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(pause_often, range(4)))
        assert gc.isenabled()
    finally:
        sys.setswitchinterval(interval)
        gc.enable()
