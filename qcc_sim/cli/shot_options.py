"""The flags that say how to read a file of shots, where the file does not."""

from typing import Annotated, Any

import typer

from qcc_sim.cli.option_groups import option_group

ShotFlags = dict[str, Any]


def _shot_flags(
    bit_order: Annotated[
        str | None, typer.Option(help="qiskit if bit 0 is on the right, stim if on the left.")
    ] = None,
    shots: Annotated[
        str | None, typer.Option(help="The number of shots, for a file of probabilities.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(help="01, b8, r8, ptb64, hits or dets, if the file's name does not say it."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Read only these rows of a table."),
    ] = None,
) -> ShotFlags:
    return {"bit_order": bit_order, "shots": shots, "format": format, "where": where}


with_shot_flags = option_group("reading", _shot_flags)
