"""The choices that an oracle makes for its user: the method, and the size of its pieces."""

from collections.abc import Callable
from typing import NamedTuple

from nx_minorfree.division.dissection import LEAF_SIZE
from nx_minorfree.graph.metric import Metric
from nx_minorfree.oracles.core.costs import require_small_separators
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.runtime.errors import Refusal
from nx_minorfree.runtime.parallel.progress import Progress

ASKED_FOR = "it was asked for"


class PieceSize(NamedTuple):
    """A structure's default r, as a function of n. Only one that grows keeps it subquadratic."""

    factor: float
    exponent: float
    least: int = LEAF_SIZE

    def __call__(self, n: int) -> int:
        return max(self.least, round(self.factor * n**self.exponent))


def labels_or_search(shape: Metric, labels: Callable[[], Record], progress: Progress) -> Record:
    """What "auto" means. Labels beat the other indexes in space and time, if they can be had."""
    try:
        require_small_separators(shape, progress)
        record = labels()
    except Refusal as error:
        return Record({}, {"method": "search", "reason": error.reason})
    record.attributes["reason"] = "the graph has small separators and labels fit"
    return record
