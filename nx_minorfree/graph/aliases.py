"""Equal nodes that are not the same, such as `1`, `1.0` and `numpy.int64(1)`.

A graph lists each node once, and again in the row of every neighbour, as the object that the edge
was added with. NetworkX's searches return the objects in the rows. One that a program could tell
from the node itself is an *alias*.
"""

from collections.abc import Sequence
from itertools import chain, compress
from operator import is_not
from typing import Any

_ATOMS = frozenset({int, str, bytes, float, bool})


def are_atoms(types: set[type]) -> bool:
    """Whether equal objects of these types differ in nothing but their type and identity."""
    return all(kind in _ATOMS or kind.__module__ == "numpy" for kind in types)


def are_alike(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Whether objects that are equal in pairs have the same types, all the way down."""
    differ = list(map(is_not, first, second))
    first, second = list(compress(first, differ)), list(compress(second, differ))
    if (types := list(map(type, first))) != list(map(type, second)):
        return False
    if are_atoms(kinds := set(types)):
        return True
    if not are_atoms(kinds - {tuple}):
        return False
    nested = [kind is tuple for kind in types]
    return are_alike(
        *(list(chain.from_iterable(compress(side, nested))) for side in (first, second))
    )
