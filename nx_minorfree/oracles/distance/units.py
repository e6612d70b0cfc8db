"""From a graph's weights to the lengths that an index holds, and from its answers back again."""

import math
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, select
from nx_minorfree.graph.components import distance_bound, may_be_infinite
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import LARGEST_DISTANCE, Weights, from_integers
from nx_minorfree.lengths.codec import Codec
from nx_minorfree.lengths.encoding import Encoding, encode
from nx_minorfree.lengths.signed import signed_integers
from nx_minorfree.oracles.core.record import Record, require
from nx_minorfree.oracles.distance.closures import put_penalties, put_wide_arcs, stored_codec
from nx_minorfree.runtime.arrays import Array, Flags, Indices, Integers, Lengths
from nx_minorfree.search.potentials import potentials
from nx_minorfree.search.semiring import no_path


class IndexLengths(NamedTuple):
    """A distance is (its length here - the source's potential + the target's) / scale."""

    metric: Metric  # with lengths of at least 0
    encoding: Encoding | None  # None for weights of too wide a range, which stay as they are
    scale: float | None  # None for integer weights
    potential: Integers | None = None

    @property
    def length(self) -> Lengths:
        return self.metric.length if self.encoding is None else self.encoding.length

    @property
    def codec(self) -> Codec:
        """For these lengths, which are the weights themselves if they have no encoding."""
        return Codec() if self.encoding is None else self.encoding.codec

    @property
    def is_wide(self) -> bool:
        """Whether the lengths are integers whose sums no index can hold."""
        return self.encoding is None and not self.metric.has_float_lengths

    def arcs(self) -> Adjacency:
        """The arcs with these lengths, but for those too long for any shortest path."""
        arcs = self.metric.topology.arcs(self.length)
        if self.encoding is None:
            return select(arcs, self.length <= distance_bound(self.metric))
        return select(arcs, self.length < no_path(self.length.dtype))

    def describe(self, record: Record) -> None:
        """Put the arcs, and all that `Units` needs, in a record."""
        if self.is_wide:
            put_wide_arcs(record, self.metric)
        else:
            record.put_arcs("graph", self.arcs())
        put_penalties(record, self.codec)
        if self.encoding is None and may_be_infinite(self.metric):
            record.attributes["closures"] = True
        largest = distance_bound(self.metric)
        if self.potential is not None:
            record.arrays["potential"] = self.potential
            largest = math.ceil(min(largest, 2**62)) - int(self.potential.min())
        record.attributes.update(scale=self.scale, large=self.scale is None and largest > 2**53)


def index_lengths_of(metric: Metric) -> IndexLengths:
    """The lengths for the metric's index. Raises NetworkXUnbounded for a negative cycle."""
    if metric.has_negative_lengths:
        return metric.memo.get("reduced indexed", lambda: _reduced(metric))
    encoding = encode(metric)
    if encoding is None:
        return IndexLengths(metric, None, 1.0 if metric.has_float_lengths else None)
    return IndexLengths(metric, encoding, encoding.codec.scale)


def _reduced(metric: Metric) -> IndexLengths:
    weights, scale = Weights(metric.length, exact=metric.exact), None
    if metric.has_float_lengths:
        weights, scale = signed_integers(metric)
    potential = potentials(metric, weights.length)  # a length that was cut off improves none
    change = potential[metric.topology.tail] - potential[metric.out.head]
    length, exact = (weights.length if weights.exact is None else weights.exact) + change, None
    if length.dtype == object or length.max() > LARGEST_DISTANCE:
        wide = from_integers(length.tolist())
        assert wide is not None
        length, _, exact = wide
    reduced = Metric(metric.topology, length, exact=exact)
    return IndexLengths(reduced, encode(reduced), scale, potential)


class Units:
    """Turns an index's answers, where `far` means no path, into distances."""

    def __init__(self, record: Record, n: int, far: Any) -> None:
        self._far = far
        scale = record.attribute("scale", float, type(None))
        require(scale is None or 0 < scale < math.inf, "its scale is not positive")
        self._potential = None
        if "potential" in record.arrays:
            self._potential = record.indices("potential", "int64", n, 1, -(2**62))
        self.dtype = object if record.attribute("large", bool) else np.float64
        # Potentials apply between the penalties, which are then integers, and the scale.
        self._codec = stored_codec(record, scale if self._potential is None else None)
        self._scaling = Codec(scale)
        self._one_by_one = self._codec.penalties is not None or "graph.exact" in record.arrays

    def one(self, found: Any, source: int, target: int) -> Any:
        if found >= self._far:
            return math.inf
        found = self._codec.decode_one(found)
        if self._potential is None:
            return found
        change = self._potential.item(target) - self._potential.item(source)
        return self._scaling.decode_one(found + change)

    def many(self, found: Lengths, sources: Indices, targets: Indices) -> Array:
        missing = found >= self._far
        if not self._one_by_one:
            return self._plain(found, missing, sources, targets)
        special = ~missing & (found >= self._codec.code_unit)  # without penalties, all
        plain = np.where(special | missing, 0, found).astype(np.int64)
        result = self._plain(plain, missing, sources, targets)
        columns = (column[special].tolist() for column in (found, sources, targets))
        result[special] = list(map(self.one, *columns))
        return result

    def _plain(self, found: Lengths, missing: Flags, sources: Indices, targets: Indices) -> Array:
        if self._potential is not None:
            found = found + (self._potential[targets] - self._potential[sources])
        if self._scaling.scale is None:
            result = found.astype(self.dtype)
        else:
            result = self._scaling.decode(np.where(missing, 0, found))
        result[missing] = math.inf
        return result
