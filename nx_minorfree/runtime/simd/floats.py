"""Arithmetic on lanes of float64, beside the integer lanes of `lanes.py`. Only for kernels."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from nx_minorfree.runtime.jit.kernels import inlined
from nx_minorfree.runtime.simd.lanes import Lanes, fill, lanewise, splat, split

# Each takes lanes, and then lanes or a number.
plus = lanewise(lambda builder, a, b: builder.fadd(a, b))
times = lanewise(lambda builder, a, b: builder.fmul(a, b))
over = lanewise(lambda builder, a, b: builder.fdiv(a, b))


@intrinsic
def of(typing: Any, integers: Any) -> Any:
    """Integer lanes as floats. A negative lane gives a finite number that means nothing."""
    result = Lanes(types.float64, integers.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # AVX2 converts 32 bits in vectors if they are signed, and 64 bits only if they are not.
        convert = builder.uitofp if integers.dtype.bitwidth == 64 else builder.sitofp
        return convert(values[0], result.llvm)

    return result(integers), generate


def _fused(sign: Callable[[Any, Any], Any]) -> Any:
    @intrinsic
    def apply(typing: Any, lanes: Any, factor: Any, term: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            x, y, z = (
                splat(context, builder, value, kind, lanes)
                for value, kind in zip(values, signature.args, strict=True)
            )
            kind = ir.FunctionType(lanes.llvm, [lanes.llvm] * 3)
            name = f"llvm.fmuladd.v{lanes.count}f64"
            function = cgutils.get_or_insert_function(builder.module, kind, name)
            return builder.call(function, [x, y, sign(builder, z)])

        return lanes(lanes, factor, term), generate

    return apply


# x * y + z and x * y - z, in one step where the CPU has it.
times_plus = _fused(lambda builder, z: z)
times_minus = _fused(lambda builder, z: builder.fneg(z))


@intrinsic
def folded(typing: Any, lanes: Any) -> Any:
    """Eight lanes that have the same sum."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        [vector] = values
        while vector.type.count > 8:
            vector = builder.fadd(*split(builder, vector, 2))
        return vector

    return Lanes(types.float64, 8)(lanes), generate


higher = lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))


@intrinsic
def floor(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, name = ir.FunctionType(lanes.llvm, [lanes.llvm]), f"llvm.floor.v{lanes.count}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return lanes(lanes), generate


@intrinsic
def _as_exponent(typing: Any, lanes: Any) -> Any:
    """Floats whose exponent fields are the lowest bits of these."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = ir.VectorType(ir.IntType(64), lanes.count)
        shifted = builder.shl(builder.bitcast(values[0], words), words([52] * lanes.count))
        return builder.bitcast(shifted, lanes.llvm)

    return lanes(lanes), generate


# Of the series of 2 ** x, the highest first. Up to |x| = 1/2 its relative error is below 4e-13.
_TERMS = tuple(math.log(2) ** power / math.factorial(power) for power in range(10, -1, -1))


@inlined
def exp2(exponents: Any) -> Any:
    """2 to the power of lanes of at most 0. What would be below 2 ** -1022 may be 0."""
    exponents = higher(exponents, -1023.0)
    whole = floor(plus(exponents, 0.5))
    rest, series = times_plus(whole, -1.0, exponents), fill(whole, 0)
    for term in _TERMS:
        series = times_plus(series, rest, term)
    return times(series, _as_exponent(plus(whole, 2.0**52 + 1023)))
