"""The predicted cost of the reachability oracle."""

from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.costs import Cost, Prediction, attempt
from nx_minorfree.oracles.core.piecewise import predict
from nx_minorfree.oracles.reachability.building import ReachabilityBuilder
from nx_minorfree.oracles.reachability.condensation import condensation_of


def predict_costs(metric: Metric) -> dict[str, Prediction]:
    """The one prediction, from a few pieces."""
    return {"ReachabilityOracle": attempt(_cost, metric)}


def _cost(metric: Metric) -> Cost:
    builder = ReachabilityBuilder(metric)
    pieces = predict(builder)
    before = rates.condensation_seconds(metric) + rates.tree_seconds(condensation_of(metric)[1])
    directory = sum(array.nbytes for array in builder.directory.values())
    return Cost(before + pieces.seconds, directory + pieces.nbytes)
