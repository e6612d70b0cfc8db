"""The machine code behind the sensors.

CPython calls a watcher in the midst of changing a dictionary, so it must run no Python and cannot
fail. It is built straight from LLVM's instructions, which takes milliseconds and needs no cache.
"""

import ctypes
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock

_INT, _WORD = ir.IntType(32), ir.IntType(64)  # pointers travel as words
_DEALLOCATED = 5  # of PyDict_WatchEvent
_SPLIT_VALUES = 5  # the word of a dictionary that is 0 unless it keeps its values apart


def compile_watcher(count: int, ring: int, size: int) -> tuple[Any, int, Callable[..., int]]:
    """Code for a ring of `size` words and a counter, both given by their addresses.

    Returns the owner of the code, the address of the callback, and `watch_all(slot, addresses,
    number)`. That holds the GIL, as `PyDict_Watch` demands, and returns 0 if all can be watched.
    """
    module = ir.Module()
    _add_callback(module, count, ring, size)
    _add_watch_all(module)
    with global_compiler_lock:  # LLVM's context is shared with Numba
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
        engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
        engine.finalize_object()
        callback, watch_all = map(engine.get_function_address, ("callback", "watch_all"))
    signature = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_int, ctypes.c_void_p, ctypes.c_int64)
    return engine, callback, signature(watch_all)


def _define(module: Any, name: str, result: Any, *arguments: Any) -> tuple[Any, Any]:
    function = ir.Function(module, ir.FunctionType(result, arguments), name)
    return ir.IRBuilder(function.append_basic_block()), function.args


def _add_callback(module: Any, count: int, ring: int, size: int) -> None:
    """`ring[count++ % size] = dictionary`. One that is being freed has no sensor left to tell."""
    builder, (event, dictionary, _, _) = _define(module, "callback", _INT, _INT, *[_WORD] * 3)
    counter, start = (builder.inttoptr(_WORD(at), _WORD.as_pointer()) for at in (count, ring))
    with builder.if_then(builder.icmp_signed("!=", event, _INT(_DEALLOCATED))):
        number = builder.load(counter)
        builder.store(dictionary, builder.gep(start, [builder.and_(number, _WORD(size - 1))]))
        builder.store(builder.add(number, _WORD(1)), counter)
    builder.ret(_INT(0))


def _add_watch_all(module: Any) -> None:
    """`PyDict_Watch(slot, address)` for each address.

    A dictionary that keeps its values apart may be some object's `__dict__`. Python 3.13 assigns
    to that object's attributes without telling any watcher.
    """
    builder, (slot, addresses, number) = _define(
        module, "watch_all", _WORD, _INT, _WORD.as_pointer(), _WORD
    )
    at = ctypes.cast(ctypes.pythonapi.PyDict_Watch, ctypes.c_void_p).value
    watch = builder.inttoptr(_WORD(at), ir.FunctionType(_INT, [_INT, _WORD]).as_pointer())
    faults = cgutils.alloca_once_value(builder, _WORD(0))
    with cgutils.for_range(builder, number) as loop:
        address = builder.load(builder.gep(addresses, [loop.index]))
        failed = builder.zext(builder.call(watch, [slot, address]), _WORD)
        words = builder.inttoptr(address, _WORD.as_pointer())
        is_split = builder.load(builder.gep(words, [_WORD(_SPLIT_VALUES)]))
        builder.store(builder.or_(builder.load(faults), builder.or_(failed, is_split)), faults)
    builder.ret(builder.load(faults))
