"""The `qcc-sim` application: its commands, and how their errors end the process."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from typing import Any

import typer

from qcc_sim.cli import commands
from qcc_sim.errors import QccError

BAD_INPUT = 2

# Rich markup stays off: it would swallow names such as [[13,1]], and it slows --help.
app = typer.Typer(
    help="Quantum cyclic codes under burst noise.\n\nExample: qcc-sim info 13,1",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)


@app.callback()
def _main() -> None:
    pass


def _exit_on_bad_input(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except QccError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(BAD_INPUT) from error

    return guarded


for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name)(_exit_on_bad_input(_command))
