"""Machine instructions for kernels. The bit counters take any integer and give an int64."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _bit_counter(instruction: str) -> Any:
    def typer(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            zero_is_defined = (
                [] if instruction == "ctpop" else [context.get_constant(types.bool, 0)]
            )
            count = getattr(builder, instruction)(arguments[0], *zero_is_defined)
            return context.cast(builder, count, value, types.int64)

        return types.int64(value), generate

    typer.__name__ = typer.__qualname__ = instruction
    return intrinsic(typer)


def _four_local_words(typing_context: Any) -> Any:
    """Point to four words on the caller's stack, which LLVM is free to keep in registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_data_type(types.uint64), size=4)

    return types.CPointer(types.uint64)(), generate


def _local_copy(typing_context: Any, words: Any) -> Any:
    """Give `four_local_words` that hold the first four of an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        local = cgutils.alloca_once(builder, ir.IntType(64), size=4)
        data = context.make_array(words)(context, builder, arguments[0]).data
        for index in map(ir.IntType(32), range(4)):
            builder.store(builder.load(builder.gep(data, [index])), builder.gep(local, [index]))
        return local

    return types.CPointer(types.uint64)(words), generate


def _xor_four_words(typing_context: Any, sums: Any, words: Any, start: Any) -> Any:
    """Do `sums[:4] ^= words.ravel()[start : start + 4]` in one vector instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(64), 4).as_pointer()
        data = context.make_array(words)(context, builder, arguments[1]).data
        target = builder.bitcast(arguments[0], vector)
        source = builder.bitcast(builder.gep(data, [arguments[2]]), vector)
        total = builder.xor(builder.load(target, align=8), builder.load(source, align=8))
        builder.store(total, target, align=8)
        return context.get_dummy_value()

    return types.none(sums, words, types.int64), generate


xor_four_words: Any = intrinsic(_xor_four_words)
four_local_words: Any = intrinsic(_four_local_words)
local_copy: Any = intrinsic(_local_copy)
popcount = _bit_counter("ctpop")
trailing_zeros = _bit_counter("cttz")
leading_zeros = _bit_counter("ctlz")


@intrinsic  # type: ignore[untyped-decorator]
def without_lowest(typing_context: Any, bits: Any) -> Any:
    """Clear the lowest set bit. On a signed word, `bits & bits - 1` may overflow and never end."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.and_(arguments[0], builder.sub(arguments[0], arguments[0].type(1)))

    return bits(bits), generate
