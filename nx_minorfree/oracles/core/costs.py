"""Predictions of what an oracle would cost."""

from collections.abc import Callable
from typing import Any, NamedTuple

from nx_minorfree.division.dissection import has_small_separators
from nx_minorfree.graph.metric import Metric
from nx_minorfree.runtime.errors import Refusal
from nx_minorfree.runtime.parallel.progress import Progress


class Cost(NamedTuple):
    """A prediction for one oracle."""

    seconds: float  # to build it on one core, without compiling
    nbytes: int  # that it keeps


class Prediction(NamedTuple):
    """What an oracle would cost, the separator tree included, or else why it cannot be built."""

    seconds: float | None
    nbytes: int | None
    obstacle: str = ""


def attempt(cost: Callable[..., Cost], *arguments: Any) -> Prediction:
    """The cost, or the reason of its refusal."""
    try:
        return Prediction(*cost(*arguments))
    except Refusal as error:
        return Prediction(None, None, error.reason)


def require_small_separators(metric: Metric, progress: Progress | None = None) -> None:
    """Without them even a sample of the pieces would take too long."""
    if not has_small_separators(metric.topology, progress=progress):
        raise Refusal("the graph has no small separators")
