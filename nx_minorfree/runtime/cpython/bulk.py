"""Passes over long lists of Python objects: to read a graph, and to hand out results.

`Bulk` says in Python what each does. For a large graph, kernels do the same in a fraction of the
time. They hold the GIL, and every object that they touch is kept alive by a list of ours.
"""

import array
from collections.abc import Hashable
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from nx_minorfree.runtime.arrays import Array, Floats, Indices, Integers
from nx_minorfree.runtime.cpython import api as cpython
from nx_minorfree.runtime.jit import steps
from nx_minorfree.runtime.jit.compiled import is_ready
from nx_minorfree.runtime.jit.kernels import inlined, int64, object_kernel
from nx_minorfree.runtime.jit.steps import COMPILED_READING
from nx_minorfree.runtime.simd.prefetch import prefetch_at

_AHEAD = 8  # items; about as many cache misses as can overlap
_WORDS = np.dtype(np.int64), np.dtype(np.float64)


class Items(NamedTuple):
    """The contents of some dictionaries, one after another."""

    sizes: Integers
    keys: list[Any]  # empty unless asked for, like the next
    values: list[Any]


class Bulk:
    """Where a method takes dictionaries, they must be plain ones."""

    def types(self, objects: list[Any]) -> set[type]:
        return set(map(type, objects))

    def ids(self, objects: list[Any]) -> Integers:
        pointers = np.fromiter(objects, object, len(objects))
        return np.frombuffer(pointers.tobytes(), np.int64).copy()

    def items(self, dictionaries: list[Any], *, keys: bool, values: bool) -> Items:
        return Items(
            np.fromiter(map(len, dictionaries), np.int64, len(dictionaries)),
            list(chain.from_iterable(dictionaries)) if keys else [],
            list(chain.from_iterable(map(dict.values, dictionaries))) if values else [],
        )

    def get(self, dictionaries: list[Any], key: Hashable, default: Any) -> list[Any]:
        return list(map(dict.get, dictionaries, repeat(key), repeat(default)))

    def integers(self, objects: list[Any]) -> Integers:
        """Raises TypeError or OverflowError for one that is no integer of 64 bits."""
        return np.frombuffer(array.array("q", objects), np.int64)

    def floats(self, objects: list[Any]) -> Floats:
        return np.fromiter(objects, np.float64, len(objects))

    def fill(
        self, found: dict[Any, Any], keys: tuple[Any, ...], at: Indices, values: Array
    ) -> None:
        """Give the keys at some positions as many values."""
        found.update(zip(map(keys.__getitem__, at.tolist()), values.tolist(), strict=True))


class _Compiled(Bulk):
    def types(self, objects: list[Any]) -> set[type]:
        kinds = set(map(type, objects[:1]))
        is_alike = kinds and self._words(objects, *kinds, unbox=False) is not None
        return kinds if is_alike else super().types(objects)

    def ids(self, objects: list[Any]) -> Integers:
        words = self._words(objects, dict)
        return super().ids(objects) if words is None else words

    def items(self, dictionaries: list[Any], *, keys: bool, values: bool) -> Items:
        found = Items(np.empty(len(dictionaries), np.int64), [], [])
        lists = id(found.keys) if keys else 0, id(found.values) if values else 0
        _unpack(id(dictionaries), *lists, found.sizes, np.empty(3, np.int64))
        return found

    def get(self, dictionaries: list[Any], key: Hashable, default: Any) -> list[Any]:
        found: list[Any] = []
        _get(id(dictionaries), len(dictionaries), id(key), id(default), id(found))
        return found

    def integers(self, objects: list[Any]) -> Integers:
        words = self._words(objects, int)
        return super().integers(objects) if words is None else words

    def floats(self, objects: list[Any]) -> Floats:
        words = self._words(objects, float)
        return super().floats(objects) if words is None else words.view(np.float64)

    def fill(
        self, found: dict[Any, Any], keys: tuple[Any, ...], at: Indices, values: Array
    ) -> None:
        if values.dtype in _WORDS and len(at) == len(values):
            _fill(id(found), id(keys), at, values.view(np.int64), values.dtype.kind == "f")
        else:
            super().fill(found, keys, at, values)

    def _words(self, objects: list[Any], kind: type, *, unbox: bool = True) -> Integers | None:
        """The numbers' bits, or other objects' ids; None unless all are of this type and fit."""
        words = np.zeros(len(objects) + 1, np.int64)
        fits = _unbox(id(objects), id(kind), unbox and kind is int, unbox and kind is float, words)
        return words[1:] if fits else None


PLAIN, _COMPILED = Bulk(), _Compiled()


def bulk_for(nodes: int) -> Bulk:
    """The passes that suit a graph of this size. Whoever wants kernels must have paid for them."""
    suits = nodes >= COMPILED_READING and cpython.IS_KNOWN
    return _COMPILED if suits and is_ready(steps.READING) else PLAIN


@object_kernel
def _unbox(objects: int, kind: int, is_int: bool, is_float: bool, words: Integers) -> bool:
    """Fills `words` from 1 on. The first takes the flag of an overflow."""
    for position in range(1, len(words)):
        item = cpython.list_item((objects, position - 1))
        if cpython.word_at(item + cpython.TYPE_OFFSET) != kind:
            return False
        if is_int:
            item = cpython.as_int((item, words.ctypes.data))
        elif is_float:
            item = np.float64(cpython.as_float((item,))).view(np.int64)
        if words[0]:
            return False
        words[position] = item
    return True


@inlined
def _look_ahead(dictionaries: int, position: int, count: int) -> None:
    later = cpython.list_item((dictionaries, min(position + _AHEAD, count - 1)))
    table = cpython.word_at(later + cpython.TABLE_OFFSET)
    prefetch_at(table)
    prefetch_at(table + 64)


@object_kernel
@steps.completes(steps.READING)
def _unpack(dictionaries: int, keys: int, values: int, sizes: Integers, cursor: Integers) -> None:
    """Appends to each list that is not 0. The cursor is a place, a key and a value."""
    at = np.int64(cursor.ctypes.data)
    for position in range(len(sizes)):
        _look_ahead(dictionaries, position, len(sizes))
        dictionary, size, cursor[0] = cpython.list_item((dictionaries, position)), 0, 0
        while cpython.next_item((dictionary, at, at + 8, at + 16)):
            size += 1
            if keys:
                cpython.append((keys, cursor[1]))
            if values:
                cpython.append((values, cursor[2]))
        sizes[position] = size


@object_kernel
def _get(dictionaries: int, count: int, key: int, default: int, found: int) -> None:
    for position in range(count):
        _look_ahead(dictionaries, position, count)
        value = cpython.get_item((cpython.list_item((dictionaries, position)), key))
        if not value:
            cpython.raise_pending()
        cpython.append((found, value if value else default))


@object_kernel
def _fill(dictionary: int, keys: int, chosen: Indices, words: Integers, is_float: bool) -> None:
    for position in range(len(chosen)):
        if position + 2 * _AHEAD < len(chosen):
            prefetch_at(keys + cpython.ITEMS_OFFSET + 8 * chosen[position + 2 * _AHEAD])
            prefetch_at(cpython.tuple_item((keys, int64(chosen[position + _AHEAD]))))
        key, word = cpython.tuple_item((keys, int64(chosen[position]))), words[position]
        if is_float:
            value = cpython.new_float((int64(word).view(np.float64),))
        else:
            value = cpython.new_int((word,))
        cpython.set_item((dictionary, key, value))
        cpython.release((value,))
