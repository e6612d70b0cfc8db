"""Vectors of lanes that stay in registers, on LLVM's portable vector types.

LLVM lowers them to whatever the CPU has, down to scalar code. All functions here work only
inside kernels. A *vector* is 64 bytes of one array; a *row* is four of them.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

VECTOR_BYTES = 64
ROW_BYTES = 256


def lane_count(dtype: Any, nbytes: int = VECTOR_BYTES) -> int:
    """How many lanes of a type fill a vector, or `nbytes`."""
    return nbytes // np.dtype(dtype).itemsize


def padded(size: Any, dtype: Any) -> Any:
    """A size, or an array of them, rounded up to whole vectors."""
    return -(-size // lane_count(dtype)) * lane_count(dtype)


class Lanes(types.Type):
    """The Numba type of so many integers, or float64s."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")

    @property
    def llvm(self) -> Any:
        is_float = self.dtype == types.float64
        return ir.VectorType(
            ir.DoubleType() if is_float else ir.IntType(self.dtype.bitwidth), self.count
        )


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.llvm)


def _address(context: Any, builder: Any, signature: Any, values: Any, lanes: Lanes) -> Any:
    """Where the lanes lie, given an array and an index as the first two arguments."""
    # Loops over lanes are short. LLVM would unroll them, which costs branches and compile time.
    builder.function.attributes.add("optsize")
    array = context.make_array(signature.args[0])(context, builder, values[0])
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for end in index, builder.add(index, index.type(lanes.count - 1)):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    return builder.bitcast(builder.gep(array.data, [index]), lanes.llvm.as_pointer())


def splat(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """An operand as lanes: a number is repeated, wrapping to the lanes' width."""
    if isinstance(kind, Lanes):
        return value
    scalar = context.cast(builder, value, kind, lanes.dtype)
    single = builder.insert_element(lanes.llvm(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), lanes.count)(None))


def call_named(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Emit a call of a function that LLVM or the process provides."""
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _reduce(builder: Any, operation: str, vector: Any) -> Any:
    kind = vector.type
    name = f"llvm.vector.reduce.{operation}.v{kind.count}i{kind.element.width}"
    return call_named(builder, name, kind.element, vector)


def unary(result_of: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Turn `emit(builder, operand, type)` into an intrinsic of the type `result_of(operand's)`."""

    def decorate(emit: Callable[..., Any]) -> Any:
        @intrinsic
        def apply(typing: Any, operand: Any) -> Any:
            result = result_of(operand)
            return result(operand), lambda _, builder, __, values: emit(builder, *values, result)

        return apply

    return decorate


def _loader(nbytes: int) -> Any:
    @intrinsic
    def load(typing: Any, array: Any, index: Any) -> Any:
        lanes = Lanes(array.dtype, 8 * nbytes // array.dtype.bitwidth)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, lanes), align=1)

        return lanes(array, index), generate

    return load


def lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(typing: Any, lanes: Any, operand: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return operation(builder, values[0], splat(context, builder, values[1], operand, lanes))

        return lanes(lanes, operand), generate

    return apply


def _folder(operation: str) -> Any:
    return unary(lambda lanes: types.int64)(
        lambda builder, vector, _: builder.sext(_reduce(builder, operation, vector), ir.IntType(64))
    )


def _where_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, b), then, otherwise)


# load(array, index) and load_row(array, index) read from a contiguous array of one dimension.
load = _loader(VECTOR_BYTES)
load_row = _loader(ROW_BYTES)

# Each takes lanes, and then lanes of the same kind or a number. Arithmetic wraps round.
fill = lanewise(lambda builder, a, b: b)  # the first argument gives only the shape
plus = lanewise(lambda builder, a, b: builder.add(a, b))
minus = lanewise(lambda builder, a, b: builder.sub(a, b))
times = lanewise(lambda builder, a, b: builder.mul(a, b))
bit_and = lanewise(lambda builder, a, b: builder.and_(a, b))
bit_or = lanewise(lambda builder, a, b: builder.or_(a, b))
bit_xor = lanewise(lambda builder, a, b: builder.xor(a, b))
shift_right = lanewise(lambda builder, a, b: builder.lshr(a, b))
lower = lanewise(lambda builder, a, b: _where_less(builder, a, b, a, b))
higher = lanewise(lambda builder, a, b: _where_less(builder, a, b, b, a))
# -1, which is all bits set, in the lanes that are less than the operand; 0 in the others.
below = lanewise(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), a.type))

least = _folder("smin")
greatest = _folder("smax")
total = _folder("add")


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write lanes to an array of their type."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, lanes), align=1)

    return (types.void(array, index, lanes), generate) if array.dtype == lanes.dtype else None


def _shape(count: int) -> Any:
    lanes = Lanes(types.int8, count)
    return intrinsic(lambda typing: (lanes(), lambda *arguments: lanes.llvm(None)))


# Arrays of different types have their lanes side by side if they are loaded in the same shape.
sixteen, thirty_two = _shape(16), _shape(32)


@intrinsic
def load_as(typing: Any, shape: Any, array: Any, index: Any) -> Any:
    """As many lanes of an array as `shape` has."""
    lanes = Lanes(array.dtype, shape.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, types.void(array, index), values[1:], lanes)
        return builder.load(address, align=1)

    return lanes(shape, array, index), generate


def _selector(comparison: str) -> Any:
    @intrinsic
    def select(typing: Any, first: Any, second: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operand = splat(context, builder, values[1], second, first)
            holds = builder.icmp_signed(comparison, values[0], operand)
            return builder.select(holds, values[2], lanes.llvm(None))

        return lanes(first, second, lanes), generate

    return select


# Each compares integer lanes with an operand, and gives its last argument where that holds, else 0.
where_equal, where_at_most = _selector("=="), _selector("<=")


@intrinsic
def up_to(typing: Any, first: Any, bound: Any, lanes: Any, otherwise: Any) -> Any:
    """`lanes` where the integers in `first` are from 0 to `bound`; elsewhere the last operand."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        most = splat(context, builder, values[1], bound, first)
        rest = splat(context, builder, values[3], otherwise, lanes)
        return builder.select(builder.icmp_unsigned("<=", values[0], most), values[2], rest)

    return lanes(first, bound, lanes, otherwise), generate


def _detector(comparison: str) -> Any:
    @intrinsic
    def detect(typing: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operand = splat(context, builder, values[1], second, first)
            return _reduce(builder, "or", builder.icmp_signed(comparison, values[0], operand))

        return types.boolean(first, second), generate

    return detect


# Each compares integer lanes with an operand, and says whether that holds in some lane.
any_equal, any_other, any_at_most = _detector("=="), _detector("!="), _detector("<=")


@unary(lambda lanes: types.float64)
def float_total(builder: Any, vector: Any, _: Any) -> Any:
    """The sum of float lanes, halving them again and again."""
    while vector.type.count > 1:
        vector = builder.fadd(*split(builder, vector, 2))
    return builder.extract_element(vector, ir.IntType(32)(0))


@unary(lambda lanes: types.int64)
def first_set(builder: Any, vector: Any, _: Any) -> Any:
    """The first lane that is not 0, or the number of lanes if there is none."""
    is_set = builder.icmp_signed("!=", vector, vector.type(None))
    bits = builder.bitcast(is_set, ir.IntType(vector.type.count))
    return builder.zext(builder.cttz(bits, cgutils.false_bit), ir.IntType(64))


@unary(lambda lanes: types.int64)
def bit_count(builder: Any, vector: Any, _: Any) -> Any:
    """The number of set bits in all lanes of int64."""
    counts = call_named(builder, f"llvm.ctpop.v{vector.type.count}i64", vector.type, vector)
    return _reduce(builder, "add", counts)


@unary(lambda lanes: Lanes(types.int32, lanes.count * lanes.dtype.bitwidth // 32))
def as_words(builder: Any, vector: Any, words: Lanes) -> Any:
    """The same bits as lanes of int32."""
    return builder.bitcast(vector, words.llvm)


@unary(lambda lanes: Lanes(types.int64, lanes.count))
def widen(builder: Any, vector: Any, wide: Lanes) -> Any:
    """Integer lanes of at least 0 as int64."""
    return builder.zext(vector, wide.llvm)


@intrinsic
def transpose(
    typing: Any, array: Any, index: Any, stride: Any, into: Any, place: Any, new_stride: Any
) -> Any:
    """Copy a square of eight by eight entries, turning its rows into columns."""
    lanes = Lanes(array.dtype, 8)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def row(side: int, number: int) -> Any:
            base, start, step = values[side : side + 3]
            at = builder.add(start, builder.mul(step, step.type(number)))
            return _address(context, builder, types.void(array, types.intp), [base, at], lanes)

        def picking(*picks: int) -> Any:
            return ir.VectorType(ir.IntType(32), 8)(list(picks))

        halves = picking(0, 8, 1, 9, 2, 10, 3, 11), picking(4, 12, 5, 13, 6, 14, 7, 15)
        rows = [builder.load(row(0, number), align=1) for number in range(8)]
        for _ in range(3):  # three perfect shuffles swap the bits of row and column
            pairs = zip(rows[:4], rows[4:], strict=True)
            rows = [builder.shuffle_vector(a, b, half) for a, b in pairs for half in halves]
        for number, vector in enumerate(rows):
            builder.store(vector, row(3, number), align=1)

    return types.void(array, types.intp, types.intp, into, types.intp, types.intp), generate


def split(builder: Any, row: Any, parts: int = 4) -> list[Any]:
    """Lanes in equal parts; by default a row's four vectors."""
    count = row.type.count // parts
    picks = (range(start, start + count) for start in range(0, parts * count, count))
    return [
        builder.shuffle_vector(row, row, ir.VectorType(ir.IntType(32), count)(list(pick)))
        for pick in picks
    ]


@unary(lambda row: Lanes(row.dtype, row.count // 4))
def highest_of_row(builder: Any, row: Any, _: Lanes) -> Any:
    """The lanewise maximum of a row's four vectors."""
    return functools.reduce(lambda a, b: _where_less(builder, a, b, b, a), split(builder, row))


def dot_order(dtype: Any) -> Any:
    """The lane that each of `dot`'s weights multiplies."""
    per_word = 8 // np.dtype(dtype).itemsize
    order = np.arange(32 * per_word).reshape(4, 8, per_word)
    return order[:, :, :: 1 if sys.byteorder == "little" else -1].transpose(0, 2, 1).ravel()


@intrinsic
def dot(typing: Any, row: Any, weights: Any, index: Any) -> Any:
    """Eight int64 lanes that add up to a row's weighted sum.

    The lanes are at least 0, and only their lowest 32 bits count. The weights are int64 below 2³²,
    and lie in `dot_order` from `index` on. That order lets shifts do the work of shuffles.
    """
    words, bits = Lanes(types.int64, 8), row.dtype.bitwidth

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def low(vector: Any, count: int) -> Any:
            return builder.and_(vector, words.llvm([(1 << count) - 1] * 8))

        whole = Lanes(types.int64, row.count)
        first = _address(context, builder, types.void(weights, index), values[1:], whole)
        first = builder.bitcast(first, words.llvm.as_pointer())
        products: list[Any] = []
        for vector in split(builder, values[0]):
            for shift in range(0, 64, bits):
                field = builder.lshr(builder.bitcast(vector, words.llvm), words.llvm([shift] * 8))
                weight = builder.load(builder.gep(first, [ir.IntType(64)(len(products))]), align=1)
                products.append(builder.mul(low(field, min(bits, 32)), low(weight, 32)))
        return functools.reduce(builder.add, products)

    return words(row, weights, index), generate


@intrinsic
def width(typing: Any, array: Any) -> Any:
    """The number of lanes in a vector of this array's type, as a constant."""
    count = 8 * VECTOR_BYTES // array.dtype.bitwidth
    return types.int64(array), lambda context, *_: context.get_constant(types.int64, count)


@intrinsic
def unreachable(typing: Any, array: Any) -> Any:
    """The infinity of this array's type, as a constant."""
    value = array.dtype.maxval // 2
    return types.int64(array), lambda context, *_: context.get_constant(types.int64, value)
