"""`qcc-sim plot`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import qcc_sim as qcc
from qcc_sim.cli.hardware_options import BurstFlags, with_burst_flags
from qcc_sim.cli.options import Overwrite
from qcc_sim.errors import ArgumentError


def _name(text: str) -> Any:
    return typer.Option(metavar="NAME", help=text, show_default=False)


@with_burst_flags
def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="RESULTS", help="CSV files, ours or sinter's; or hardware runs."),
    ],
    out: Annotated[
        Path | None, typer.Option(help=".png, .svg or .pdf.  [default: the first file, as .png]")
    ] = None,
    x: Annotated[
        str | None, _name("p, max_length, n, background, code, ...  [default: what varies]")
    ] = None,
    y: Annotated[
        str | None, _name("rate (default), per-round, or the paired ratio or difference.")
    ] = None,
    baseline: Annotated[
        str | None, _name("The decoder that --y compares with.  [default: the first]")
    ] = None,
    group: Annotated[str | None, _name("What sets the colour: code, decoder, ...")] = None,
    title: Annotated[str | None, typer.Option(help="[default: the shared parameters]")] = None,
    math_title: Annotated[
        bool, typer.Option("--math-title", help="Set $...$ in the title as mathematics.")
    ] = False,
    decoder: Annotated[
        str | None, _name("For hardware runs: trapping or ml.  [default: the run's own]")
    ] = None,
    *,
    bursts: BurstFlags,
    overwrite: Overwrite = False,
) -> None:
    """Plot the failure rates in result files, and print them.

    For hardware runs, --p and --max-length, or --noise, name bursts that ml assumes and that the
    forecast beside the run has.

    \b
    Examples:
      qcc-sim plot stats.csv --x max_length --group decoder --out rates.pdf
      qcc-sim plot stats.csv --y ratio --baseline ml
    """
    from qcc_sim.hardware.saved_files import is_hardware_file

    out = out or files[0].parent / f"{files[0].stem}.png"
    if any(map(is_hardware_file, files)):
        from qcc_sim.hardware.runs.drawing import draw_runs

        unused = {"x": x != "wait" and x, "y": y != "rate" and y, "baseline": baseline}
        for name, given in (unused | {"group": group, "math-title": math_title}).items():
            if given:
                raise ArgumentError(f"Hardware runs are drawn against the wait. Drop --{name}.")
        noise = bursts.channel()
        runs = draw_runs(files, out, decoder=decoder, noise=noise, title=title, overwrite=overwrite)
        for run in runs:
            typer.echo(run)
    else:
        if decoder or bursts != BurstFlags():
            flags = "--decoder is" if decoder else "--noise, --p and --max-length are"
            raise ArgumentError(f"{flags} for hardware runs. These files are decoded already.")
        results = qcc.read_results(*files)
        qcc.plot_results(
            results,
            out,
            x=x,
            y=y or "rate",
            baseline=baseline,
            group=group,
            title=title,
            math_title=math_title,
            overwrite=overwrite,
        )
        typer.echo(results)
    typer.echo(f"Wrote {out}", err=True)
