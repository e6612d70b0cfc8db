"""Telling before a long run whether a graph suits the method."""

import time
from typing import Any

import networkx as nx

from nx_minorfree.division.dissection import oversized_separator, separator_tree
from nx_minorfree.graph.cache import requested_metric
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.reading import Weight
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.insight.explanation import Explanation
from nx_minorfree.insight.forecast import forecast
from nx_minorfree.insight.sampling import PatternSample, sample_patterns, usual_sizes
from nx_minorfree.measures.betweenness.traffic import Betweenness
from nx_minorfree.measures.summary.computing import Summary
from nx_minorfree.oracles.core.costs import Cost, Prediction, attempt
from nx_minorfree.oracles.decremental import costs as decremental
from nx_minorfree.oracles.distance import costs as distance
from nx_minorfree.oracles.reachability import costs as reachability
from nx_minorfree.oracles.thresholds import costs as thresholds
from nx_minorfree.runtime.guest import ignoring_underflow
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import MemoryLimitError


@ignoring_underflow
def explain(G: Any, weight: Weight = None) -> Explanation:
    """Say how well a graph suits the method, and predict what each computation would cost.

    It builds the separator tree, which later calls on the graph reuse, and runs a few pieces of
    each computation. Times are for this machine and a first call on the graph, without compiling.

    Parameters
    ----------
    G : NetworkX graph or PreparedGraph
    weight : None, edge attribute or function, optional

    Returns
    -------
    Explanation

    Examples
    --------
    >>> import networkx as nx, nx_minorfree as mf
    >>> explanation = mf.explain(nx.grid_2d_graph(40, 40))
    >>> explanation.method, explanation.reason
    ('patterns', 'the graph has small separators')
    """
    start = time.perf_counter()
    metric = requested_metric(G, weight)
    reading = time.perf_counter() - start
    method: str | None
    try:
        metric.require_nonnegative()
        with Progress() as progress:
            plan, seconds, nbytes = forecast(Summary, metric, progress)
        method, reason, summary = plan.method, plan.reason, Prediction(reading + seconds, nbytes)
    except (UnsupportedWeightError, MemoryLimitError) as error:
        method, reason, summary = None, str(error), Prediction(None, None, "see above")
    betweenness = attempt(_betweenness_cost, metric, reading)
    predictions = {"summary": summary, "betweenness": betweenness, **_oracle_predictions(metric)}
    kind = "hops" if weight is None else "float" if metric.has_float_lengths else "integer"
    graph = f"{metric.n:,} nodes, {metric.m:,} arcs, {kind}{' weights' * (weight is not None)}"
    return Explanation(method, reason, *_structure(metric), predictions, graph)


def _betweenness_cost(metric: Metric, reading: float) -> Cost:
    with Progress() as progress:
        _, seconds, nbytes = forecast(Betweenness, metric, progress)
    return Cost(reading + seconds, nbytes)


def _structure(
    metric: Metric,
) -> tuple[tuple[int, ...], tuple[Any, ...], tuple[PatternSample, ...]]:
    """Separator sizes, the top separator and pattern counts, as far as they can be had."""
    try:
        oversized = oversized_separator(metric.topology)
    except MemoryLimitError:
        return (), (), ()
    if oversized is not None:
        return (oversized,), (), ()
    tree = separator_tree(metric.topology)
    separator = (tree.split - tree.start) * (tree.second >= 0)
    sizes = tuple(int(separator[level].max()) for level in tree.levels()[:-1])
    top = next((cell for level in tree.levels() for cell in level[separator[level] > 0]), 0)
    numbers = tree.order[tree.start[top] : tree.start[top] + separator[top]].tolist()
    try:
        samples = sample_patterns(metric, usual_sizes(metric))
    except (UnsupportedWeightError, MemoryLimitError):
        samples = ()
    return sizes, tuple(metric.nodes[number] for number in numbers), samples


def _oracle_predictions(metric: Metric) -> dict[str, Prediction]:
    try:
        costs = distance.predict_costs(metric)
    except nx.NetworkXUnbounded:
        costs = {"DistanceOracle": Prediction(None, None, "the graph has a negative cycle")}
    for family in reachability, decremental, thresholds:
        costs |= family.predict_costs(metric)
    return costs
