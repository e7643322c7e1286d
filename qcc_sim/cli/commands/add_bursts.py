"""`qcc-sim add-bursts`."""

from pathlib import Path
from typing import Annotated

import typer

from qcc_sim.cli.experiment_options import ChannelFlags, with_channel_flags
from qcc_sim.cli.options import Overwrite
from qcc_sim.cli.placement_options import PlacementFlags, with_placement_flags
from qcc_sim.files import check_output, write_file


@with_placement_flags
@with_channel_flags
def command(
    circuit: Annotated[Path, typer.Argument(metavar="CIRCUIT", help="A .stim file.")],
    noise: ChannelFlags,
    where: PlacementFlags,
    out: Annotated[Path | None, typer.Option(help="A .stim file.  [default: stdout]")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Put a channel into a Stim circuit of your own.

    Without --ticks or --every, it strikes wherever the circuit holds I[burst], or else once in
    each round. Each option takes one value.

    \b
    Example:
      qcc-sim add-bursts mine.stim --qubits 0-8 --every 3 --p 0.01 --max-length 3 --out noisy.stim
    """
    from qcc_sim.own_circuits.literal import announced_literal_text
    from qcc_sim.own_circuits.placement import Placement

    if out:
        check_output(out, overwrite=overwrite)
    channel = noise.one_channel()
    text = announced_literal_text(Placement(circuit, **where.given()), channel)
    if out:
        write_file(out, text, overwrite=overwrite)
    else:
        typer.echo(text, nl=False)
