"""From a graph's weights to the lengths that an index holds, and from its answers back again."""

import math
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency, tails
from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.encoding import TOLERANCE, Encoding, encode
from nx_minorfree.graph.snapshot import Snapshot
from nx_minorfree.graph.weights import UnsupportedWeightError
from nx_minorfree.oracles.potentials import potentials
from nx_minorfree.oracles.record import Record, require
from nx_minorfree.oracles.semiring import no_path
from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers, Lengths, offsets

_SIGNED_BITS = 57  # for the longest path under weights of both signs; potentials need the rest
_WORST_ROUNDING = 1e-6  # of any one signed weight; among many, some lie very near 0


class Metric(NamedTuple):
    """A distance is (its length here - the source's potential + the target's) / scale."""

    snapshot: Snapshot  # with lengths of at least 0
    encoding: Encoding | None  # None for floats of too wide a range, which stay as they are
    scale: float | None  # None for integer weights
    potential: Integers | None = None

    @property
    def length(self) -> Lengths:
        return self.snapshot.out.length if self.encoding is None else self.encoding.length

    def arcs(self) -> Adjacency:
        """The arcs with these lengths, but for those too long for any shortest path."""
        first, head, _ = self.snapshot.out
        usable = self.length < no_path(self.length.dtype)
        return Adjacency(offsets(usable)[first], head[usable], self.length[usable])

    def describe(self, record: Record) -> None:
        """Put the arcs, and all that `Units` needs, in a record."""
        record.put_arcs("graph", self.arcs())
        largest = distance_bound(self.snapshot)
        if self.potential is not None:
            record.arrays["potential"] = self.potential
            largest = math.ceil(largest) - int(self.potential.min())
        record.attributes.update(scale=self.scale, large=self.scale is None and largest > 2**53)


def metric_of(snapshot: Snapshot) -> Metric:
    """The snapshot's metric. Raises NetworkXUnbounded for a negative cycle."""
    if snapshot.has_negative_lengths:
        return snapshot.memo.get("reduced metric", lambda: _reduced(snapshot))
    encoding = encode(snapshot)
    return Metric(snapshot, encoding, 1.0 if encoding is None else encoding.scale)


def _reduced(snapshot: Snapshot) -> Metric:
    length, scale = snapshot.out.length, None
    if snapshot.has_float_lengths:
        length, scale = _fixed_point(length, snapshot.n)
    potential = potentials(snapshot, length)
    length = length + (potential[tails(snapshot.out.first)] - potential[snapshot.out.head])
    out = snapshot.out._replace(length=length)
    reduced = Snapshot(snapshot.nodes, out, directed=True, topology_memo=snapshot.topology_memo)
    return Metric(reduced, encode(reduced), scale, potential)


def _fixed_point(length: Floats, n: int) -> tuple[Integers, float]:
    """Decimals as they were written; other floats rounded up, so no cycle turns negative."""
    size = np.abs(length)
    bits = math.frexp(size.max())[1]
    bits += math.frexp(min(n, np.ldexp(size, -bits).sum()))[1]
    for places in range(7):
        # Near 2 ** 53 every float looks like a decimal, and rounding could take it down.
        fits = bits + places * math.log2(10) < _SIGNED_BITS and size.max() < 2**50 / 10**places
        if fits and (length.round(places) == length).all():
            return np.rint(length * 10.0**places).astype(np.int64), 10.0**places
    scale = math.ldexp(1.0, min(_SIGNED_BITS - bits, 1000))
    scaled = length * scale
    inexact = (np.ceil(scaled) != scaled) | ((scaled == 0) & (length != 0))
    # What cancellation leaves is a few last bits of larger weights, with no precision to lose.
    residue = size % (math.ulp(size.max()) / 1024 or math.ulp(0)) == 0
    typical = np.median(size[inexact]) * scale if inexact.any() else math.inf
    least = size[inexact & ~residue].min(initial=math.inf) * scale
    if min(typical * TOLERANCE, least * _WORST_ROUNDING) < 1:
        raise UnsupportedWeightError(
            f"some weights are negative, and their sizes range from {size[size > 0].min():.3g} to "
            f"{size.max():.3g}, too widely to add them accurately; round them, or use NetworkX"
        )
    return np.ceil(scaled).astype(np.int64), scale


class Units:
    """Turns an index's answers, where `far` means no path, into distances."""

    def __init__(self, record: Record, n: int, far: Any) -> None:
        self._far = far
        self._scale = record.attribute("scale", float, type(None))
        require(self._scale is None or 0 < self._scale < math.inf, "its scale is not positive")
        self._potential = None
        if "potential" in record.arrays:
            self._potential = record.indices("potential", "int64", n, 1, -(2**62))
        self.dtype = object if record.attribute("large", bool) else np.float64

    def one(self, found: Any, source: int, target: int) -> Any:
        if found >= self._far:
            return math.inf
        if self._potential is not None:
            found += self._potential.item(target) - self._potential.item(source)
        return found if self._scale is None else found / self._scale

    def many(self, found: Lengths, sources: Indices, targets: Indices) -> Array:
        missing = found >= self._far
        if self._potential is not None:
            found = found + (self._potential[targets] - self._potential[sources])
        if self._scale is None:
            result = found.astype(self.dtype)
        else:
            result = np.where(missing, 0, found) / self._scale
        result[missing] = math.inf
        return result
