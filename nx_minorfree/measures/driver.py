"""Running a measure: plan, then the engine or a search from every node, and keep the result."""

from nx_minorfree.measures.measure import Columns, Measure, Request
from nx_minorfree.measures.plan import choose_plan, engine_lengths
from nx_minorfree.measures.reporting import SummaryReport, with_pieces
from nx_minorfree.runtime.arrays import Indices
from nx_minorfree.runtime.parallel.pool import run_all
from nx_minorfree.search.single_source import search

Computed = tuple[Columns, SummaryReport]


def compute(measure: Measure, request: Request) -> Computed:
    """A measure's result and its report. The metric may keep them, so nobody may write to them."""
    if measure.kept_as is None or request.afresh:
        return _compute(measure, request)
    key = measure.kept_as, request.method, request.r
    return measure.metric.memo.get(key, lambda: _compute(measure, request))


def kept_result(measure: Measure) -> Computed | None:
    """The result that an earlier call has left, unless that call chose the size of the pieces."""
    keys = ((measure.kept_as, method, None) for method in ("auto", "search"))
    return next(filter(None, map(measure.metric.memo.peek, keys)), None)


def _compute(measure: Measure, request: Request) -> Computed:
    plan, workers = choose_plan(measure, request), request.workers
    report = SummaryReport(plan.method, plan.reason)
    if plan.levels is None:
        workers.fit(measure.search_bytes(), f"a search of {measure.metric.n:,} nodes")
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


def _search_again(measure: Measure, sources: Indices, columns: Columns, threads: int) -> None:
    """Replace the results of the sources whose distances the encoding has rounded too coarsely."""
    if len(sources):
        figures, metric = measure.of_search(), measure.metric
        found = run_all(lambda v: figures(search(metric, [v], measure.limit)), sources, threads)
        for column, better in zip(columns, measure.gather(found), strict=True):
            column[..., sources] = better
