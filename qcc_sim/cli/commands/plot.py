"""`qcc-sim plot`."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.options import Overwrite


def command(
    files: Annotated[list[Path], typer.Argument(metavar="RESULTS", help="CSV result files.")],
    out: Annotated[
        Path | None, typer.Option(help=".png, .svg or .pdf.  [default: the first file, as .png]")
    ] = None,
    x: Annotated[
        str, typer.Option(metavar="NAME", help="p, max_length, n, rounds or another parameter.")
    ] = "p",
    group: Annotated[
        str | None, typer.Option(metavar="NAME", help="What sets the colour: code, decoder, ...")
    ] = None,
    title: Annotated[str | None, typer.Option(help="[default: the shared parameters]")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Plot the failure rates in result files, and print them.

    \b
    Example:
      qcc-sim plot stats.csv --x max_length --group decoder --out rates.pdf
    """
    results = qcc.read_results(*files)
    out = out or files[0].with_suffix(".png")
    qcc.plot_results(results, out, x=x, group=group, title=title, overwrite=overwrite)
    typer.echo(results)
    typer.echo(f"Wrote {out}", err=True)
