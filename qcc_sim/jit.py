"""The one way in which hot loops are compiled."""

import contextlib
import gc
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn, cast

import numba
from numba.core import codegen, compiler, event
from numba.core.types import unliteral

from qcc_sim import progress
from qcc_sim.errors import QccError
from qcc_sim.kernel_cache import PACKAGE_DIGEST as PACKAGE_DIGEST  # Clusters look for it here.
from qcc_sim.kernel_cache import KernelFiles

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

# Private to numba. Without it a step counts references, which is slower and no less right.
_WITHOUT_REFERENCE_COUNTS = (
    {"_nrt": False} if hasattr(numba.core.cpu.CPUTargetOptions, "_nrt") else {}
)


def kernel(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    """Compile a function with numba. It releases the GIL, so threads can run it side by side."""
    if numba.config.DISABLE_JIT:
        return _refuse_to_interpret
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
    return kernel(function, **_WITHOUT_REFERENCE_COUNTS)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a step of a kernel into its callers, where it costs no call or reference count."""
    compiled: Callable[..., Any] = numba.njit(function, inline="always", **_OPTIONS)
    return compiled


def step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a step of a kernel that takes tuples of arrays, and allocates nothing.

    It borrows its arrays, where `inlined` would count references to each on every call.
    """
    return _within_kernels(function, forceinline=True, **_WITHOUT_REFERENCE_COUNTS)


def called_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a `step` that is too long to copy into each of its callers."""
    return _within_kernels(function, forceinline=False, **_WITHOUT_REFERENCE_COUNTS)


def allocating_step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a `called_step` that makes arrays of its own."""
    return _within_kernels(function, forceinline=False)


def _within_kernels(
    function: Callable[..., Any], *, forceinline: bool, **options: object
) -> Callable[..., Any]:
    # Unless it is given, `forceinline` is inherited from whichever caller is compiled first.
    options |= {"forceinline": forceinline, "no_cpython_wrapper": True}
    if all(hasattr(codegen.JITCodeLibrary, name) for name in _StepLibrary.REPLACED):
        options["pipeline_class"] = _StepCompiler
    compiled = numba.njit(function, **options, **_OPTIONS)
    if template := getattr(compiled, "get_call_template", None):
        # Left alone, numba compiles a step anew for each constant that it is called with.
        compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast("Callable[..., Any]", compiled)


class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of a step, which is optimized and made into machine code only within a kernel.

    numba would do both for each step, and again for each step that calls it.
    """

    REPLACED = "_optimize_final_module", "_finalize_final_module", "_finalized"

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self.finalize()
        return 0

    @property
    def codegen(self) -> Any:
        """numba asks for this only to write to the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _StepCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


@contextlib.contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Compiling makes millions of lasting objects, which Python would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _refuse_to_interpret(*arguments: Any, **options: Any) -> NoReturn:
    raise QccError(
        "NUMBA_DISABLE_JIT is set, and qcc_sim's kernels give other numbers when they are not "
        "compiled. Unset it."
    )


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Explains the pause that a cold cache causes, and shows each kernel as a step."""

    def __init__(self) -> None:
        self._said = False
        self._outermost: object = None  # numba compiles under one lock, so there is only one.
        self._shown = contextlib.ExitStack()

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"]
        if self._outermost is None and function.__module__.startswith("qcc_sim"):
            if not self._said:
                self._said = True
                logging.getLogger("qcc_sim").warning(
                    "qcc_sim is compiling its kernels for this machine; later runs reuse them."
                )
            self._outermost = started.data
            self._shown.enter_context(_without_collecting_garbage())
            self._shown.enter_context(progress.step(f"Compiling {function.__name__.strip('_')}"))

    def on_end(self, ended: Any) -> None:
        if ended.data is self._outermost:
            self._outermost = None
            self._shown.close()


event.register("numba:compile", _CompilationNotice())
