"""Vectors for kernels, with one shot in each lane.

A loop over lanes is vectorised only if the compiler can prove it safe, and it passes every step
through memory. A vector is a value that stays in registers: one row of an array from `lane_array`.
It takes `+ - * /`, `& | ^ << >>` and comparisons, with a vector of its own type or with a number.
Integers wrap around. Floats are rounded after each operation, so all machines agree.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

Vector = Any

_BYTES = 64
# The instruction for floats, and that for integers.
_ARITHMETIC = {
    "add": ("fadd", "add"),
    "sub": ("fsub", "sub"),
    "mul": ("fmul", "mul"),
    "truediv": ("fdiv", None),
    "and": (None, "and_"),
    "or": (None, "or_"),
    "xor": (None, "xor"),
    "lshift": (None, "shl"),
    "rshift": (None, "ashr"),
}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


def lane_count(dtype: DTypeLike) -> int:
    return _BYTES // np.dtype(dtype).itemsize


def lane_array(rows: int, dtype: DTypeLike, *, half: bool = False) -> NDArray[Any]:
    """Return zeros of shape (rows, lanes), with each row in one cache line.

    `half` halves the lanes, for `load_half`. Then int16 has as many as float32 has in full.
    """
    size = _BYTES * rows >> half
    room = np.zeros(size + _BYTES, np.uint8)
    start = -room.ctypes.data % _BYTES
    return room[start : start + size].view(dtype).reshape(rows, lane_count(dtype) >> half)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, count: int | None = None) -> None:
        self.dtype, self.count = dtype, count or 8 * _BYTES // dtype.bitwidth
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype}, {self.count})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _VectorType)), None)


def _operands(context: Any, builder: Any, kinds: Any, values: Any, vector: _VectorType) -> Any:
    """Yield the values, with each number copied into every lane."""
    whole = context.get_value_type(vector)
    first_lane = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, _VectorType):
            yield value
        else:
            number = context.cast(builder, value, kind, vector.dtype)
            one = builder.insert_element(ir.Constant(whole, None), number, ir.IntType(32)(0))
            yield builder.shuffle_vector(one, one, first_lane)


def _compare(builder: Any, vector: _VectorType, sign: str, left: Any, right: Any) -> Any:
    return (builder.fcmp_ordered if vector.is_float else builder.icmp_signed)(sign, left, right)


def _define(function: Any, emit: Callable[..., Any], *, gives_mask: bool = False) -> None:
    """Teach numba a function of two vectors, or of a vector and a number."""

    def typer(left: Any, right: Any) -> Any:
        vector = _among(left, right)
        if vector and all(x == vector or isinstance(x, types.Number) for x in (left, right)):
            return _VectorType(types.boolean, vector.count) if gives_mask else vector
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _among(*signature.args)
        return emit(builder, vector, *_operands(context, builder, signature.args, values, vector))

    type_callable(function)(lambda context: typer)
    for kinds in ((_VectorType,) * 2, (_VectorType, types.Number), (types.Number, _VectorType)):
        lower_builtin(function, *kinds)(generate)


def _arithmetic(for_floats: Any, for_integers: Any) -> Callable[..., Any]:
    return lambda builder, vector, left, right: getattr(
        builder, for_floats if vector.is_float else for_integers
    )(left, right)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, vector, left, right: _compare(builder, vector, sign, left, right)


def _extreme(sign: str) -> Callable[..., Any]:
    return lambda builder, vector, left, right: builder.select(
        _compare(builder, vector, sign, left, right), left, right
    )


def minimum(left: Vector, right: Vector) -> Vector:
    """Return the smaller in each lane, or `right` where either is not a number."""
    return np.where(left < right, left, right)


def maximum(left: Vector, right: Vector) -> Vector:
    """Return the greater in each lane, or `right` where either is not a number."""
    return np.where(left > right, left, right)


for _name, _instructions in _ARITHMETIC.items():
    for _form in (f"__{_name}__", f"__i{_name}__"):
        _define(getattr(operator, _form), _arithmetic(*_instructions))
for _name, _sign in _COMPARISONS.items():
    _define(getattr(operator, _name), _comparison(_sign), gives_mask=True)
_define(minimum, _extreme("<"))
_define(maximum, _extreme(">"))


def _row(context: Any, builder: Any, signature: Any, values: Any, vector: _VectorType) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    rows = builder.bitcast(data, context.get_value_type(vector).as_pointer())
    return builder.gep(rows, [context.cast(builder, values[1], signature.args[1], types.intp)])


def _row_access(size: int) -> tuple[Any, Any]:
    """Return `load` and `store` for arrays whose rows have this many bytes."""

    def load(typing_context: Any, array: Any, row: Any) -> Any:
        """Return `array[row]`."""
        vector = _VectorType(array.dtype, 8 * size // array.dtype.bitwidth)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_row(context, builder, signature, values, vector), align=1)

        return vector(array, row), generate

    def store(typing_context: Any, array: Any, row: Any, value: Any) -> Any:
        """Do `array[row] = value`, for a vector or a number."""
        vector = _VectorType(array.dtype, 8 * size // array.dtype.bitwidth)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            (content,) = _operands(context, builder, [value], values[2:], vector)
            builder.store(content, _row(context, builder, signature, values, vector), align=1)
            return context.get_dummy_value()

        return types.none(array, row, value), generate

    return intrinsic(load), intrinsic(store)


def _filled(typing_context: Any, like: Any, number: Any) -> Any:
    """Return a vector of the type of `like`, with a number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return next(_operands(context, builder, [number], values[1:], like))

    return like(like, number), generate


def _where(typing_context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Do as `np.where`. One of the two choices may be a number."""
    vector = _among(chosen, otherwise)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = _operands(context, builder, signature.args[1:], values[1:], vector)
        return builder.select(values[0], *choices)

    return vector(mask, chosen, otherwise), generate


def _lane_bits(typing_context: Any, mask: Any) -> Any:
    """Return the outcome of a comparison as an integer, with lane i in bit i."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), generate


def _conversion(source: Any, target: Any, instruction: str) -> Any:
    def typer(typing_context: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            whole = context.get_value_type(signature.return_type)
            return getattr(builder, instruction)(values[0], whole)

        count = lane_count(np.float32)
        return _VectorType(target, count)(_VectorType(source, count)), generate

    typer.__name__ = typer.__qualname__ = f"{instruction}_to_{target}"
    return intrinsic(typer)


load, store = _row_access(_BYTES)
load_half, store_half = _row_access(_BYTES // 2)
filled: Any = intrinsic(_filled)
where: Any = intrinsic(_where)
lane_bits: Any = intrinsic(_lane_bits)
# Between int32 and float32: by value, rounding towards zero, and then bit for bit.
to_floats = _conversion(types.int32, types.float32, "sitofp")
to_integers = _conversion(types.float32, types.int32, "fptosi")
bits_of_floats = _conversion(types.float32, types.int32, "bitcast")
floats_of_bits = _conversion(types.int32, types.float32, "bitcast")
# Between half a vector of int16 and a whole one of int32.
widened = _conversion(types.int16, types.int32, "sext")
narrowed = _conversion(types.int32, types.int16, "trunc")
