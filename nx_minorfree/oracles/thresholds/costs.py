"""Predicted costs of the bottleneck and (1+ε) oracles."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.costs import Cost, Prediction, attempt, require_small_separators
from nx_minorfree.oracles.core.piecewise import predict
from nx_minorfree.oracles.distance.labels.building import label_bytes
from nx_minorfree.oracles.thresholds.allowance import allowance
from nx_minorfree.oracles.thresholds.building import (
    DEFAULT_R,
    ChainBuilder,
    builders_of,
    history_builder,
)
from nx_minorfree.oracles.thresholds.ranks import rank_lengths
from nx_minorfree.runtime.errors import Refusal
from nx_minorfree.runtime.resources.memory import format_bytes

_MOST_SAMPLED = 2 * 10**6  # distances to one piece's boundary; a few seconds' work


def predict_costs(metric: Metric, epsilon: float = 0.1) -> dict[str, Prediction]:
    """A prediction for each structure at its default r, from the tree and a few pieces."""

    def whole(cost: Callable[[Metric], Cost]) -> Cost:
        require_small_separators(metric)
        seconds, nbytes = cost(metric)
        return Cost(rates.tree_seconds(metric) + seconds, nbytes)

    costs: dict[str, Callable[[Metric], Cost]] = {
        "BottleneckOracle labels": _labels,
        "BottleneckOracle patterns": _history,
        "ApproximateDistanceOracle bounded": partial(_approximate, "bounded", epsilon),
        "ApproximateDistanceOracle unbounded": partial(_approximate, "unbounded", epsilon),
    }
    return {name: attempt(whole, cost) for name, cost in costs.items()}


def _labels(metric: Metric) -> Cost:
    tree, sides = separator_tree(metric.topology), 1 if metric.symmetric else 2
    searching = rates.label_seconds(tree, np.dtype(float), sides)  # as for floats
    return Cost(searching, label_bytes(tree, np.int32, sides) + 8 * metric.m)


def _chain_division(metric: Metric, method: str) -> Division:
    return Division(separator_tree(metric.topology), DEFAULT_R[method](metric.n))


def _chains(metric: Metric, division: Division, *builders: ChainBuilder) -> Cost:
    if metric.n * division.boundary_sizes.mean() > _MOST_SAMPLED:
        tables = 4 * (division.tree.size[division.cells].astype(float) ** 2).sum()
        least = format_bytes(len(builders) * (builders[0].least_bytes + tables))
        raise Refusal(f"more than {least}, and too slow even to sample")
    started = time.perf_counter()
    for builder in builders:
        builder.hierarchy()
    shared = time.perf_counter() - started
    seconds, nbytes = np.sum([predict(builder) for builder in builders], axis=0)
    directories = len(builders) * metric.n * (24 + 8 * len(builders[0].sizes))
    return Cost(shared + float(seconds), int(nbytes) + directories)


def _history(metric: Metric) -> Cost:
    ranked, division = rank_lengths(metric)[0], _chain_division(metric, "patterns")
    builder = history_builder(division, ranked, "method 'patterns'", "")
    return _chains(metric, division, builder)


def _approximate(method: str, epsilon: float, metric: Metric) -> Cost:
    growth, division = allowance(metric, epsilon)[0], _chain_division(metric, method)
    builders = builders_of(division, metric, growth, method)[0]
    return _chains(metric, division, *builders.values())
