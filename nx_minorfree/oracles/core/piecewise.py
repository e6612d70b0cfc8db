"""Building an oracle piece by piece, after predicting its size from a few of the pieces."""

import time
from collections.abc import Iterable
from typing import Protocol

import numpy as np

from nx_minorfree.oracles.core.costs import Cost
from nx_minorfree.runtime.arrays import Array, Integers
from nx_minorfree.runtime.parallel.pool import run_all, run_tasks
from nx_minorfree.runtime.parallel.progress import Progress
from nx_minorfree.runtime.resources.memory import require_memory

_SAMPLES = 5
_SLOW_PIECE = 0.3  # seconds; a prediction then rests on one piece
_COPIES = 2  # the pieces' arrays and their concatenation are in memory together

Arrays = dict[str, Array]


class Builder(Protocol):
    """An oracle whose arrays are the concatenations of its pieces' arrays."""

    what: str  # for the error when memory is short
    remedy: str
    sizes: Integers  # by piece: a number that grows with its cost
    least_bytes: int  # known without building any piece

    def piece(self, number: int) -> Arrays:
        """One piece's arrays. Several threads call it at once."""


def counts(**numbers: int) -> Arrays:
    """A piece's entries in the arrays "pieces.NAME"."""
    return {f"pieces.{name}": np.array([number], np.int64) for name, number in numbers.items()}


def narrow(numbers: Array) -> Array:
    """Numbers from 0 up, as uint16 if they fit and else as int32."""
    return numbers.astype(np.uint16 if numbers.max(initial=0) < 2**16 else np.int32)


def predict(builder: Builder) -> Cost:
    """The cost of all pieces, from building a few."""

    def timed(number: int) -> Cost:
        started = time.perf_counter()
        nbytes = _bytes([builder.piece(number)])
        return Cost(time.perf_counter() - started, nbytes)

    sample = _sample(builder)
    costs = run_all(timed, [sample[len(sample) // 2]] * 2, 1)[1:]  # the first call may compile
    if costs[0].seconds < _SLOW_PIECE:
        costs = run_all(timed, sample, 1)
    seconds, nbytes = np.mean(costs, axis=0) * len(builder.sizes)
    return Cost(float(seconds), int(nbytes))


def build_pieces(builder: Builder, progress: Progress) -> Arrays:
    """All arrays, or MemoryLimitError as early as the need can be told."""

    def check(nbytes: float) -> None:
        require_memory(_COPIES * nbytes, builder.what, builder.remedy)

    count, sample = len(builder.sizes), _sample(builder)
    check(builder.least_bytes)
    progress.stage("building pieces", count)
    parts = dict(zip(sample, run_all(builder.piece, sample), strict=True))
    progress.advance(len(parts))
    held = _bytes(parts.values())
    check(held * count / len(parts))
    rest = [number for number in range(count) if number not in parts]
    for number, part in zip(rest, run_tasks(builder.piece, rest), strict=True):
        parts[number] = part
        held += _bytes([part])
        check(held)
        progress.advance()
    return {
        name: np.concatenate([parts[number].pop(name).ravel() for number in range(count)])
        for name in list(parts[0])
    }


def _sample(builder: Builder) -> list[int]:
    """The middle piece of each of a few equal classes by size."""
    classes = np.array_split(np.argsort(builder.sizes), min(_SAMPLES, len(builder.sizes)))
    return [int(members[len(members) // 2]) for members in classes]


def _bytes(parts: Iterable[Arrays]) -> int:
    return sum(array.nbytes for part in parts for array in part.values())
