"""numba's compiler, without the work that our kernels do not need.

This leans on numba's internals. `tests/jit/` holds the results equal to those of plain numba.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

from numba.core import compiler, untyped_passes

from qcc_sim.jit.libraries import KernelLibrary, StepLibrary
from qcc_sim.jit.shortcuts import TakeShortcuts

# No kernel has a `with`, a closure or a loop over a mixed tuple.
_NEEDLESS = "with_lifting", "inline_closure_likes", "inline_inlinables", "literal_unroll"


@functools.cache
def _remembering_operators(typing: Any) -> Any:
    """Copy a typing context. numba tries each of dozens of meanings for every `+` anew."""

    @functools.cache
    def of_operator(function: Any, arguments: tuple[Any, ...]) -> Any:
        return typing.resolve_function_type(function, arguments, {})

    def resolve(function: Any, arguments: Any, options: Any) -> Any:
        if getattr(getattr(function, "typing_key", None), "__module__", None) == "_operator":
            return of_operator(function, tuple(arguments))
        return typing.resolve_function_type(function, arguments, options)

    remembering = copy.copy(typing)
    remembering.resolve_function_type = resolve
    return remembering


class KernelCompiler(compiler.CompilerBase):  # type: ignore[misc]
    library = KernelLibrary

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [one for one in pipeline.passes if one[0].name() not in _NEEDLESS]
        pipeline.add_pass_after(TakeShortcuts, untyped_passes.RewriteDynamicRaises)
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.typingctx = _remembering_operators(state.typingctx)
        state.library = self.library(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        return super().compile_extra(function)

    # CPython maps and frees 16 kB of frames whenever a call crosses the end of the last 16 kB,
    # which numba's deep calls do all the time. One large frame brings room for all beneath it.
    compile_extra.__code__ = compile_extra.__code__.replace(co_stacksize=2**17)


class StepCompiler(KernelCompiler):
    library = StepLibrary
