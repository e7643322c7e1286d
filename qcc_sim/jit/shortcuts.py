"""Instructions in place of the commonest calls in kernels.

numba compiles `min`, `int` or `np.zeros` as a function of its own for each type that it meets,
which is a seventh of the wait on a new install. These stand-ins mean the same, and cost nothing.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.errors import ConstantInferenceError
from numba.core.typing.npydecl import parse_dtype, parse_shape
from numba.extending import intrinsic
from numba.np import arrayobj


def _extreme(beats: Callable[[Any, Any], bool]) -> Any:
    def typer(typing_context: Any, one: Any, other: Any) -> Any:
        kind = typing_context.unify_types(one, other)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            return builder.select(compare(builder, arguments[::-1]), *arguments[::-1])

        return kind(kind, kind), generate

    return intrinsic(typer)


@intrinsic  # type: ignore[untyped-decorator]
def _int(typing_context: Any, value: Any) -> Any:
    kind = value if isinstance(value, types.Integer) else types.int64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], value, kind)

    return kind(value), generate


def _new_array(*, is_zero: bool) -> tuple[Any, Any]:
    """Return the forms without a dtype and with one."""

    def typed(dtype: Any, shape: Any, *rest: Any) -> Any:
        kind = types.Array(dtype, parse_shape(shape), "C")

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            sizes = arrayobj._parse_shape(context, builder, shape, arguments[0])
            array = arrayobj._empty_nd_impl(context, builder, kind, sizes)
            if is_zero:
                cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
            return array._getvalue()

        return kind(shape, *rest), generate

    return (
        intrinsic(lambda typing_context, shape: typed(types.float64, shape)),
        intrinsic(lambda typing_context, shape, dtype: typed(parse_dtype(dtype), shape, dtype)),
    )


# By the function and the number of its arguments.
_STAND_INS: dict[tuple[object, int], Any] = {
    (min, 2): _extreme(operator.lt),
    (max, 2): _extreme(operator.gt),
    (int, 1): _int,
}
if hasattr(arrayobj, "_parse_shape") and hasattr(arrayobj, "_empty_nd_impl"):
    _STAND_INS[np.empty, 1], _STAND_INS[np.empty, 2] = _new_array(is_zero=False)
    _STAND_INS[np.zeros, 1], _STAND_INS[np.zeros, 2] = _new_array(is_zero=True)


@register_pass(mutates_CFG=False, analysis_only=False)
class TakeShortcuts(FunctionPass):  # type: ignore[misc]
    """Sends each such call to its stand-in."""

    _name = "qcc_sim_shortcuts"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                if stand_in := _stand_in(state.func_ir, call := statement.value):
                    call.func = block.scope.redefine("$shortcut", call.loc)
                    value = ir.Global("shortcut", stand_in, call.loc)
                    block.body.insert(
                        block.body.index(statement), ir.Assign(value, call.func, call.loc)
                    )
                    state.func_ir._definitions[call.func.name] = [value]
        return True


def _stand_in(function: Any, call: Any) -> Any:
    if not isinstance(call, ir.Expr) or call.op != "call" or call.kws or call.vararg:
        return None
    try:
        return _STAND_INS.get((function.infer_constant(call.func), len(call.args)))
    except (ConstantInferenceError, TypeError):
        return None
