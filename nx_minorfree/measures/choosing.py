"""The tier for a dispatched call: a search from each source, or the engine on some integer type.

`lanes` names that type. A tier's *price* is the time that its kernels would still take to compile.
The engine is chosen once the searches, in this call and in earlier ones, have lost that much time.
The package's own functions, such as `distance_summary`, do not come here, because their method must
not depend on what happens to be compiled.
"""

from dataclasses import replace
from functools import partial

from nx_minorfree.division.dissection import has_small_separators
from nx_minorfree.measures.driver import compute, kept_result
from nx_minorfree.measures.measure import Columns, Measure, Request
from nx_minorfree.runtime.jit.compiled import is_worth_compiling, price, stored_account
from nx_minorfree.runtime.jit.steps import LANES
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.settings import thread_count

_SLOWDOWN = dict(zip(LANES, (0.7, 1.0, 1.5), strict=True))  # relative to int32


def compute_cheaply(measure: Measure) -> Columns:
    """A measure's result by its cheapest tier. The metric may cache it, so do not write to it."""
    if kept := kept_result(measure):
        return kept[0]
    with Progress() as progress:
        request = Request(progress=progress)
        if measure.reason_to_search():
            return compute(measure, request)[0]
        if (lanes := cheapest_lanes(measure, measure.sources)) is None:
            return compute(measure, replace(request, method="search"))[0]
        is_new = price(measure.engine_steps(lanes)) > 0
        columns, report = compute(measure, replace(request, lanes=lanes))
    if is_new and report.method != "search":  # the loss so far has bought these kernels
        stored_account(measure.tiers.name).reset()
    return columns


def engine_beats(measure: Measure, sources: int) -> bool:
    """Whether the engine's run for all nodes costs less than this number of searches.

    If not, the account is charged, since the caller will then search.
    """
    if measure.reason_to_search() or cheapest_lanes(measure, sources) is None:
        return False
    return measure.encoding is not None and has_small_separators(measure.metric.topology)


def cheapest_lanes(measure: Measure, sources: int) -> str | None:
    """The engine's type of lane, or None to run this number of searches and book the loss."""
    threads, (searching, step) = thread_count(), measure.search_cost(sources)
    engine = measure.engine_seconds * measure.metric.n
    running = {lanes: engine * _SLOWDOWN[lanes] / threads for lanes in LANES}
    loss = max(0, searching - engine) / threads
    account = partial(stored_account, measure.tiers.name)

    def is_due(seconds: float) -> bool:
        """Whether to compile for so long. That spares this call its loss and the search's price."""
        return not seconds or account().covers(seconds, loss + price([step]))

    # Finding the narrowest lanes takes kernels too, so ask first whether any lanes could pay.
    if is_due(min(price(measure.tiers.engine(lanes)) for lanes in LANES)):
        if measure.encoding is None:
            return LANES[-1]  # the driver then searches, and warns if that will take long
        narrowest = measure.encoding.length.dtype.name
        prices = {
            each: price(measure.engine_steps(each)) for each in LANES[LANES.index(narrowest) :]
        }
        lanes = min(prices, key=lambda each: prices[each] + running[each])
        if is_due(prices[lanes]):
            needed, gain = measure.engine_steps(narrowest), running[lanes] - running[narrowest]
            return narrowest if gain and is_worth_compiling(needed, saving=gain) else lanes
    account().add(loss)
    return None
