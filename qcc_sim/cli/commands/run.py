"""`qcc-sim run`."""

import importlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import qcc_sim as qcc
from qcc_sim.cli.experiment_options import Scheduler
from qcc_sim.cli.options import Json, Workers
from qcc_sim.cli.progress import progress_bar
from qcc_sim.errors import ArgumentError


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML study file.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the tasks.")] = False,
    out: Annotated[Path | None, typer.Option(help="Use this result file, not the study's.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    custom_decoders: Annotated[
        str | None,
        typer.Option(metavar="MODULE:FUNCTION", help="Gives a dict of further decoders by name."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a study file, or resume it.

    \b
    Example:
      qcc-sim run study.toml --dry-run
    """
    loaded = qcc.load_study(study, custom_decoders=_imported(custom_decoders))
    if dry_run:
        typer.echo(loaded)
        return
    with progress_bar(study.name) as progress:
        results = loaded.run(out=out, workers=workers, client=scheduler, progress=progress)
    typer.echo(json.dumps([result.to_dict() for result in results]) if as_json else results)


def _imported(reference: str | None) -> Mapping[str, Any]:
    if reference is None:
        return {}
    module, _, function = reference.partition(":")
    try:
        factory = getattr(importlib.import_module(module), function)
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise ArgumentError(f"Cannot load {reference!r} as MODULE:FUNCTION: {error}.") from error
    if not callable(factory) or not isinstance(decoders := factory(), Mapping):
        raise ArgumentError(f"{reference} must be a function that returns a dict of decoders.")
    return decoders
