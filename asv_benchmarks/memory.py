"""Measuring what a call allocates."""

import tracemalloc


def traced(call, *args, **kwargs):
    """The call's result, and the most bytes that it held at once, on all threads together."""
    tracemalloc.start()
    try:
        return call(*args, **kwargs), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
