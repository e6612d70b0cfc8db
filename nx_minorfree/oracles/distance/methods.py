"""The methods of the distance oracle: choosing one, building it, and predicting its cost."""

from collections.abc import Callable
from typing import Any, NamedTuple

from nx_minorfree.division.dissection import LEAF_SIZE, has_small_separators, separator_tree
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.oracles.core import rates
from nx_minorfree.oracles.core.piecewise import Cost, build_pieces, predict
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.distance.fredman.building import FredmanBuilder
from nx_minorfree.oracles.distance.hops.building import BallBuilder, HopBuilder
from nx_minorfree.oracles.distance.labels.building import label_bytes, labels_of
from nx_minorfree.oracles.distance.metric import Metric, metric_of
from nx_minorfree.oracles.reachability.building import ReachabilityBuilder, condensation_of
from nx_minorfree.runtime.memory import MemoryLimitError
from nx_minorfree.runtime.progress import Progress

METHODS = ("auto", "labels", "patterns", "balls", "fredman")
_BUILDERS: dict[str, Any] = {
    "patterns": HopBuilder,
    "balls": BallBuilder,
    "fredman": FredmanBuilder,
}


def distance_record(snapshot: Snapshot, method: str, r: int | None) -> Record:
    """Build an index by one of `METHODS`."""
    _require_suitable(snapshot, method)
    metric = metric_of(snapshot)
    with Progress() as progress:
        if method == "auto" or snapshot.n == 0:
            record = _automatic(metric, r, progress)
        elif method == "labels":
            record = _labels(metric, r, progress, "it was asked for")
        else:
            r = r or _BUILDERS[method].default_r(snapshot.n)
            builder = _BUILDERS[method](metric, r, progress)
            arrays = build_pieces(builder, progress)
            figures = {"r": r, **builder.figures(arrays)}
            attributes = {"method": method, "reason": "it was asked for", "counts": figures}
            record = Record({**builder.directory, **arrays}, attributes)
    metric.describe(record)
    return record


def _require_suitable(snapshot: Snapshot, method: str) -> None:
    if method in ("patterns", "balls") and snapshot.m and not (snapshot.out.length == 1).all():
        arc = int((snapshot.out.length != 1).argmax())
        raise UnsupportedWeightError(
            f"method {method!r} counts hops, but edge {snapshot.edge(arc)!r} weighs "
            f"{snapshot.python_lengths()[arc]!r}; pass weight=None, or use method='labels'"
        )
    if method != "auto" and metric_of(snapshot).is_wide:
        raise UnsupportedWeightError(
            f"method {method!r} adds in 64 bits, which these weights might overflow; "
            "use method='auto'"
        )
    if method == "fredman" and metric_of(snapshot).encoding is None:
        raise UnsupportedWeightError(
            "method 'fredman' compares differences of distances exactly, and these float weights "
            "span too many magnitudes for that; use method='labels'"
        )


def _automatic(metric: Metric, r: int | None, progress: Progress) -> Record:
    """Labels beat the other indexes in space and in time, so only a search can replace them."""
    if metric.is_wide:
        return Record({}, {"method": "search", "reason": "distances might overflow 64 bits"})
    reason = "the graph has no small separators"
    try:
        if has_small_separators(metric.snapshot, progress=progress):
            return _labels(metric, r, progress, "the graph has small separators and labels fit")
    except MemoryLimitError as error:
        reason = str(error).partition(";")[0]
    return Record({}, {"method": "search", "reason": reason})


def _labels(metric: Metric, r: int | None, progress: Progress, reason: str) -> Record:
    tree = separator_tree(metric.snapshot, r or LEAF_SIZE, progress=progress)
    arrays = labels_of(metric, tree, progress)
    figures = {
        "entries": len(arrays["labels.entries"]),
        "longest": int(tree.depth.max(initial=-1)) + 1,
    }
    return Record(arrays, {"method": "labels", "reason": reason, "counts": figures})


class Prediction(NamedTuple):
    """What an oracle would cost, or else why it cannot be built."""

    seconds: float | None  # on one core, the separator tree included
    nbytes: int | None
    obstacle: str = ""


def predict_costs(snapshot: Snapshot) -> dict[str, Prediction]:
    """A prediction for each method but "auto", and for "reachability", at the default r.

    It builds the tree, the shortcuts and a few pieces of each kind. The size of labels is exact.
    A negative cycle raises NetworkXUnbounded.
    """
    predictions = {name: _attempt(_distance_cost, snapshot, name) for name in METHODS[1:]}
    return {**predictions, "reachability": _attempt(_reachability_cost, snapshot)}


class _NoSeparatorsError(Exception):
    """Even a sample would take too long."""


def _attempt(cost: Callable[..., Cost], *arguments: Any) -> Prediction:
    try:
        return Prediction(*cost(*arguments))
    except (UnsupportedWeightError, MemoryLimitError, _NoSeparatorsError) as error:
        return Prediction(None, None, str(error).partition(";")[0])


def _distance_cost(snapshot: Snapshot, method: str) -> Cost:
    _require_suitable(snapshot, method)
    metric = metric_of(snapshot)
    if not has_small_separators(snapshot):
        raise _NoSeparatorsError("the graph has no small separators")
    tree, dtype = separator_tree(snapshot), metric.length.dtype
    sides = 1 if metric.snapshot.symmetric else 2
    if method == "labels" or snapshot.n == 0:
        own = Cost(rates.label_seconds(tree, dtype, sides), label_bytes(tree, dtype, sides))
    else:
        pieces = predict(_BUILDERS[method](metric, _BUILDERS[method].default_r(snapshot.n)))
        own = Cost(rates.shortcut_seconds(tree, dtype, sides) + pieces.seconds, pieces.nbytes)
    graph_bytes = 8 * snapshot.n + (4 + dtype.itemsize) * snapshot.m
    return Cost(rates.tree_seconds(snapshot) + own.seconds, own.nbytes + graph_bytes)


def _reachability_cost(snapshot: Snapshot) -> Cost:
    builder = ReachabilityBuilder(snapshot)
    pieces = predict(builder)
    before = rates.condensation_seconds(snapshot) + rates.tree_seconds(condensation_of(snapshot)[1])
    directory = sum(array.nbytes for array in builder.directory.values())
    return Cost(before + pieces.seconds, directory + pieces.nbytes)
