"""The tier for a dispatched call: a search from each source, or the engine in some width of lane.

The tier with the least total time wins, compiling included. What a slower tier loses is booked on
an account, so a program that keeps calling moves up. Our own functions do not come here, because
their method must not depend on what happens to be compiled.
"""

from typing import TypeVar

from nx_minorfree.division.dissection import has_small_separators
from nx_minorfree.graph.metric import Metric
from nx_minorfree.measures.plan import Measure
from nx_minorfree.runtime.jit.compiled import commit_to, is_worth_compiling, price, stored_account
from nx_minorfree.runtime.jit.steps import LANES
from nx_minorfree.runtime.resources.settings import thread_count

Kind = TypeVar("Kind", bound=Measure)

_SLOWDOWN = dict(zip(LANES, (0.7, 1.0, 1.5), strict=True))


def cheapest_tier(
    metric: Metric, measure: Kind, sources: int, kept_as: object = None
) -> tuple[str, Kind]:
    """The method, "auto" or "search", and the measure in the lanes that it should run on.

    If the metric keeps a result under `(kept_as, method, None)`, that method costs nothing.
    """
    for method in "auto", "search":
        if metric.memo.peek((kept_as, method, None)) is not None:
            return method, measure
    if metric.n < measure.engine_from(metric):
        return "auto", measure
    threads, (searching, step) = thread_count(), measure.searching(metric, sources)
    running = {lanes: measure.engine_seconds * metric.n * _SLOWDOWN[lanes] for lanes in LANES}
    saving = max(0, searching - running["int32"]) / threads + price([step])

    def is_due(seconds: float) -> bool:
        return not seconds or stored_account(measure.tiers.name).covers(seconds, saving)

    def total(lanes: str) -> float:
        return price(measure.engine_steps(metric, lanes)) + running[lanes] / threads

    # Finding the narrowest lanes takes kernels too, so ask first whether any lanes could pay.
    if is_due(min(price(measure.tiers.engine(lanes)) for lanes in LANES)):
        if (encoding := measure.encoding(metric)) is None:
            return "auto", measure
        narrowest = encoding.length.dtype.name
        lanes = min(LANES[LANES.index(narrowest) :], key=total)
        if is_due(seconds := price(needed := measure.engine_steps(metric, lanes))):
            if seconds:
                stored_account(measure.tiers.name).close()
                commit_to(needed)
            gain = (running[lanes] - running[narrowest]) / threads
            is_narrow = is_worth_compiling(measure.engine_steps(metric, narrowest), saving=gain)
            return "auto", measure.on(narrowest if is_narrow else lanes)
    stored_account(measure.tiers.name).add(saving - price([step]))
    return "search", measure


def engine_beats(metric: Metric, sources: int, measure: Measure) -> bool:
    """Whether the engine's run for all nodes costs less than a search from so many."""
    method, _ = cheapest_tier(metric, measure, sources)
    return (
        method == "auto" and measure.encoding(metric) is not None and has_small_separators(metric)
    )
