"""The `qcc-sim` application: its commands, and how their errors end the process."""

import copy
import errno
import importlib
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from qcc_sim import progress
from qcc_sim.arguments import quoted
from qcc_sim.cli.progress import progress_bar
from qcc_sim.cli.stopping import answering_ctrl_c
from qcc_sim.cli.value_lists import listed_values
from qcc_sim.errors import ArgumentError, QccError

BAD_INPUT = 2

# Each is a module of `commands`. The first line of its docstring must fit the list in --help.
COMMANDS = (
    *("info", "list", "distance", "rank", "order", "search", "reorder"),
    *("simulate", "run", "plot", "shots", "count", "exact", "rare", "circuit"),
    *("add-bursts", "chip", "fit"),
    *("export", "probe", "forecast", "submit", "fetch", "decode"),
)


class _OneLineErrors(TyperGroup):
    def main(self, *arguments: Any, **options: Any) -> Any:
        # These can also come from --help and --version, which print before any command runs.
        try:
            return super().main(*arguments, **options)
        except OSError as error:
            typer.echo(f"Error: {_system_cause(error)}", err=True)
            _drop_unwritten_output()
        except MemoryError:
            typer.echo("Error: Out of memory. Try fewer workers or a smaller job.", err=True)
        sys.exit(BAD_INPUT)

    def invoke(self, ctx: Any) -> Any:
        try:
            with progress.shown_by(progress_bar):
                return super().invoke(ctx)
        except QccError as error:
            cause = str(error)
        except Exception as error:
            # A usage error. Its class is click's or typer's own, by the version of typer.
            message = getattr(error, "format_message", None)
            if message is None or getattr(error, "exit_code", None) != BAD_INPUT:
                raise
            cause = message()
        typer.echo(f"Error: {' '.join(cause.splitlines())}", err=True)
        raise typer.Exit(BAD_INPUT)


def _system_cause(error: OSError) -> str:
    reason = error.strerror or " ".join(str(error).split())
    if error.filename is not None:
        return f"{error.filename}: {reason}."
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return f"Cannot write the output: {reason}." if is_full else f"{reason}."


def _drop_unwritten_output() -> None:
    """Python would try to write it again at exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Command(TyperCommand):
    """Refuses two values for an option that takes one, where the parser would keep the last.

    An option that takes several also takes them with commas. Ctrl-C prints what was found.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        collector = copy.copy(self)
        collector.params = [copy.copy(parameter) for parameter in self.params]
        singles = [p for p in collector.params if isinstance(p, TyperOption) and not p.multiple]
        for option in singles:
            option.multiple = True
        given, _, _ = collector.make_parser(ctx).parse_args(list(args))
        for option in singles:
            if len(values := list(dict.fromkeys(given.get(option.name or "", [])))) > 1:
                raise ArgumentError(
                    f"{option.opts[0]} takes one value, but was given {quoted(values[0])} and "
                    f"{quoted(values[1])}. Run the command once for each."
                )
        rest = super().parse_args(ctx, args)
        for flag in self.params:
            if flag.multiple and (words := ctx.params.get(flag.name)):
                lists = (listed_values(flag.opts[0], flag.metavar or "", w) for w in words)
                ctx.params[flag.name] = [value for values in lists for value in values]
        return rest

    def invoke(self, ctx: Any) -> Any:
        with answering_ctrl_c(as_json=bool(ctx.params.get("as_json"))):
            return super().invoke(ctx)


# Rich markup stays off: it would swallow names such as [[13,1]], and it slows --help.
app = typer.Typer(
    cls=_OneLineErrors,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"qcc-sim {version('qcc-sim')}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Quantum cyclic codes under burst noise.

    \b
    Example:
      qcc-sim info 13,1
    """


for _name in COMMANDS:
    _module = importlib.import_module(f"qcc_sim.cli.commands.{_name.replace('-', '_')}")
    app.command(_name, cls=_Command)(_module.command)
