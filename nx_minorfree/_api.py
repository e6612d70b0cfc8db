"""The public names. Type checkers import this file; the package reads it, to load them lazily."""

from nx_minorfree.dimension.dimensions import (
    DimensionResult,
    PseudodimensionCheck,
    check_pseudodimension,
    pseudodimension,
    vc_dimension,
)
from nx_minorfree.dimension.minor import is_clique_minor
from nx_minorfree.dimension.sets import (
    ball,
    li_parter_sets,
    multiball_vector,
    multiball_vectors,
    sauer_shelah_bound,
)
from nx_minorfree.dimension.witness import ShatteringWitness
from nx_minorfree.division.r_division import RDivision, RDivisionPiece, r_division
from nx_minorfree.graph.prepared import PreparedGraph, prepare
from nx_minorfree.graph.tables import from_edges, from_scipy
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.insight.diagnosis import explain
from nx_minorfree.insight.drawing import (
    draw_division,
    draw_minor,
    draw_patterns,
    plot_pattern_growth,
)
from nx_minorfree.insight.explanation import Explanation
from nx_minorfree.measures.balls.computing import ball_summary
from nx_minorfree.measures.balls.nearest import NearestFacilities, nearest
from nx_minorfree.measures.balls.report import BallSummary
from nx_minorfree.measures.betweenness.computing import BetweennessResult, betweenness
from nx_minorfree.measures.detours import Detours, detours
from nx_minorfree.measures.products.operator import DistanceOperator, distance_operator
from nx_minorfree.measures.products.within import distances_within
from nx_minorfree.measures.reporting import SummaryReport
from nx_minorfree.measures.summary.computing import distance_summary
from nx_minorfree.measures.summary.report import DistanceSummary
from nx_minorfree.measures.trips.loading import TripFlows, trip_flows
from nx_minorfree.measures.trips.skims import skim
from nx_minorfree.oracles.core.base import OracleReport, load
from nx_minorfree.oracles.core.record import OracleFileError
from nx_minorfree.oracles.decremental.oracle import DecrementalReachability
from nx_minorfree.oracles.distance.oracle import DistanceOracle
from nx_minorfree.oracles.reachability.oracle import ReachabilityOracle
from nx_minorfree.oracles.thresholds.approximate import ApproximateDistanceOracle
from nx_minorfree.oracles.thresholds.bottleneck import BottleneckOracle
from nx_minorfree.runtime.resources.memory import MemoryLimitError

__all__ = [
    "ApproximateDistanceOracle",
    "BallSummary",
    "BetweennessResult",
    "BottleneckOracle",
    "DecrementalReachability",
    "Detours",
    "DimensionResult",
    "DistanceOperator",
    "DistanceOracle",
    "DistanceSummary",
    "Explanation",
    "MemoryLimitError",
    "NearestFacilities",
    "OracleFileError",
    "OracleReport",
    "PreparedGraph",
    "PseudodimensionCheck",
    "RDivision",
    "RDivisionPiece",
    "ReachabilityOracle",
    "ShatteringWitness",
    "SummaryReport",
    "TripFlows",
    "UnsupportedWeightError",
    "ball",
    "ball_summary",
    "betweenness",
    "check_pseudodimension",
    "detours",
    "distance_operator",
    "distance_summary",
    "distances_within",
    "draw_division",
    "draw_minor",
    "draw_patterns",
    "explain",
    "from_edges",
    "from_scipy",
    "is_clique_minor",
    "li_parter_sets",
    "load",
    "multiball_vector",
    "multiball_vectors",
    "nearest",
    "plot_pattern_growth",
    "prepare",
    "pseudodimension",
    "r_division",
    "sauer_shelah_bound",
    "skim",
    "trip_flows",
    "vc_dimension",
]
