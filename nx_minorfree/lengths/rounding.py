"""Keeping the engine when a few float weights are too small for fixed point.

Among a million random weights some are tiny. They are rounded all the same, which matters only to
the sources right beside them, and those are searched instead.
"""

from dataclasses import replace

from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.lengths.encoding import TOLERANCE, Encoding, encode, finest_encoding
from nx_minorfree.search.single_source import search

_DOUBTFUL_SHARE, _DOUBTFUL_ANYWAY = 0.005, 16  # the most sources that may need a search


def engine_encoding(metric: Metric) -> Encoding | None:
    """An encoding that keeps all distances within twice the tolerance, but from a few sources.

    None if there is no such encoding, or if too many sources would be doubtful.
    """
    return encode(metric) or metric.memo.get("rounding", lambda: _round(metric))


def too_wide() -> UnsupportedWeightError:
    """The refusal of a named method that needs the engine."""
    return UnsupportedWeightError(
        "patterns need fixed point, which cannot hold weights that span so many magnitudes",
        "use method='search' or 'auto'",
    )


def _round(metric: Metric) -> Encoding | None:
    if (finest := finest_encoding(metric)) is None:
        return None
    encoding, coarse = finest
    # Each coarse arc is off by at most half a unit, which a path this long can bear.
    safe = len(coarse) / 2 / TOLERANCE / (encoding.codec.scale or 1)
    doubtful = search(metric.reversed(), metric.topology.tail[coarse], safe).nodes
    few = len(doubtful) <= _DOUBTFUL_ANYWAY + _DOUBTFUL_SHARE * metric.n
    return replace(encoding, doubtful=doubtful) if few else None
