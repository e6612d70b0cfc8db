"""Arithmetic on lanes of float64, beside the integer lanes of `lanes.py`. Only for kernels."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from nx_minorfree.runtime.jit.kernels import inlined
from nx_minorfree.runtime.simd.lanes import Lanes, call_named, fill, lanewise, splat, split, unary

# Each takes lanes, and then lanes or a number.
plus = lanewise(lambda builder, a, b: builder.fadd(a, b))
times = lanewise(lambda builder, a, b: builder.fmul(a, b))
over = lanewise(lambda builder, a, b: builder.fdiv(a, b))
higher = lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))


@unary(lambda integers: Lanes(types.float64, integers.count))
def of(builder: Any, integers: Any, result: Lanes) -> Any:
    """Integer lanes as floats. A negative lane gives a finite number that means nothing."""
    # AVX2 converts 32 bits in vectors if they are signed, and 64 bits only if they are not.
    convert = builder.uitofp if integers.type.element.width == 64 else builder.sitofp
    return convert(integers, result.llvm)


def _fused(sign: Callable[[Any, Any], Any]) -> Any:
    @intrinsic
    def apply(typing: Any, lanes: Any, factor: Any, term: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            x, y, z = (
                splat(context, builder, value, kind, lanes)
                for value, kind in zip(values, signature.args, strict=True)
            )
            name = f"llvm.fmuladd.v{lanes.count}f64"
            return call_named(builder, name, lanes.llvm, x, y, sign(builder, z))

        return lanes(lanes, factor, term), generate

    return apply


# x * y + z and x * y - z, in one step where the CPU has it.
times_plus = _fused(lambda builder, z: z)
times_minus = _fused(lambda builder, z: builder.fneg(z))


@unary(lambda lanes: Lanes(types.float64, 8))
def folded(builder: Any, vector: Any, result: Lanes) -> Any:
    """Eight lanes that have the same sum."""
    while vector.type.count > result.count:
        vector = builder.fadd(*split(builder, vector, 2))
    return vector


@unary(lambda lanes: lanes)
def floor(builder: Any, vector: Any, lanes: Lanes) -> Any:
    return call_named(builder, f"llvm.floor.v{lanes.count}f64", lanes.llvm, vector)


@unary(lambda lanes: lanes)
def _as_exponent(builder: Any, vector: Any, lanes: Lanes) -> Any:
    """Floats whose exponent fields are the lowest bits of these."""
    words = ir.VectorType(ir.IntType(64), lanes.count)
    shifted = builder.shl(builder.bitcast(vector, words), words([52] * lanes.count))
    return builder.bitcast(shifted, lanes.llvm)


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
