"""`qcc-sim chip`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.experiment_options import NoiseFlags, with_noise_flags
from qcc_sim.cli.options import Overwrite
from qcc_sim.cli.placement_options import PlacementFlags, with_placement_flags
from qcc_sim.files import check_figure_path


@with_placement_flags
@with_noise_flags
def command(
    source: Annotated[str, typer.Argument(metavar="CIRCUIT", help="A .stim file, or a code.")],
    out: Annotated[Path, typer.Option(help="A .png, .svg or .pdf file.", show_default=False)],
    noise: NoiseFlags,
    where: PlacementFlags,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Chooses the burst.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw the line on the chip, or one burst.

    Given a channel, it shows one burst round by round, with the detectors that it fires.

    \b
    Examples:
      qcc-sim chip mine.stim --out line.png
      qcc-sim chip surface:5 --rounds 6 --p 0.01 --radius 2 --duration 3 --out patch.png
    """
    check_figure_path(out, overwrite=overwrite)
    flags = noise if noise.has_channel else replace(noise, p=["0"], channel=["depolarizing"])
    experiment = flags.one_experiment(*where.applied([source]))
    channel = experiment.noise if noise.has_channel else None
    qcc.plot_chip(experiment, out, noise=channel, seed=seed, overwrite=overwrite)
