"""`qcc-sim order`: where each qubit should lie on the line."""

import json
from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.experiment_options import NoiseFlags, Seed, with_noise_flags
from qcc_sim.cli.options import Code, Json, Workers
from qcc_sim.cli.placement_options import PlacementFlags, with_placement_flags
from qcc_sim.cli.progress import progress_bar

_AIM = "burst or erasure, for that limit.  [default: burst; with noise, the failure rate]"


@with_placement_flags
@with_noise_flags
def command(
    code: Code,
    *,
    aim: Annotated[str | None, typer.Option(metavar="LIMIT", help=_AIM)] = None,
    no_wrap: Annotated[
        bool, typer.Option("--no-wrap", help="Let the limit ignore runs around the ends.")
    ] = False,
    noise: NoiseFlags,
    where: PlacementFlags,
    effort: Annotated[float, typer.Option(help="How long to search, from 0.01 to 100.")] = 1,
    precision: Annotated[float, typer.Option(help="Half-width of an interval / its rate.")] = 0.1,
    max_shots: Annotated[
        str | None, typer.Option(metavar="N", help="For each order.  [default: by its size]")
    ] = None,
    seed: Seed = None,
    workers: Workers = None,
    out: Annotated[
        Path | None, typer.Option(help="Keep the work for a rate in this file, and resume from it.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the best order of a code's qubits on the line.

    Without noise it aims at the greatest burst limit, and with noise at the lowest failure rate
    under ml. It prints a text that every command takes as a CODE. A CODE that ends in .stim is a
    circuit, whose line is ordered. Each noise option takes one value here.

    \b
    Examples:
      qcc-sim order surface:7 --seed 1
      qcc-sim order surface:5 --p 0.01 --max-length 5 --background 0.001 --seed 1
    """
    (source,) = where.applied([code])
    channel = rounds = None
    if noise != NoiseFlags():
        experiment = noise.one_experiment(source)
        channel, rounds = experiment.noise, getattr(experiment, "rounds", None)
    with progress_bar("Searching for an order") as progress:
        found = qcc.search_order(
            source,
            channel,
            rounds=rounds,
            aim=aim,
            wrap=not no_wrap,
            effort=effort,
            precision=precision,
            max_shots=max_shots,
            seed=seed,
            workers=workers,
            out=out,
            progress=progress,
        )
    typer.echo(json.dumps(found.to_dict(), indent=2) if as_json else found)
