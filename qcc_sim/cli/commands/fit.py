"""`qcc-sim fit`: measured flips or detection events to a channel."""

import json
from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.option_groups import option_group
from qcc_sim.cli.options import Json, Overwrite
from qcc_sim.cli.placement_options import PlacementFlags
from qcc_sim.cli.shot_options import ShotFlags, with_shot_flags
from qcc_sim.files import check_figure_path, check_output, user_path


@with_shot_flags
@option_group("placing", PlacementFlags)
def command(
    counts: Annotated[
        Path,
        typer.Argument(
            metavar="COUNTS",
            help="A run, counts, or shots as numpy, pandas, Stim or Qiskit save them.",
        ),
    ],
    *,
    circuit: Annotated[
        Path | None,
        typer.Option(help="The .stim file whose detection events or records the shots are."),
    ] = None,
    manifest: Annotated[
        Path | None, typer.Option(help="The manifest of a probe or a code, for bare counts.")
    ] = None,
    max_length: Annotated[int, typer.Option(help="The longest burst to fit.")] = 4,
    max_duration: Annotated[
        int, typer.Option(help="The most rounds that a streak or a patch lasts.")
    ] = 6,
    placing: PlacementFlags,
    basis: Annotated[
        str | None, typer.Option(help="X, Y or Z: how the qubits were read.  [default: Z]")
    ] = None,
    wait: Annotated[str | None, typer.Option(help="One of the waits, such as 20us.")] = None,
    bias: Annotated[str, typer.Option(help="The ratio X:Y:Z to assume.")] = "1:1:1",
    density: Annotated[
        float, typer.Option(help="The chance to assume that a qubit inside a burst is hit.")
    ] = 0.75,
    bits: Annotated[
        int | None, typer.Option(help="The bits in a shot, if the file does not say it.")
    ] = None,
    holds: Annotated[
        str | None, typer.Option(help="detectors or measurements, if the width does not say it.")
    ] = None,
    sweeps: Annotated[
        Path | None, typer.Option(help="The sweep bits that go with measurement records.")
    ] = None,
    reading: ShotFlags,
    out: Annotated[
        Path | None, typer.Option(help="A .toml or .json file for the channel, for --noise.")
    ] = None,
    averaged: Annotated[
        bool, typer.Option("--averaged", help="Write the mean background, for codes of any length.")
    ] = False,
    out_bursts: Annotated[
        Path | None,
        typer.Option(help="A file for the bursts alone, which decode adds to the calibration."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="A .png, .svg or .pdf of the correlations.")
    ] = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Fit bursts to measured flips or detection events.

    A 1 is a flip or an event. Without --circuit, --qubits lists the bits along the line, by default
    all from bit 0 up. A run gets a row for each basis and wait, unless --basis and --wait choose.

    \b
    Example:
      qcc-sim fit counts.json --max-length 6 --out noise.toml --plot fit.png
      qcc-sim fit events.b8 --circuit memory.stim --out bursts.toml
    """
    from qcc_sim.fitting.fit import comparison, fit_runs, only_fit
    from qcc_sim.fitting.wanted import Wanted
    from qcc_sim.hardware.shots.reading import Reading
    from qcc_sim.noise.description import write_channel

    if averaged and not out:
        raise qcc.ArgumentError("--averaged says what --out writes. Give --out too.")
    _check_outputs(
        [counts, manifest, circuit, sweeps], [out, out_bursts], plot, overwrite=overwrite
    )
    fits = fit_runs(
        counts,
        Reading.checked(bits=bits, **reading),
        Wanted.checked(max_length, max_duration, bias, density),
        circuit=circuit,
        placing=placing.given(),
        basis=basis,
        wait=wait,
        manifest=manifest,
        holds=holds,
        sweeps=sweeps,
    )
    if len(fits) > 1 and not (out or out_bursts or plot):
        rows = [{"run": label} | fit.to_dict() for label, fit in fits.items()]
        typer.echo(json.dumps(rows, indent=2) if as_json else comparison(fits))
        return
    fit = only_fit(fits)
    typer.echo(json.dumps(fit.to_dict(), indent=2) if as_json else fit)
    whole = fit.averaged_channel if averaged and isinstance(fit, qcc.BurstFit) else fit.channel
    for path, channel in [(out, whole), (out_bursts, fit.bursts)]:
        if path:
            write_channel(channel, path, overwrite=overwrite)
            typer.echo(f"Wrote {path}", err=True)
    if plot:
        qcc.plot_fit(fit, plot, overwrite=overwrite)
        typer.echo(f"Wrote {plot}", err=True)


def _check_outputs(
    inputs: list[Path | None], channels: list[Path | None], plot: Path | None, *, overwrite: bool
) -> None:
    files = [user_path(path).resolve() for path in (*channels, plot) if path]
    read = {user_path(path).resolve() for path in inputs if path}
    if len(set(files) - read) < len(files):
        raise qcc.OutputError("The input, --out, --out-bursts and --plot must be different files.")
    for path in filter(None, channels):
        check_output(path, overwrite=overwrite)
    if plot:
        check_figure_path(plot, overwrite=overwrite)
