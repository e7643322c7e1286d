"""How every command answers Ctrl-C: at once, and with what it has found."""

import json
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import typer

from qcc_sim.interrupts import Interrupted

INTERRUPTED = 130


@contextmanager
def answering_ctrl_c(*, as_json: bool) -> Iterator[None]:
    """Run a command so that one Ctrl-C prints what it has found, and a second ends it."""
    with _watching() as pressed:
        try:
            yield
        except KeyboardInterrupt as stop:
            heard = pressed.wait(0.5)  # Its notice comes before what was found.
            if isinstance(stop, Interrupted) and stop.found:
                typer.echo(json.dumps(_as_json(stop.found)) if as_json else stop.found)
                typer.echo(f"Stopped early. {stop}", err=True)
            if heard:
                _end_now()  # Python would wait for every thread to leave its kernel.
            raise typer.Exit(INTERRUPTED) from None


def _as_json(found: Any) -> Any:
    return found.to_dict() if hasattr(found, "to_dict") else [_as_json(part) for part in found]


@contextmanager
def _watching() -> Iterator[threading.Event]:
    """Hear Ctrl-C in a thread. Python's own handler waits while a kernel or the compiler runs."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    ear, mouth = socket.socketpair()
    mouth.setblocking(False)
    previous = signal.set_wakeup_fd(mouth.fileno())
    threading.Thread(target=_listen, args=(ear, pressed), daemon=True).start()
    try:
        yield pressed
    finally:
        signal.set_wakeup_fd(previous)
        mouth.close()


def _listen(ear: socket.socket, pressed: threading.Event) -> None:
    with ear:
        while number := ear.recv(1):
            if number[0] != signal.SIGINT:
                continue
            if pressed.is_set():
                _end_now()
            with suppress(OSError):
                os.write(2, b"\nStopping. Press Ctrl-C again to end at once.\n")
            pressed.set()


def _end_now() -> NoReturn:
    # Every file is written so that it is whole, or mended on reading, even after kill -9.
    with suppress(OSError, ValueError):
        sys.stdout.flush()
        if os.isatty(2):
            os.write(2, b"\x1b[?25h")  # A progress bar may have hidden the cursor.
    os._exit(INTERRUPTED)
