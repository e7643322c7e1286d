"""`qcc-sim fetch`: collect the counts of a job."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.hardware_options import show_result
from qcc_sim.cli.options import Json


def command(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="The file that submit wrote, or a manifest.")
    ],
    job_id: Annotated[str | None, typer.Option(help="The job, if the file names none.")] = None,
    as_json: Json = False,
) -> None:
    """Wait for a job on a real backend, and decode its counts.

    \b
    Example:
      qcc-sim fetch results.json
    """
    show_result(qcc.decode_counts(qcc.fetch(results, job_id=job_id)), as_json=as_json)
