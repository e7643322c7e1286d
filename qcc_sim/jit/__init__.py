"""The one way in which hot loops are compiled: as kernels, and as the steps that kernels call."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, cast

import numba
from numba.core import event
from numba.core.types import unliteral

from qcc_sim.errors import QccError
from qcc_sim.jit.cache import PACKAGE_DIGEST as PACKAGE_DIGEST  # Clusters look for it here.
from qcc_sim.jit.cache import KernelFiles
from qcc_sim.jit.notice import CompilationNotice
from qcc_sim.jit.pipeline import KernelCompiler, StepCompiler

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _counting_references(wanted: bool) -> dict[str, bool]:
    """The option is private to numba. Without it all count, which is slower and no less right."""
    return {"_nrt": wanted} if hasattr(numba.core.cpu.CPUTargetOptions, "_nrt") else {}


def kernel(function: Callable[..., Any], **options: object) -> Callable[..., Any]:
    """Compile a function with numba. It releases the GIL, so threads can run it side by side."""
    if numba.config.DISABLE_JIT:
        return _refuse_to_interpret
    options |= {"pipeline_class": KernelCompiler}
    with contextlib.suppress(RuntimeError):  # No folder can hold the cache.
        compiled: Callable[..., Any] = numba.njit(function, cache=True, **options, **_OPTIONS)
        cache: Any = getattr(compiled, "_cache", None)
        if hasattr(cache, "_cache_file") and hasattr(cache, "cache_path"):
            cache._cache_file = KernelFiles(Path(cache.cache_path), function)
            return compiled
    # numba's own cache can serve stale code, so without ours each process compiles for itself.
    return cast("Callable[..., Any]", numba.njit(function, **options, **_OPTIONS))


def borrowing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that allocates nothing. With many arrays, that is far quicker."""
    return kernel(function, **_counting_references(False))


def step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a step into the kernels that call it. It borrows its arrays, and returns none."""
    return _within_kernels(function, forceinline=True, **_counting_references(False))


def called_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a `step` that is too long to copy into each of its callers."""
    return _within_kernels(function, forceinline=False, **_counting_references(False))


def allocating_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a `called_step` that makes arrays of its own."""
    return _within_kernels(function, forceinline=False, **_counting_references(True))


def _within_kernels(
    function: Callable[..., Any], *, forceinline: bool, **options: object
) -> Callable[..., Any]:
    # Unless it is given, `forceinline` is inherited from whichever caller is compiled first.
    options |= {"forceinline": forceinline, "no_cpython_wrapper": True}
    compiled = numba.njit(function, pipeline_class=StepCompiler, **options, **_OPTIONS)
    if template := getattr(compiled, "get_call_template", None):
        # Left alone, numba compiles a step anew for each constant that it is called with.
        compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast("Callable[..., Any]", compiled)


def _refuse_to_interpret(*arguments: Any, **options: Any) -> NoReturn:
    raise QccError(
        "NUMBA_DISABLE_JIT is set, and qcc_sim's kernels give other numbers when they are not "
        "compiled. Unset it."
    )


event.register("numba:compile", CompilationNotice())
