"""The methods of the distance oracle: choosing one, and building it."""

from nx_minorfree.division.dissection import LEAF_SIZE, separator_tree
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.oracles.core.choices import ASKED_FOR, labels_or_search
from nx_minorfree.oracles.core.piecewise import build_pieces
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.distance.entries.building import EntryBuilder
from nx_minorfree.oracles.distance.fredman.building import FredmanBuilder
from nx_minorfree.oracles.distance.hops.building import BallBuilder, HopBuilder
from nx_minorfree.oracles.distance.labels.building import labels_of
from nx_minorfree.oracles.distance.units import IndexLengths, index_lengths_of
from nx_minorfree.runtime.parallel.progress import Progress

METHODS = ("auto", "labels", "patterns", "balls", "fredman")
BUILDERS: dict[str, type[EntryBuilder]] = {
    "patterns": HopBuilder,
    "balls": BallBuilder,
    "fredman": FredmanBuilder,
}


def distance_record(metric: Metric, method: str, r: int | None) -> Record:
    """Build an index by one of `METHODS`."""
    require_suitable(metric, method)
    indexed = index_lengths_of(metric)
    with Progress() as progress:
        if method == "auto" or metric.n == 0:
            record = _automatic(indexed, r, progress)
        elif method == "labels":
            record = _labels(indexed, r, progress)
        else:
            builder = BUILDERS[method](indexed, r, progress)
            arrays = build_pieces(builder, progress)
            attributes = {"method": method, "reason": ASKED_FOR, "counts": builder.figures()}
            record = Record({**builder.directory, **arrays}, attributes)
    indexed.describe(record)
    return record


def require_suitable(metric: Metric, method: str) -> None:
    """Raise UnsupportedWeightError unless the method takes these weights."""
    if method in ("patterns", "balls") and metric.m and not (metric.length == 1).all():
        arc = int((metric.length != 1).argmax())
        raise UnsupportedWeightError(
            f"method {method!r} counts hops, but edge {metric.topology.ends(arc)!r} weighs "
            f"{metric.python_lengths()[arc]!r}",
            "pass weight=None, or use method='labels'",
        )
    if method != "auto" and index_lengths_of(metric).is_wide:
        raise UnsupportedWeightError(
            f"method {method!r} adds in 64 bits, which these weights might overflow",
            "use method='auto'",
        )
    if method == "fredman" and index_lengths_of(metric).encoding is None:
        raise UnsupportedWeightError(
            "method 'fredman' compares differences of distances exactly, and these float weights "
            "span too many magnitudes for that",
            "use method='labels'",
        )


def _automatic(indexed: IndexLengths, r: int | None, progress: Progress) -> Record:
    if indexed.is_wide:
        return Record({}, {"method": "search", "reason": "distances might overflow 64 bits"})
    return labels_or_search(indexed.metric, lambda: _labels(indexed, r, progress), progress)


def _labels(indexed: IndexLengths, r: int | None, progress: Progress) -> Record:
    tree = separator_tree(indexed.metric.topology, r or LEAF_SIZE, progress=progress)
    arrays = labels_of(indexed, tree, progress)
    figures = {
        "entries": len(arrays["labels.entries"]),
        "longest": int(tree.depth.max(initial=-1)) + 1,
    }
    return Record(arrays, {"method": "labels", "reason": ASKED_FOR, "counts": figures})
