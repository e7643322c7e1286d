"""The progress of long commands, and of the long steps within them."""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

import typer

from qcc_sim.progress import Report

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

SECONDS_OF_SILENCE = 3.0
SECONDS_BETWEEN_LINES = 60.0

_shown: "Progress | None" = None  # A terminal has room for one live display, which all bars share.
_changing = threading.Lock()


def progress_bar(name: str) -> AbstractContextManager[Report]:
    """Return a context that yields a function of the fraction done, which stderr shows.

    A terminal gets a bar. A log gets a line once the step proves slow, and then one a minute.
    """
    from rich.console import Console

    console = Console(stderr=True)
    return _bar(name, console) if console.is_terminal else _lines(name)


@contextmanager
def _bar(name: str, console: "Console") -> Iterator[Report]:
    from rich.markup import escape
    from rich.progress import Progress, TimeElapsedColumn

    global _shown
    with _changing:
        if _shown is None:
            columns = *Progress.get_default_columns(), TimeElapsedColumn()
            _shown = Progress(*columns, console=console, transient=True, redirect_stdout=False)
            _shown.start()
        # Without a total the bar pulses, until the step first says how far it is.
        bars, task = _shown, _shown.add_task(escape(name), total=None)
    try:
        yield lambda fraction: bars.update(task, total=1, completed=fraction)
    finally:
        with _changing:
            if len(bars.tasks) > 1:
                bars.remove_task(task)
            else:
                _shown = None
                bars.stop()


@contextmanager
def _lines(name: str) -> Iterator[Report]:
    speak_at = time.monotonic() + SECONDS_OF_SILENCE

    def now_and_then(fraction: float) -> None:
        nonlocal speak_at
        if time.monotonic() >= speak_at and fraction < 1:
            speak_at = time.monotonic() + SECONDS_BETWEEN_LINES
            typer.echo(f"{name}: {fraction:.0%} done so far.", err=True)

    yield now_and_then
