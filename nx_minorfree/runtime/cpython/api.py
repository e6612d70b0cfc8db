"""CPython's C API, for kernels that hold the GIL. An object travels as its `id`."""

import sys
import sysconfig
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# Whether objects have the layout, and the one lock, that such kernels rely on.
IS_KNOWN = (
    sys.implementation.name == "cpython"
    and sys.maxsize > 2**32
    and not sysconfig.get_config_var("Py_GIL_DISABLED")
    and not numba.config.DISABLE_JIT
)
TYPE_OFFSET = 8  # bytes from the start of an object
# Those of a tuple's items, and of a dictionary's pointer to its table. They only guide prefetching.
ITEMS_OFFSET, TABLE_OFFSET = 32 if sys.version_info >= (3, 14) else 24, 32

_OBJECT, _INT, _WORD, _FLOAT = cgutils.voidptr_t, ir.IntType(32), ir.IntType(64), ir.DoubleType()


def _function(name: str, result: Any, *parameters: Any, failure: int | None = None) -> Any:
    """An intrinsic that takes a tuple of arguments. A result of `failure` raises Python's error."""

    @intrinsic
    def call(typing: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(result, parameters)
            given = zip(cgutils.unpack_tuple(builder, values[0]), parameters, strict=True)
            value = builder.call(
                cgutils.get_or_insert_function(builder.module, kind, name),
                [builder.inttoptr(part, want) if want is _OBJECT else part for part, want in given],
            )
            if result is _OBJECT:
                value = builder.ptrtoint(value, _WORD)
            elif result is _INT:
                value = builder.sext(value, _WORD)
            elif result is not _WORD and result is not _FLOAT:
                return _WORD(0)
            if failure is not None:
                with cgutils.if_unlikely(builder, builder.icmp_signed("==", value, _WORD(failure))):
                    context.call_conv.return_exc(builder)
            return value

        return (types.float64 if result is _FLOAT else types.int64)(arguments), generate

    return call


list_item = _function("PyList_GetItem", _OBJECT, _OBJECT, _WORD, failure=0)
tuple_item = _function("PyTuple_GetItem", _OBJECT, _OBJECT, _WORD, failure=0)
append = _function("PyList_Append", _INT, _OBJECT, _OBJECT, failure=-1)
next_item = _function("PyDict_Next", _INT, *[_OBJECT] * 4)
get_item = _function("PyDict_GetItemWithError", _OBJECT, _OBJECT, _OBJECT)
set_item = _function("PyDict_SetItem", _INT, *[_OBJECT] * 3, failure=-1)
as_int = _function("PyLong_AsLongLongAndOverflow", _WORD, _OBJECT, _OBJECT)
as_float = _function("PyFloat_AsDouble", _FLOAT, _OBJECT)
new_int = _function("PyLong_FromLongLong", _OBJECT, _WORD, failure=0)
new_float = _function("PyFloat_FromDouble", _OBJECT, _FLOAT, failure=0)
release = _function("Py_DecRef", ir.VoidType(), _OBJECT)


@intrinsic
def raise_pending(typing: Any) -> Any:
    """Leave the kernel if an error has been set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kind = ir.FunctionType(_OBJECT, [])
        error = builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "PyErr_Occurred"), []
        )
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, error)):
            context.call_conv.return_exc(builder)

    return types.void(), generate


@intrinsic
def word_at(typing: Any, address: Any) -> Any:
    """The 64 bits at an address."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(builder.inttoptr(values[0], _WORD.as_pointer()))

    return types.int64(types.int64), generate
