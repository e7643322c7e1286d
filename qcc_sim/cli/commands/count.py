"""`qcc-sim count`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.experiment_options import Decoders, Seed
from qcc_sim.cli.options import Code, Json, Overwrite, Workers
from qcc_sim.cli.progress import progress_bar
from qcc_sim.files import check_figure_path


def command(
    code: Code,
    decoder: Decoders = None,
    max_length: Annotated[
        int | None, typer.Option(metavar="N", help="The longest burst.  [default: (n - k)/2]")
    ] = None,
    samples: Annotated[
        str | None, typer.Option(metavar="N", help="Estimate from N bursts of each length.")
    ] = None,
    seed: Seed = None,
    workers: Workers = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the shares: .png, .svg or .pdf.")] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Count the bursts that a decoder corrects, by length.

    A code too large to count gets a sampled estimate. --decoder can be repeated; --json then
    prints one line for each.

    \b
    Example:
      qcc-sim count 13,1 --decoder trapping --decoder ml --plot counts.png
    """
    if plot:
        check_figure_path(plot, overwrite=overwrite)
    found: list[qcc.BurstCounts] = []
    for name in decoder or ["trapping"]:
        with progress_bar(f"Counting {name}") as progress:
            counts = qcc.count_bursts(
                code,
                decoder=name,
                max_length=max_length,
                samples=samples,
                seed=seed,
                workers=workers,
                progress=progress,
            )
        typer.echo(json.dumps(counts.to_dict()) if as_json else "\n" * bool(found) + str(counts))
        found.append(counts)
    if plot:
        qcc.plot_counts(found, plot, overwrite=overwrite)
