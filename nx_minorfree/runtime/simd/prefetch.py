"""Asking for memory early, so that the cache misses of independent queries overlap."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _emit(builder: Any, pointer: Any) -> None:
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    read, keep, as_data = word(0), word(3), word(1)
    builder.call(function, [builder.bitcast(pointer, cgutils.voidptr_t), read, keep, as_data])


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading an item, counted as in a flat array. It never faults, whatever the index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        _emit(builder, builder.gep(data, [context.cast(builder, values[1], index, types.intp)]))

    return types.void(array, index), generate


@intrinsic
def prefetch_at(typing: Any, address: Any) -> Any:
    """Ask the processor to fetch the memory at any address."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        _emit(builder, builder.inttoptr(values[0], cgutils.voidptr_t))

    return types.void(types.int64), generate
