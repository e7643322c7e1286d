"""How the code of kernels and steps goes through LLVM. Each class replaces some of numba's work."""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary


class KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def add_ir_module(self, module: Any) -> None:
        """The wrapper that unpacks Python's arguments is long, and gains nothing from tuning."""
        for function in module.functions if module.name == "wrapper" else ():
            if not function.is_declaration:
                function.attributes.discard("alwaysinline")
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class _StepLibrary(KernelLibrary):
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


_HAS_ALL = all(hasattr(JITCodeLibrary, name) for name in _StepLibrary.REPLACED)
StepLibrary = _StepLibrary if _HAS_ALL else KernelLibrary
