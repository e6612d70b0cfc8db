"""What closing 1% of street_ny's edges costs, beside the open network."""

import gc

from asv_benchmarks import datasets
from asv_benchmarks.closures import CLOSURES, JOBS, warm_up, with_closures
from asv_benchmarks.targets import Row, seconds


def _first_call(streets, closure, job):
    warm_up(streets, closure, job)
    G = with_closures(streets, closure)
    gc.collect()
    return seconds(JOBS[job], G)


def _rows(job):
    streets = datasets.street_ny()
    base = _first_call(streets, "open", job)
    for closure in list(CLOSURES)[1:]:
        took = _first_call(streets, closure, job)
        what = f"{job} of street_ny, 1% closed by {closure}"
        yield Row(what, f"{took:.2f} s", f"open {base:.2f} s", took / base, 2.5, "× the time", True)


def summary():
    return _rows("summary")


def closeness():
    return _rows("closeness")


def harmonic():
    return _rows("harmonic")


def oracle():
    return _rows("oracle")


TARGETS = [summary, closeness, harmonic, oracle]
