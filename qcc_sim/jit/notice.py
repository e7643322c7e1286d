"""What happens around a compilation: a notice, a step of progress, and no garbage collection."""

import contextlib
import gc
import logging
from collections.abc import Iterator
from typing import Any

from numba.core import event

from qcc_sim import progress


class CompilationNotice(event.Listener):  # type: ignore[misc]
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


@contextlib.contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Compiling makes millions of lasting objects, which Python would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # They join the oldest generation without a first scan.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
