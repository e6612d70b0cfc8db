"""Predicted costs of the distance oracle."""

from nx_minorfree.division.dissection import separator_tree
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.costs import Cost, Prediction, attempt, require_small_separators
from nx_minorfree.oracles.core.piecewise import predict
from nx_minorfree.oracles.distance.labels.building import label_bytes
from nx_minorfree.oracles.distance.methods import BUILDERS, METHODS, require_suitable
from nx_minorfree.oracles.distance.units import index_lengths_of


def predict_costs(metric: Metric) -> dict[str, Prediction]:
    """A prediction for each method but "auto", at the default r.

    It builds the tree, the shortcuts and a few pieces of each kind. The size of labels is exact.
    A negative cycle raises NetworkXUnbounded.
    """
    return {f"DistanceOracle {name}": attempt(_distance_cost, metric, name) for name in METHODS[1:]}


def _distance_cost(metric: Metric, method: str) -> Cost:
    require_suitable(metric, method)
    indexed = index_lengths_of(metric)
    require_small_separators(metric)
    tree, dtype = separator_tree(metric.topology), indexed.length.dtype
    sides = 1 if indexed.metric.symmetric else 2
    if method == "labels" or metric.n == 0:
        own = Cost(rates.label_seconds(tree, dtype, sides), label_bytes(tree, dtype, sides))
    else:
        pieces = predict(BUILDERS[method](indexed))
        own = Cost(rates.shortcut_seconds(tree, dtype, sides) + pieces.seconds, pieces.nbytes)
    graph_bytes = 8 * metric.n + (4 + dtype.itemsize) * metric.m
    return Cost(rates.tree_seconds(metric) + own.seconds, own.nbytes + graph_bytes)
