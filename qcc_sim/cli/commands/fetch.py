"""`qcc-sim fetch`: collect the counts of a job."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli import hardware_options as shared
from qcc_sim.cli.options import Json


def command(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="The file that submit wrote, or a manifest.")
    ],
    job_id: Annotated[str | None, typer.Option(help="The job, if the file names none.")] = None,
    account: shared.Account = None,
    instance: shared.Instance = None,
    decoder: Annotated[
        str | None, typer.Option(help="trapping or ml.  [default: the one given to submit]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Wait for a job on a real backend, and decode its counts.

    The circuits of the file are picked out of the job by their ids.

    \b
    Example:
      qcc-sim fetch results.json
    """
    from qcc_sim.hardware.runs.run_file import own_decoding

    fetched = qcc.fetch(results, job_id=job_id, account=account, instance=instance)
    own, bursts = own_decoding(fetched)
    result = qcc.decode_counts(fetched, decoder=decoder or own, noise=bursts)
    shared.show_result(result, as_json=as_json)
