"""Bit-counting instructions for kernels. Each takes any machine integer and gives an int64."""

from typing import Any

from numba import types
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


popcount = _bit_counter("ctpop")
trailing_zeros = _bit_counter("cttz")
leading_zeros = _bit_counter("ctlz")
