"""Running a measure: plan, then the engine or a search from every node, and keep the result.

A plan has `levels` if the engine is to run. The glossary in docs/architecture.md has the terms.
"""

import contextlib
from dataclasses import replace

from nx_minorfree.measures.measure import Columns, Measure, Request
from nx_minorfree.measures.plan import Plan, choose_plan, engine_lengths
from nx_minorfree.measures.reporting import SummaryReport, with_pieces
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.runtime.guest import warn
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.runtime.parallel.progress import format_seconds
from nx_minorfree.runtime.resources.memory import MemoryLimitError
from nx_minorfree.search.single_source import search

Computed = tuple[Columns, SummaryReport]

# A fallback to searches is announced if it will take both of these.
_LONG = 60  # seconds
_FAR_LONGER = 10  # times as long as the engine would


def compute(measure: Measure, request: Request) -> Computed:
    """A measure's result and its report. The metric may keep them, so nobody may write to them."""
    if measure.kept_as is None or request.afresh:
        return _compute(measure, request)
    key = measure.kept_as, request.method, request.r
    return measure.metric.memo.get(key, lambda: _compute(measure, request))


def kept_result(measure: Measure) -> Computed | None:
    """The result that an earlier call has left, unless it gave its own piece size `r`."""
    keys = ((measure.kept_as, method, None) for method in ("auto", "search"))
    return next(filter(None, map(measure.metric.memo.peek, keys)), None)


def _compute(measure: Measure, request: Request) -> Computed:
    plan = choose_plan(measure, request)
    if plan.levels is None or request.cautious:
        return _run(measure, request, plan)
    with contextlib.suppress(MemoryLimitError):
        return _run(measure, request, plan)
    # A piece had more patterns than expected. Room for the worst case may mean fewer threads.
    return _compute(measure, replace(request, cautious=True))


def _run(measure: Measure, request: Request, plan: Plan) -> Computed:
    workers = request.workers
    report = SummaryReport(plan.method, plan.reason)
    if plan.levels is None:
        workers.fit(measure.search_bytes(), f"a search of {measure.metric.n:,} nodes")
        warn_if_slow(measure, plan, workers.count if workers.executor else workers.threads)
        job, to_columns = measure.search_job()
        columns = to_columns(workers.run(job, request.progress))
    else:
        descent = measure.descent(plan.levels, engine_lengths(measure, request))
        sums, patterns = workers.run(descent, request.progress)
        sums = [
            array if axis is None else array.take(plan.levels.shortcuts.tree.rank, axis)
            for array, axis in zip(descent.finish(sums), descent.rank_axes, strict=True)
        ]
        columns = measure.decode(descent, sums, request)
        report = with_pieces(report, plan.levels, patterns)
    if (plan.levels or measure.searches_encoded) and measure.encoding:
        _search_again(measure, measure.encoding.doubtful, columns, workers.threads)
    return columns, report


def warn_if_slow(measure: Measure, plan: Plan, cores: int) -> None:
    """Say so before searches begin that will take far longer than the engine would."""
    engine = measure.engine_seconds * measure.metric.n  # all times here are those of one core
    least = max(_LONG * cores, _FAR_LONGER * engine)
    if plan.remedy and (seconds := measure.fallback_seconds(least)) >= least:
        warn(
            f"minorfree will search from each of {measure.sources:,} nodes, which takes about "
            f"{format_seconds(seconds / cores)} instead of {format_seconds(engine / cores)}, "
            f"because {plan.reason}; {plan.remedy}",
            RuntimeWarning,
        )


def _search_again(measure: Measure, sources: Indices, columns: Columns, threads: int) -> None:
    """Replace the results of the sources whose distances the encoding has rounded too coarsely."""
    if len(sources):
        figures, metric = measure.of_search(), measure.metric
        found = run_all(lambda v: figures(search(metric, [v], measure.limit)), sources, threads)
        for column, better in zip(columns, measure.gather(found), strict=True):
            column[..., sources] = better
