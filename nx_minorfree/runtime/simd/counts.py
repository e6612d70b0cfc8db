"""Arithmetic on numbers of paths, one at a time or in lanes. It works only inside kernels.

A count is a float64 wherever that will do. But a 600×600 grid already has more shortest paths than
a float64 holds, so a count may also be *wide*: an int64 with 21 bits of exponent above 42 bits of
fraction. The type of the operands chooses, so a kernel is written once for both.

A float64 that comes near overflow has NaN as its inverse, which tells the caller to go wide.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from nx_minorfree.runtime.jit.kernels import inlined
from nx_minorfree.runtime.simd.lanes import Lanes, splat, unary

NARROW, WIDE = np.dtype(np.float64), np.dtype(np.int64)
_FRACTION, _BIAS = 42, 2**20
_DROPPED, _FLOAT_BIAS = 52 - _FRACTION, 1023
_HEADROOM = 1e50  # an inverse must leave this much for the flows that it multiplies


def one(dtype: np.dtype) -> Any:
    """The count 1, for use outside kernels. In both types 0 is all zero bits."""
    return 1.0 if dtype == NARROW else _BIAS << _FRACTION


class _Code:
    """Emits the operations for one shape of operand."""

    def __init__(self, builder: Any, example: Any) -> None:
        self.builder, self._lanes = builder, getattr(example.type, "count", None)
        self.is_wide = isinstance(getattr(example.type, "element", example.type), ir.IntType)

    def _shaped(self, kind: Any) -> Any:
        return kind if self._lanes is None else ir.VectorType(kind, self._lanes)

    def constant(self, value: float) -> Any:
        kind = self._shaped(ir.IntType(64) if isinstance(value, int) else ir.DoubleType())
        return kind(value if self._lanes is None else [value] * self._lanes)

    def _higher(self, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.icmp_signed("<", a, b), b, a)

    def _power(self, count: Any) -> Any:
        """The wide count without its fraction."""
        return self.builder.and_(count, self.constant(-1 << _FRACTION))

    def _over(self, count: Any, power: Any) -> Any:
        """A wide count divided by a power of two, as a float."""
        b = self.builder
        bits = b.add(b.sub(count, power), self.constant(_FLOAT_BIAS << _FRACTION))
        bits, largest = self._higher(bits, self.constant(0)), self.constant(2046 << _FRACTION)
        bits = b.select(b.icmp_signed("<", bits, largest), bits, largest)
        return b.bitcast(b.shl(bits, self.constant(_DROPPED)), self._shaped(ir.DoubleType()))

    def _scaled(self, value: Any, power: Any) -> Any:
        """A float times a power of two, rounded to a wide count."""
        b = self.builder
        bits = b.bitcast(value, self._shaped(ir.IntType(64)))
        bits = b.lshr(b.add(bits, self.constant(1 << _DROPPED - 1)), self.constant(_DROPPED))
        bits = b.add(b.sub(bits, self.constant(_FLOAT_BIAS << _FRACTION)), power)
        return self._higher(bits, self.constant(0))

    def plus(self, x: Any, y: Any) -> Any:
        if not self.is_wide:
            return self.builder.fadd(x, y)
        power = self._power(self._higher(x, y))
        return self._scaled(self.builder.fadd(self._over(x, power), self._over(y, power)), power)

    def times(self, x: Any, y: Any) -> Any:
        b = self.builder
        if not self.is_wide:
            return b.fmul(x, y)
        first, second = self._power(x), self._power(y)
        power = b.add(first, b.sub(second, self.constant(one(WIDE))))
        return self._scaled(b.fmul(self._over(x, first), self._over(y, second)), power)

    def inverse(self, x: Any) -> Any:
        b, unit = self.builder, self.constant(1.0)
        if not self.is_wide:
            alarm = b.fmul(b.fmul(x, self.constant(_HEADROOM)), self.constant(0.0))
            return b.fadd(b.fdiv(unit, b.select(b.fcmp_ordered("<", x, unit), unit, x)), alarm)
        x = self._higher(x, wide_unit := self.constant(one(WIDE)))
        power = b.add(b.sub(wide_unit, self._power(x)), wide_unit)
        return self._scaled(b.fdiv(unit, self._over(x, self._power(x))), power)

    def as_float(self, x: Any) -> Any:
        return self._over(x, self.constant(one(WIDE))) if self.is_wide else x


def _binary(operation: Callable[[_Code, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(typing: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            x, y = values
            y = splat(context, builder, y, second, first) if isinstance(first, Lanes) else y
            return operation(_Code(builder, x), x, y)

        return first(first, second), generate

    return apply


def _as_floats(count: Any) -> Any:
    return Lanes(types.float64, count.count) if isinstance(count, Lanes) else types.float64


# The second operand may be a single count beside lanes. On floats these are plain + and ×.
plus = _binary(_Code.plus)
times = _binary(_Code.times)
inverse = unary(lambda count: count)(lambda builder, x, _: _Code(builder, x).inverse(x))  # 1 for 0
as_float = unary(_as_floats)(lambda builder, x, _: _Code(builder, x).as_float(x))


@inlined
def share(some: Any, among: Any) -> float:
    """One count as a part of another, which is exactly 1 if they are equal and have fitted."""
    ratio: float = as_float(times(some, inverse(among)))
    return 1.0 + 0 * ratio if some == among else ratio
