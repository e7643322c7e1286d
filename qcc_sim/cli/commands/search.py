"""`qcc-sim search`: the best cyclic code for each n and k."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.code_filters import CodeFilters, MinN, with_code_filters
from qcc_sim.cli.options import Overwrite, Workers
from qcc_sim.cli.progress import progress_bar


@with_code_filters
def command(
    *,
    max_n: Annotated[int, typer.Option(help="Most qubits, up to 255.")] = 99,
    min_n: MinN = 3,
    even: Annotated[bool, typer.Option("--even", help="Search even lengths too.")] = False,
    filters: CodeFilters,
    budget: Annotated[
        float, typer.Option(metavar="CODES", help="Most codes to try at one length.")
    ] = 5_000_000,
    out: Annotated[
        Path | None, typer.Option(help="CSV file to write. The same search resumes from it.")
    ] = None,
    overwrite: Overwrite = False,
    workers: Workers = None,
) -> None:
    """Find the best cyclic code for each n and k.

    \b
    Example:
      qcc-sim search --max-n 99 --max-gap 2 --out codes.csv
    """
    with progress_bar("Searching") as progress:
        result = qcc.search(
            max_n,
            min_n=min_n,
            even=even,
            budget=budget,
            out=out,
            overwrite=overwrite,
            workers=workers,
            progress=progress,
            **filters,
        )
    typer.echo(result)
