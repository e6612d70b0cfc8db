"""What an oracle's record holds about closed roads, and the search on ints beyond 64 bits."""

import math
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import from_integers
from nx_minorfree.lengths.codec import Codec
from nx_minorfree.lengths.penalties import MOST_CODES, Penalties
from nx_minorfree.oracles.core.record import OracleFileError, Record, require
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.search.single_source import search

_CODE_UNIT = "toll unit"  # as version 2 of the file format spells it


def put_penalties(record: Record, codec: Codec) -> None:
    """Store what the codes in some encoded lengths stand for, if there are any."""
    if (penalties := codec.penalties) is not None:
        words = [each.hex() if isinstance(each, float) else hex(each) for each in penalties.values]
        record.attributes.update(closures=True, penalties=words, radices=list(penalties.radices))
        record.attributes[_CODE_UNIT] = codec.code_unit


def stored_codec(record: Record, scale: float | None) -> Codec:
    """The codec with the penalties that `put_penalties` stored, if any."""
    if (words := record.attribute("penalties", list, type(None))) is None:
        return Codec(scale)
    radices, unit = record.attribute("radices", list), record.attribute(_CODE_UNIT, int)
    require(all(type(radix) is int and radix > 0 for radix in radices), "a radix is invalid")
    fits = len(words) == len(radices) and math.prod(radices) <= MOST_CODES
    require(fits and 0 < len(words) < 64 and 0 < unit < 2**62, "its penalties are out of range")
    try:
        penalties = [float.fromhex(word) if scale else int(word, 16) for word in words]
    except (TypeError, ValueError, OverflowError):
        raise OracleFileError("a penalty is invalid") from None
    require(all(penalty > 0 for penalty in penalties), "a penalty is not positive")
    return Codec(scale, Penalties(tuple(penalties), tuple(radices)), unit)


def put_wide_arcs(record: Record, metric: Metric) -> None:
    """Store a graph whose integer distances may pass 64 bits."""
    record.put_arcs("graph", metric.out)
    text = " ".join(f"{length:x}" for length in metric.python_lengths().tolist())
    record.arrays["graph.exact"] = np.frombuffer(text.encode(), np.uint8)
    record.attributes["closures"] = True


class WideSearch:
    """Like `PairSearch`, on what `put_wide_arcs` stored. Its answers are Python ints."""

    far = math.inf
    pairs_per_call = 1

    def __init__(self, record: Record, arcs: Adjacency) -> None:
        try:
            lengths = [
                int(word, 16) for word in record.array("graph.exact", "uint8").tobytes().split()
            ]
        except ValueError:
            raise OracleFileError("array 'graph.exact' is invalid") from None
        fits = len(lengths) == len(arcs.head) and min(lengths, default=0) >= 0
        require(fits, "array 'graph.exact' does not fit the arcs")
        weights = from_integers(lengths)
        assert weights is not None
        self.graph = Metric.of_arcs(arcs._replace(length=weights.length), weights.exact)
        self.derived_bytes = 2 * weights.length.nbytes

    def one(self, source: int, target: int) -> Any:
        reached = search(self.graph, [source], target=target)
        return reached.distance.item(-1) if reached.nodes[-1] == target else self.far

    def many(self, sources: Indices, targets: Indices) -> Array:
        return np.array(list(map(self.one, sources.tolist(), targets.tolist())), object)

    def prefers_pairs(self, sources: Indices, targets: Indices) -> bool:
        return len(targets) <= 1
