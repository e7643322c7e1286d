"""`qcc-sim simulate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.experiment_options import (
    Decoders,
    Effort,
    NoiseFlags,
    Scheduler,
    Seed,
    with_noise_flags,
)
from qcc_sim.cli.options import Codes, Json, Workers
from qcc_sim.cli.placement_options import PlacementFlags, with_placement_flags
from qcc_sim.cli.progress import progress_bar
from qcc_sim.errors import ArgumentError
from qcc_sim.files import check_figure_path


@with_placement_flags
@with_noise_flags
def command(
    codes: Codes,
    noise: NoiseFlags,
    where: PlacementFlags,
    decoder: Decoders = None,
    effort: Effort = 1,
    shots: Annotated[
        str | None, typer.Option(metavar="N", help="[default: 1e6, or 1e9 with --max-failures]")
    ] = None,
    max_failures: Annotated[
        str | None, typer.Option(metavar="N", help="Stop once each decoder has failed this often.")
    ] = None,
    engine: Annotated[
        str, typer.Option(metavar="NAME", help="injection, or stim for the literal circuit.")
    ] = "injection",
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[
        Path | None, typer.Option(help="Append to this CSV file, and resume it.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the rates: .png, .svg or .pdf.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the plot.")] = False,
    as_json: Json = False,
) -> None:
    """Sample logical failure rates.

    A CODE that ends in .stim is a circuit. Its data qubits and its rounds are found, unless
    --qubits, --ticks or --every say otherwise.

    Options marked * can be repeated, and every combination runs.

    \b
    Examples:
      qcc-sim simulate 13,1 25,1 --p 0.01 --p 0.1 --max-length 7 --seed 1 --plot rates.png
      qcc-sim simulate mine.stim --p 0.01 --max-length 4 --decoder ml --decoder pymatching
    """
    tasks = [
        qcc.Task(
            experiment,
            experiment.noise,
            decoders=decoder or None,
            effort=effort,
            shots=shots,
            max_failures=max_failures,
            engine=engine,
        )
        for experiment in noise.experiments(where.applied(codes))
    ]
    if plot:
        check_figure_path(plot, overwrite=overwrite)
        if out and out.resolve() == plot.resolve():
            raise ArgumentError("--out and --plot name the same file.")
    with progress_bar("Simulating") as progress:
        results = qcc.run_tasks(
            tasks, seed=seed, workers=workers, client=scheduler, out=out, progress=progress
        )
    typer.echo(json.dumps([result.to_dict() for result in results]) if as_json else results)
    if plot:
        qcc.plot_results(results, plot, overwrite=overwrite)
