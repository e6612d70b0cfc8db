"""What an oracle's record holds about closed roads, and the search on ints beyond 64 bits."""

import math
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.graph.metric import Metric
from nx_minorfree.graph.weights import from_integers
from nx_minorfree.lengths.encoding import Encoding
from nx_minorfree.lengths.penalties import MOST_TOLLS, Tariff
from nx_minorfree.oracles.core.record import OracleFileError, Record, require
from nx_minorfree.runtime.arrays import Array, Indices
from nx_minorfree.search.single_source import search


def put_tariff(record: Record, encoding: Encoding) -> None:
    """Store what the tolls in an encoding's lengths stand for, if it has any."""
    if (tariff := encoding.tariff) is not None:
        words = [
            value.hex() if isinstance(value, float) else hex(value) for value in tariff.penalties
        ]
        record.attributes.update(closures=True, penalties=words, radices=list(tariff.radices))
        record.attributes["toll unit"] = encoding.toll_unit


def stored_tariff(record: Record, *, floats: bool) -> tuple[Tariff, int] | None:
    """The tariff and the toll's unit that `put_tariff` stored."""
    if (words := record.attribute("penalties", list, type(None))) is None:
        return None
    radices, unit = record.attribute("radices", list), record.attribute("toll unit", int)
    require(all(type(radix) is int and radix > 0 for radix in radices), "a radix is invalid")
    fits = len(words) == len(radices) and math.prod(radices) <= MOST_TOLLS
    require(fits and 0 < len(words) < 64 and 0 < unit < 2**62, "its tolls are out of range")
    try:
        penalties = [float.fromhex(word) if floats else int(word, 16) for word in words]
    except (TypeError, ValueError, OverflowError):
        raise OracleFileError("a penalty is invalid") from None
    require(all(penalty > 0 for penalty in penalties), "a penalty is not positive")
    return Tariff(tuple(penalties), tuple(radices)), unit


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
        nodes, out = tuple(range(len(arcs.first) - 1)), arcs._replace(length=weights.length)
        self.graph = Metric(nodes, out, directed=True, exact=weights.exact)
        self.derived_bytes = 2 * weights.length.nbytes

    def one(self, source: int, target: int) -> Any:
        reached = search(self.graph, [source], target=target)
        return reached.distance.item(-1) if reached.nodes[-1] == target else self.far

    def many(self, sources: Indices, targets: Indices) -> Array:
        return np.array(list(map(self.one, sources.tolist(), targets.tolist())), object)

    def prefers_pairs(self, sources: Indices, targets: Indices) -> bool:
        return len(targets) <= 1
