"""`qcc-sim info`: a code's parameters, distance and burst limit."""

import json
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.options import Code, Json
from qcc_sim.cli.progress import progress_bar


def command(
    code: Code,
    wrap: Annotated[bool, typer.Option(help="Count bursts that wrap around the ends.")] = True,
    method: Annotated[
        str, typer.Option(help="fast, or as a check: rank, algorithm-1 or algorithm-2.")
    ] = "fast",
    as_json: Json = False,
) -> None:
    """Show a code's distance, check weight and limits.

    \b
    Example:
      qcc-sim info 25,1
    """
    from qcc_sim.limits.figures import Figures

    with progress_bar("Working out the limit and the distance"):
        figures = Figures.beside(qcc.burst_limit(code, wrap=wrap, method=method))
    typer.echo(json.dumps(figures.to_dict(), indent=2) if as_json else figures)
