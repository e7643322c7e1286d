"""`qcc-sim circuit`."""

from pathlib import Path
from typing import Annotated

import typer

from qcc_sim.cli.experiment_options import NoiseFlags, with_noise_flags
from qcc_sim.cli.options import Code, Overwrite
from qcc_sim.files import write_file


@with_noise_flags
def command(
    code: Code,
    noise: NoiseFlags,
    placeholder: Annotated[
        bool, typer.Option("--placeholder", help="Only name the experiment, for qcc-sampler-*.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="A .stim file.  [default: stdout]")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write the Stim circuit of a memory experiment.

    \b
    Example:
      qcc-sim circuit 13,1 --p 0.1 --max-length 4 --out memory.stim
    """
    from qcc_sim.experiment import tagged_text
    from qcc_sim.memory.stim_circuit import placeholder_text

    memory = noise.code_experiment(code)
    text = placeholder_text(memory.to_dict()) if placeholder else tagged_text(memory)
    if out:
        write_file(out, text, overwrite=overwrite)
    else:
        typer.echo(text, nl=False)
