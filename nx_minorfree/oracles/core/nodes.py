"""An oracle's nodes, as a file holds them."""

import json
from typing import Any

import numpy as np

from nx_minorfree.graph.numbering import Numbered
from nx_minorfree.oracles.core.record import OracleFileError, Record, require
from nx_minorfree.runtime.arrays import Array


class Nodes(Numbered):
    """An oracle's nodes."""

    def __len__(self) -> int:
        return len(self.nodes)

    def to_array(self) -> Array:
        """The nodes as a file holds them: int64, or else the bytes of a JSON list."""
        if self._integers is not None:
            return self._integers
        text = json.dumps(
            [_plain(node, node) for node in self.nodes], ensure_ascii=False, separators=(",", ":")
        )
        return np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8)


def _plain(part: Any, node: Any) -> Any:
    """Part of a node as JSON will hold it. A NumPy scalar becomes the equal Python one."""
    if isinstance(part, np.integer | np.floating | np.str_) and type(part) is not np.timedelta64:
        part = part.item()
    if type(part) is tuple:
        return [_plain(item, node) for item in part]
    if type(part) in (int, float, str) and part == part:
        return part
    raise TypeError(
        f"node {node!r} cannot be saved: a file holds int, float (but not NaN), str and tuples "
        f"of them, and {part!r} is a {type(part).__name__}; relabel the nodes, or use pickle"
    )


def stored_nodes(record: Record) -> tuple[Any, ...]:
    """The inverse of `Nodes.to_array`, for a record's array "nodes"."""
    array = record.array("nodes", ("int64", "uint8"))
    if array.dtype == np.int64:
        return tuple(array.tolist())
    try:
        nodes = json.loads(array.tobytes().decode("utf-8", "surrogatepass"))
        require(type(nodes) is list, "they are no list")
        return _tuples(nodes)
    except (ValueError, RecursionError) as error:
        raise OracleFileError(f"its nodes are invalid ({error})") from None


def _tuples(items: list[Any]) -> tuple[Any, ...]:
    for position, item in enumerate(items):
        if type(item) is list:
            items[position] = _tuples(item)
        elif type(item) not in (int, float, str):
            raise ValueError(f"one holds a {type(item).__name__}")
    return tuple(items)
