"""All that an oracle consists of, and the checks that make it safe to hand to a kernel."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nx_minorfree.graph.adjacency import Adjacency
from nx_minorfree.runtime.arrays import Array, Integers, offsets

INTEGER_LENGTHS = ("int16", "int32", "int64")
LENGTHS = (*INTEGER_LENGTHS, "float64")


class OracleFileError(ValueError):
    """A file is not an intact oracle that this release can read."""


def require(condition: Any, fault: str) -> None:
    """Raise OracleFileError unless the condition holds."""
    if not condition:
        raise OracleFileError(fault)


@dataclass
class Record:
    """Named arrays of one dimension, and attributes that JSON can hold.

    A record may come from anybody's file, so read it only through the methods, which check.
    """

    arrays: dict[str, Array] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)

    def attribute(self, name: str, *types: type) -> Any:
        """An attribute of exactly one of the types. An absent one is None."""
        value = self.attributes.get(name)
        require(type(value) in types, f"attribute {name!r} is missing or has the wrong type")
        return value

    def array(self, name: str, types: str | tuple[str, ...], size: int | None = None) -> Array:
        """An array with one of the named types, and with `size` items if that is given."""
        require(name in self.arrays, f"array {name!r} is missing")
        array = self.arrays[name]
        allowed = (types,) if isinstance(types, str) else types
        require(array.dtype.name in allowed, f"array {name!r} has the wrong type")
        require(size is None or len(array) == size, f"array {name!r} has the wrong size")
        return array

    def indices(
        self, name: str, types: str | tuple[str, ...], size: int | None, stop: Any, start: Any = 0
    ) -> Array:
        """Like `array`, with every item in `range(start, stop)`; `stop` may be given per item."""
        array = self.array(name, types, size)
        if len(array):
            below = (array < stop).all() if np.ndim(stop) else array.max().item() < stop
            require(below and array.min().item() >= start, f"array {name!r} is out of range")
        return array

    def runs(self, name: str, types: str | tuple[str, ...], first: Integers, stop: Array) -> Array:
        """Like `indices`, for consecutive runs that each have their own `stop`."""
        array = self.indices(name, types, int(first[-1]), 2**63)
        filled = first[:-1] < first[1:]
        largest = np.maximum.reduceat(array, first[:-1][filled])
        require((largest < stop[filled]).all(), f"array {name!r} is out of range")
        return array

    def first(self, name: str, count: int | None = None) -> Integers:
        """Where each of `count` consecutive runs starts, followed by their total length."""
        first = self.indices(name, "int64", None if count is None else count + 1, 2**62)
        rising = len(first) and first[0] == 0 and (first[:-1] <= first[1:]).all()
        require(rising, f"array {name!r} does not rise from 0")
        return first

    def put_arcs(self, name: str, arcs: Adjacency) -> None:
        """Store a graph as the arrays `name.first`, `name.head` and `name.length`."""
        self.arrays.update({f"{name}.{part}": array for part, array in arcs._asdict().items()})

    def arcs(self, name: str, n: int, types: str | tuple[str, ...] = LENGTHS) -> Adjacency:
        """What `put_arcs` stored: a graph on `n` nodes, with lengths from 0 to below 2**62.

        Floats may be greater, and with the attribute "closures" infinite.
        """
        first = self.first(f"{name}.first", n)
        head = self.indices(f"{name}.head", "int32", int(first[-1]), n)
        length = self.array(f"{name}.length", types, len(head))
        stop = np.inf if length.dtype.kind == "f" else 2**62
        if stop == np.inf and self.attribute("closures", bool, type(None)):
            require((length >= 0).all(), f"array '{name}.length' is out of range")
            return Adjacency(first, head, length)
        return Adjacency(first, head, self.indices(f"{name}.length", types, len(head), stop))


def block_offsets(*factors: Any) -> Integers:
    """The offsets of blocks whose sizes are products of stored counts, which must not overflow."""
    sizes = np.prod(np.broadcast_arrays(*factors), axis=0, dtype=float)
    require(sizes.sum() < 2**52, "its tables are impossibly large")
    return offsets(sizes.astype(np.int64))
